//go:build ros

package nodes

import (
	"time"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/ros"
	"github.com/fmppi/fmppi/internal/ros/msg"
	"github.com/fmppi/fmppi/nodes/internal/host"
)

// commands sends each command on all the topics of the robot's wiring.
type commands struct {
	host    *host.Host
	outlets []outlet
	markers *markers // for Legs
}

type outlet struct {
	send  func(msg.Header, *robots.Command) error
	flush func(time.Duration)
}

func addOutlet[M ros.Message](c *commands, topic string, fill func(*M, msg.Header, *robots.Command)) {
	publisher := ros.Advertise[M](c.host.Node, topic, reliable)
	c.outlets = append(c.outlets, outlet{
		send: func(header msg.Header, command *robots.Command) error {
			fill(&publisher.Message, header, command)
			return publisher.Publish()
		},
		flush: publisher.Flush,
	})
}

func newCommands(h *host.Host, model *robots.Model, jointTopics bool) *commands {
	c := &commands{host: h}
	switch model.Wiring {
	case robots.Vectors:
		addOutlet(c, "command/input", fillInput)
	case robots.Rotors:
		addOutlet(c, "command/rotor_speeds", fillInput)
		if ros.Installed[msg.Actuators]() {
			addOutlet(c, "command/motor_speed", fillActuators)
		} else {
			h.Log(ros.Warning, "actuator_msgs is not installed, so there is no command/motor_speed")
		}
	case robots.Legs:
		addOutlet(c, "command/joint_efforts", fillEfforts)
		if jointTopics {
			for i, joint := range model.Joints {
				addOutlet(c, "command/joint/"+joint, func(m *msg.Float64, _ msg.Header, command *robots.Command) {
					m.Data = command.Efforts[i]
				})
			}
		}
		addOutlet(c, "command/grf", fillForces)
		c.markers = newMarkers(h)
	}
	return c
}

func fillInput(m *msg.Float64MultiArray, _ msg.Header, command *robots.Command) {
	m.Data = command.Input
}

func fillEfforts(m *msg.Float64MultiArray, _ msg.Header, command *robots.Command) {
	m.Data = command.Efforts
}

func fillActuators(m *msg.Actuators, header msg.Header, command *robots.Command) {
	m.Header, m.Velocity = header, command.Input
}

func fillForces(m *msg.GroundReactionForces, header msg.Header, command *robots.Command) {
	m.Header, m.Contact, m.Forces = header, command.Contacts, m.Forces[:0]
	for forces := command.Input; len(forces) >= 3; forces = forces[3:] {
		m.Forces = append(m.Forces, msg.NewVector3([3]float64(forces)))
	}
}

func (c *commands) send(header msg.Header, command *robots.Command) {
	for _, o := range c.outlets {
		c.host.Report(o.send(header, command))
	}
	if c.markers != nil && c.markers.due() {
		c.host.Report(c.markers.drawForces(header.FrameID, command))
	}
}

// flush gives the last command time to arrive, well within the five seconds that launch allows.
func (c *commands) flush() {
	deadline := time.Now().Add(time.Second)
	for _, o := range c.outlets {
		o.flush(time.Until(deadline))
	}
}
