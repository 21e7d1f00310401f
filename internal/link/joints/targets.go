package joints

import (
	"errors"
	"slices"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/link"
	"github.com/fmppi/fmppi/internal/msg"
)

const targetsTopic = "command/joint_targets"

func (j joints) advertiseTargets(node link.Node) link.SendCommand {
	p := link.Advertise[msg.JointTargets](node, targetsTopic, link.Reliable)
	return func(header msg.Header, command *robots.Command) {
		m := &p.Message
		m.Header, m.Names = header, j.model.Joints
		m.Position, m.Velocity, m.Kp, m.Kd, m.Torque = m.Position[:0], m.Velocity[:0], m.Kp[:0], m.Kd[:0], m.Torque[:0]
		for _, t := range command.Targets {
			m.Position, m.Velocity = append(m.Position, t.Position), append(m.Velocity, t.Velocity)
			m.Kp, m.Kd, m.Torque = append(m.Kp, t.Stiffness), append(m.Kd, t.Damping), append(m.Torque, t.Torque)
		}
		p.Publish()
	}
}

// receiveTargets is the robot's end of the topic. It drops a message that its motors could not follow.
func (j joints) receiveTargets(node link.Node, apply func(*robots.Command)) {
	command := j.NewCommand()
	link.Subscribe(node, targetsTopic, link.Reliable, func(m *msg.JointTargets) {
		if err := j.checkTargets(m); err != nil {
			node.Report(err)
			return
		}
		for i := range command.Targets {
			command.Targets[i] = robots.JointTarget{Position: m.Position[i], Velocity: m.Velocity[i], Stiffness: m.Kp[i], Damping: m.Kd[i], Torque: m.Torque[i]}
		}
		apply(&command)
	})
}

func (j joints) checkTargets(m *msg.JointTargets) error {
	const dropped = "dropped a " + targetsTopic
	if !slices.Equal(m.Names, j.model.Joints) {
		return errors.New(dropped + " whose names are not robot.joints, in that order")
	}
	for _, values := range [...][]float64{m.Position, m.Velocity, m.Kp, m.Kd, m.Torque} {
		if len(values) != len(m.Names) || !spatial.Finite(values...) {
			return errors.New(dropped + " in which a list does not have one finite value for each joint")
		}
	}
	for i := range m.Names {
		if m.Kp[i] < 0 || m.Kd[i] < 0 {
			return errors.New(dropped + " with a negative gain")
		}
	}
	return nil
}
