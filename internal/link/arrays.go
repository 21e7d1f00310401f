package link

import (
	"fmt"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/msg"
)

// AdvertiseArray returns a function that publishes values as a std_msgs/Float64MultiArray.
func AdvertiseArray(node Node, topic string) func(values []float64) {
	p := Advertise[msg.Float64MultiArray](node, topic, Reliable)
	return func(values []float64) {
		p.Message.Data = values
		p.Publish()
	}
}

// AdvertiseInput returns the outlet of a robot that takes its problem's input as such an array.
func AdvertiseInput(node Node, topic string) SendCommand {
	send := AdvertiseArray(node, topic)
	return func(_ msg.Header, command *robots.Command) { send(command.Input) }
}

// ReceiveCommands is the robot's end of a topic that carries a link's actuators as an array. It drops a
// message that is of the wrong length or not finite.
func ReceiveCommands(node Node, topic string, l Link, apply func(*robots.Command)) {
	command := l.NewCommand()
	values := l.Actuators().Values(&command)
	Subscribe(node, topic, Reliable, func(m *msg.Float64MultiArray) {
		if len(m.Data) != len(values) || !spatial.Finite(m.Data...) {
			node.Report(fmt.Errorf("dropped a %s that is not %d finite values", topic, len(values)))
			return
		}
		copy(values, m.Data)
		apply(&command)
	})
}
