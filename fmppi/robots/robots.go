// Package robots is how a robot plugs into the planner and feedback nodes and the fmppi tool.
//
// A robot is a struct whose tagged fields are its parameters:
//
//	type CartPole struct {
//		Mass float64 `param:"robot.mass" unit:"kg" above:"0" doc:"Mass of the cart."`
//	}
//
// A field is a bool, int, float64 or string, or a slice or array of those; untagged struct fields are
// searched too. Optional tags are unit, min, max, above (an exclusive minimum), oneof (words with spaces
// between) and readonly:"true". The planner owns these parameters, and passes them to the feedback node.
//
// When a parameter changes, a new Robot and Model are built off the control loops and swapped in, so a
// model takes its parameters as constants.
package robots

import (
	"fmt"
	"maps"
	"slices"
)

// Robot is a pointer to a struct of parameters. It does not change once they are set.
type Robot interface {
	// Model returns the robot as its parameters describe it, or an error that names the one at fault.
	Model() (*Model, error)
}

var registry = map[string]func() Robot{}

// Register makes a robot available as a value of robot.type. Call it before a node starts, with a
// function that returns a new Robot holding its defaults.
func Register(name string, defaults func() Robot) {
	if _, taken := registry[name]; taken {
		panic(fmt.Sprintf("robots: %q is registered twice", name))
	}
	registry[name] = defaults
}

// New returns a registered robot with its defaults.
func New(name string) (Robot, bool) {
	defaults, ok := registry[name]
	if !ok {
		return nil, false
	}
	return defaults(), true
}

// Names returns the registered names in order.
func Names() []string { return slices.Sorted(maps.Keys(registry)) }
