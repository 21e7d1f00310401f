//go:build ros

package main

import (
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/nodes"
)

func init() {
	robots.Register("cartpole", func() robots.Robot { return newCartPole() })
	commands["planner"], commands["feedback"] = nodes.Planner, nodes.Feedback
}
