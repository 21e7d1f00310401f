// Package rotors is the link of a multirotor that publishes its body's motion and takes rotor speeds.
package rotors

import (
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/config"
	"github.com/fmppi/fmppi/internal/link"
	"github.com/fmppi/fmppi/internal/msg"
)

const (
	speedsTopic = "command/rotor_speeds"
	// gazeboTopic has the same speeds in the message that Gazebo's bridge takes.
	gazeboTopic = "command/motor_speed"
)

type rotors struct{ link.Multirotor }

// New returns the link for a model whose input is its rotor speeds.
func New(model *robots.Model) link.Link { return rotors{link.Multirotor{Model: model, Unit: "rad/s"}} }

func (rotors) Advertise(node link.Node, _ config.Values) (link.Outlet, error) {
	sendSpeeds := link.AdvertiseArray(node, speedsTopic)
	var gazebo *link.Publisher[msg.Actuators]
	if node.Installed(&msg.Actuators{}) {
		gazebo = link.Advertise[msg.Actuators](node, gazeboTopic, link.Reliable)
	} else {
		node.Warn("actuator_msgs is not installed, so there is no " + gazeboTopic)
	}
	return link.SendCommand(func(header msg.Header, command *robots.Command) {
		sendSpeeds(command.Input)
		if gazebo != nil {
			gazebo.Message = msg.Actuators{Header: header, Velocity: command.Input}
			gazebo.Publish()
		}
	}), nil
}

func (r rotors) Simulate(node link.Node, hardware link.Hardware, apply func(*robots.Command)) (link.SendReading, error) {
	link.ReceiveCommands(node, speedsTopic, r, apply)
	return link.SimulateBody(node, hardware.Sensors), nil
}
