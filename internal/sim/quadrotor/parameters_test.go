package quadrotor_test

import (
	"strings"
	"testing"

	"github.com/fmppi/fmppi/internal/config"
	"github.com/fmppi/fmppi/internal/loop/settings"
	"github.com/fmppi/fmppi/internal/must"
)

func load(airframe string, assignments ...string) (*settings.Config, error) {
	sources := []config.Source{config.Builtin("quadrotor.yaml"), config.Builtin(airframe)}
	for _, assignment := range assignments {
		sources = append(sources, config.Assignment(assignment))
	}
	in, err := config.Read(sources...)
	if err != nil {
		return nil, err
	}
	return settings.Load(in, config.Node{Role: "planner", Name: "planner"})
}

func TestImpossibleRobotsAreRefusedByName(t *testing.T) {
	for want, assignments := range map[string][]string{
		"cannot control yaw":                  {"robot.rotors.direction=[ccw, ccw, ccw, ccw]"},
		"cannot control roll":                 {"robot.rotors.y=[0, 0, 0, 0]"},
		"cannot control pitch":                {"robot.rotors.x=[0.1, 0.1, 0.1, 0.1]"},
		"cannot hover level":                  {"robot.center_of_mass=[0.3, 0, 0]"},
		"one for each rotor":                  {"robot.rotors.x=[0.1, 0.1, -0.1]"},
		"needs solver.relative":               {"command.output=body_rates", "solver.relative=false"},
		"unitree is for a quadruped":          {"command.output=unitree"},
		"command.hover_throttle":              {"command.output=mavros", "command.hover_throttle=50"},
		"lists 3 rotors":                      {"robot.rotors.x=[1, 0, -1]", "robot.rotors.y=[0, 1, 0]", "robot.rotors.direction=[cw, ccw, cw]"},
		"times the weight of robot.mass":      {"robot.mass=3"},
		"robot.inertia must be symmetric":     {"robot.inertia=[0.01, -0.01, 0.02]"},
		"obstacles.cylinders has 4 numbers":   {"obstacles.cylinders=[1, 2, 3, 4]"},
		"obstacles.walls has a negative radi": {"obstacles.walls=[0, 0, 1, 1, -1]"},
	} {
		if _, err := load("quadrotor.yaml", assignments...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want an error with %q", assignments, err, want)
		}
	}
	if warnings := must.Value(load("airframes/firefly.yaml")).Model.Warnings; len(warnings) != 1 || !strings.Contains(warnings[0], "robot.inertia") {
		t.Errorf("the Firefly's inertia gave the warnings %q", warnings)
	}
}
