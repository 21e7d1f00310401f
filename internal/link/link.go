// Package link says what a robot is measured and commanded over. Each kind of link is a package below this
// one, and is the only place that knows its topics and their messages. Package registry finds a model's link.
//
// A link reaches ROS 2 only through [Node], so the loops, the tool and tests use it without rcl.
package link

import (
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/config"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/msg"
)

// Link connects one model to its robot. It converts messages, and knows no control law.
type Link interface {
	// Sensors says which of the robot's topics make up a whole measurement.
	Sensors() sensing.Set
	// Actuators describes the part of a command that the motors follow.
	Actuators() Actuators
	// NewCommand returns a command of zeros, with room for all that the link sends.
	NewCommand() robots.Command

	// Subscribe passes the robot's messages to a loop's sensors. Both nodes call it.
	Subscribe(node Node, sensors *sensing.Sensors)
	// Advertise opens the feedback node's topics to the robot. The values are that node's parameters.
	Advertise(node Node, values config.Values) (Outlet, error)
	// Simulate opens the robot's end of the same topics, for the sim node. It passes each command to apply.
	Simulate(node Node, hardware Hardware, apply func(*robots.Command)) (SendReading, error)
}

// Hardware says which topics a simulated robot has, where its link offers a choice.
type Hardware struct {
	Sensors sensing.Topics
	// JointTargets says that the motors follow a command's targets, and not its efforts.
	JointTargets bool
	// StartsAloft says that the robot is flying when the simulation starts.
	StartsAloft bool
	// Values are the sim node's parameters.
	Values config.Values
}

// SendReading publishes a simulated robot's measurements. It does not allocate in steady state.
type SendReading func(stamp msg.Time, reading *sensing.Reading)

// Actuators are the values that move a robot, such as its rotor speeds or its joint torques.
type Actuators struct {
	// Unit is empty where it is not known.
	Unit     string
	Min, Max []float64
	// Values returns the field of a command that holds them.
	Values func(*robots.Command) []float64
}

// InputActuators are those of a robot that takes its problem's input as it is.
func InputActuators(model *robots.Model, unit string) Actuators {
	return Actuators{
		Unit: unit, Min: model.InputMin, Max: model.InputMax,
		Values: func(command *robots.Command) []float64 { return command.Input },
	}
}
