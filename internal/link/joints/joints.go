// Package joints is the link of a legged robot that publishes its body's motion and joint states, and takes joint
// torques or joint targets.
package joints

import (
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/config"
	"github.com/fmppi/fmppi/internal/link"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/msg"
)

const (
	statesTopic  = "joint_states"
	feetTopic    = "foot_forces"
	effortsTopic = "command/joint_efforts"
	forcesTopic  = "command/grf"
	// jointPrefix goes before a joint's name, for the topic that has its effort alone.
	jointPrefix = "command/joint/"
)

// Settings are the feedback node's parameters for this link.
type Settings struct {
	JointTopics bool `param:"command.joint_topics" readonly:"true" doc:"Also send each joint's effort on command/joint/<name>, for Gazebo's bridge."`
}

type joints struct{ model *robots.Model }

// New returns the link for a model whose input is three forces for each foot.
func New(model *robots.Model) link.Link { return joints{model} }

func (j joints) Sensors() sensing.Set {
	return sensing.Set{Odometry: true, Joints: true, Feet: j.model.Problem.Inputs / 3}
}

func (j joints) Actuators() link.Actuators {
	low := make([]float64, len(j.model.EffortMax))
	for i, limit := range j.model.EffortMax {
		low[i] = -limit
	}
	return link.Actuators{
		Unit: "N m", Min: low, Max: j.model.EffortMax,
		Values: func(command *robots.Command) []float64 { return command.Efforts },
	}
}

func (j joints) NewCommand() robots.Command {
	inputs := j.model.Problem.Inputs
	return robots.Command{
		Input: make([]float64, inputs), Efforts: make([]float64, len(j.model.Joints)),
		Contacts: make([]bool, inputs/3), Feet: make([][3]float64, inputs/3),
		Targets: make([]robots.JointTarget, len(j.model.Joints)),
	}
}

func (joints) Subscribe(node link.Node, sensors *sensing.Sensors) {
	if sensors.Topics().FootForces {
		link.Subscribe(node, feetTopic, link.SensorData.AsOptional(), func(m *msg.Float64MultiArray) { sensors.FootForces(node.Now(), m.Data) })
	}
	var state sensing.JointState
	link.Subscribe(node, statesTopic, link.SensorData, func(m *msg.JointState) {
		state = sensing.JointState{Stamp: m.Header.Stamp.Seconds(), Names: m.Name, Positions: m.Position, Velocities: m.Velocity}
		sensors.JointState(node.Now(), &state)
	})
	link.SubscribeToBody(node, sensors)
}

func (j joints) Advertise(node link.Node, values config.Values) (link.Outlet, error) {
	var settings Settings
	if err := values.Decode(&settings); err != nil {
		return nil, err
	}
	sendEfforts, sendTargets := link.AdvertiseArray(node, effortsTopic), j.advertiseTargets(node)
	var perJoint []*link.Publisher[msg.Float64]
	if settings.JointTopics {
		for _, name := range j.model.Joints {
			perJoint = append(perJoint, link.Advertise[msg.Float64](node, jointPrefix+name, link.Reliable))
		}
	}
	forces := link.Advertise[msg.GroundReactionForces](node, forcesTopic, link.Reliable.AsOptional())
	return link.SendCommand(func(header msg.Header, command *robots.Command) {
		sendEfforts(command.Efforts)
		sendTargets(header, command)
		for i, joint := range perJoint {
			joint.Message.Data = command.Efforts[i]
			joint.Publish()
		}
		writeForces(&forces.Message, header, command)
		forces.Publish()
	}), nil
}

func writeForces(m *msg.GroundReactionForces, header msg.Header, command *robots.Command) {
	m.Header, m.Contact, m.Forces = header, command.Contacts, m.Forces[:0]
	for forces := command.Input; len(forces) >= 3; forces = forces[3:] {
		m.Forces = append(m.Forces, msg.NewVector3([3]float64(forces)))
	}
}

func (j joints) Simulate(node link.Node, hardware link.Hardware, apply func(*robots.Command)) (link.SendReading, error) {
	if hardware.JointTargets {
		j.receiveTargets(node, apply)
	} else {
		link.ReceiveCommands(node, effortsTopic, j, apply)
	}
	states := link.Advertise[msg.JointState](node, statesTopic, link.Reliable)
	sendBody := link.SimulateBody(node, hardware.Sensors)
	var sendFeet func([]float64)
	if hardware.Sensors.FootForces {
		sendFeet = link.AdvertiseArray(node, feetTopic)
	}
	return func(stamp msg.Time, reading *sensing.Reading) {
		if sendFeet != nil {
			sendFeet(reading.FootForces) // first, to be there for the tick that the others set off
		}
		state := &reading.Joints
		states.Message = msg.JointState{Header: msg.Header{Stamp: stamp}, Name: state.Names, Position: state.Positions, Velocity: state.Velocities}
		states.Publish()
		sendBody(stamp, reading)
	}, nil
}
