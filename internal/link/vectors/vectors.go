// Package vectors is the link of a robot that publishes its state and takes its input as plain arrays.
package vectors

import (
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/config"
	"github.com/fmppi/fmppi/internal/link"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/msg"
)

const (
	stateTopic = "state"
	inputTopic = "command/input"
)

type vectors struct{ model *robots.Model }

// New returns the link for a model.
func New(model *robots.Model) link.Link { return vectors{model} }

func (vectors) Sensors() sensing.Set { return sensing.Set{State: true} }

func (v vectors) Actuators() link.Actuators { return link.InputActuators(v.model, "") }

func (v vectors) NewCommand() robots.Command {
	return robots.Command{Input: make([]float64, v.model.Problem.Inputs)}
}

func (vectors) Subscribe(node link.Node, sensors *sensing.Sensors) {
	link.Subscribe(node, stateTopic, link.SensorData, func(m *msg.Float64MultiArray) { sensors.State(node.Now(), m.Data) })
}

func (vectors) Advertise(node link.Node, _ config.Values) (link.Outlet, error) {
	return link.AdvertiseInput(node, inputTopic), nil
}

func (v vectors) Simulate(node link.Node, _ link.Hardware, apply func(*robots.Command)) (link.SendReading, error) {
	link.ReceiveCommands(node, inputTopic, v, apply)
	sendState := link.AdvertiseArray(node, stateTopic)
	return func(_ msg.Time, reading *sensing.Reading) { sendState(reading.State) }, nil
}
