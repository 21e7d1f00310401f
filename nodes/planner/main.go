//go:build ros

// Planner is the planner node for the built-in robots.
package main

import (
	"os"

	"github.com/fmppi/fmppi/nodes"
	_ "github.com/fmppi/fmppi/nodes/internal/builtin"
)

func main() { os.Exit(nodes.Planner(os.Args[1:])) }
