// Package looptest is for the tests of the loops: a robot that is as simple as can be, and a rig that closes
// both loops around it on simulated time.
package looptest

import (
	"testing"

	"github.com/fmppi/fmppi/internal/config"
	"github.com/fmppi/fmppi/internal/loop/planning"
	"github.com/fmppi/fmppi/internal/loop/settings"
)

// Load returns a node's configuration for a robot, with the feedback node enabled.
func Load(t testing.TB, role, robot string, assignments ...string) *settings.Config {
	t.Helper()
	sources := []config.Source{config.Assignment("robot.type=" + robot), config.Assignment("feedback:start_enabled:=true")}
	for _, assignment := range assignments {
		sources = append(sources, config.SharedAssignment(assignment))
	}
	in, err := config.Read(sources...)
	if err != nil {
		t.Fatal(err)
	}
	c, err := settings.Load(in, config.Node{Role: role})
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// Prepare compiles a planner's configuration.
func Prepare(t testing.TB, c *settings.Config) *planning.Setup {
	t.Helper()
	setup, err := planning.Prepare(c)
	if err != nil {
		t.Fatal(err)
	}
	return setup
}

// With returns a configuration after some changes.
func With(t testing.TB, c *settings.Config, changes map[string]any) *settings.Config {
	t.Helper()
	next, err := c.With(changes)
	if err != nil {
		t.Fatal(err)
	}
	return next
}
