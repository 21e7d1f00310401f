// Package bodyrates is the link of a multirotor that publishes its body's motion, and takes a throttle and body rates.
package bodyrates

import (
	"fmt"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/config"
	"github.com/fmppi/fmppi/internal/link"
)

const commandTopic = "command/thrust_rates"

type bodyRates struct{ link.Multirotor }

// New returns the link for a model whose input is a throttle and three rates.
func New(model *robots.Model) link.Link { return bodyRates{link.Multirotor{Model: model}} }

// Check returns why the model's input is not that, or nil.
func (b bodyRates) Check() error {
	if inputs := b.Model.Problem.Inputs; inputs != 4 {
		return fmt.Errorf("it has %d inputs, and a throttle and body rates are 4", inputs)
	}
	return nil
}

func (bodyRates) Advertise(node link.Node, _ config.Values) (link.Outlet, error) {
	return link.AdvertiseInput(node, commandTopic), nil
}

func (b bodyRates) Simulate(node link.Node, hardware link.Hardware, apply func(*robots.Command)) (link.SendReading, error) {
	link.ReceiveCommands(node, commandTopic, b, apply)
	return link.SimulateBody(node, hardware.Sensors), nil
}
