package link

import (
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/loop/sensing"
)

// Multirotor is the part of a Link that is the same for all robots that are measured by their body's motion, and take
// their problem's input in a unit.
type Multirotor struct {
	Model *robots.Model
	Unit  string
}

// Sensors implements Link.
func (Multirotor) Sensors() sensing.Set { return sensing.Set{Odometry: true} }

// Subscribe implements Link, under the usual names.
func (Multirotor) Subscribe(node Node, sensors *sensing.Sensors) { SubscribeToBody(node, sensors) }

// Actuators implements Link.
func (m Multirotor) Actuators() Actuators { return InputActuators(m.Model, m.Unit) }

// NewCommand implements Link.
func (m Multirotor) NewCommand() robots.Command {
	return robots.Command{Input: make([]float64, m.Model.Problem.Inputs)}
}
