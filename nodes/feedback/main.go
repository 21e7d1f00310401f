//go:build ros

// Feedback is the feedback node for the built-in robots.
package main

import (
	"os"

	"github.com/fmppi/fmppi/nodes"
	_ "github.com/fmppi/fmppi/nodes/internal/builtin"
)

func main() { os.Exit(nodes.Feedback(os.Args[1:])) }
