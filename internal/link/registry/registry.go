// Package registry lists the kinds of link. It is the only place that tells one from another.
package registry

import (
	"fmt"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/link"
	"github.com/fmppi/fmppi/internal/link/bodyrates"
	"github.com/fmppi/fmppi/internal/link/joints"
	"github.com/fmppi/fmppi/internal/link/mavros"
	"github.com/fmppi/fmppi/internal/link/rotors"
	"github.com/fmppi/fmppi/internal/link/unitree"
	"github.com/fmppi/fmppi/internal/link/vectors"
)

// Output chooses the link. The planner owns it, and every node needs it.
type Output struct {
	Name string `param:"command.output" oneof:"motors body_rates mavros unitree" readonly:"true" doc:"What the robot is commanded by: its motors' own values, thrust and body rates, a flight controller through MAVROS, or Unitree's low-level messages."`
}

const motors = "motors"

// DefaultOutput is the robot's own link.
func DefaultOutput() Output { return Output{motors} }

// Own reports whether the output is the robot's own link.
func (o Output) Own() bool { return o.Name == motors }

// kinds has the links by command.output, and by the wiring of the models that they serve.
var kinds = map[string]map[robots.Wiring]func(*robots.Model) link.Link{
	"unitree":    {robots.Legs: func(model *robots.Model) link.Link { return unitree.New(model, joints.New(model)) }},
	motors:       {robots.Vectors: vectors.New, robots.Rotors: rotors.New, robots.Legs: joints.New},
	"body_rates": {robots.BodyRates: bodyrates.New},
	"mavros":     {robots.BodyRates: mavros.New},
}

// LinkFor returns the link that joins a model to an output.
func LinkFor(model *robots.Model, output Output) (link.Link, error) {
	if newLink, ok := kinds[output.Name][model.Wiring]; ok {
		made := newLink(model)
		if particular, ok := made.(interface{ Check() error }); ok {
			return made, particular.Check()
		}
		return made, nil
	}
	if output.Own() {
		return nil, fmt.Errorf("its Wiring is %d, which is none of those that command.output %s serves", model.Wiring, motors)
	}
	return nil, fmt.Errorf("command.output %s cannot command it: body_rates and mavros are for a multirotor, and unitree is for a quadruped", output.Name)
}

// FeedbackSettings returns new tagged structs with the links' parameters. The feedback node declares them all,
// whatever its robot, so that one file serves any link.
func FeedbackSettings() []any {
	return []any{
		&joints.Settings{},
		unitree.DefaultSettings(),
		&mavros.Settings{},
	}
}

// SimSettings is the same for the sim node.
func SimSettings() []any {
	return []any{
		unitree.DefaultSimSettings(),
		mavros.DefaultSimSettings(),
	}
}
