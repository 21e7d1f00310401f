//go:build ros

package main

import (
	"fmt"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/ros"
	"github.com/fmppi/fmppi/internal/ros/msg"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/nodes/internal/host"
)

// robot wires a plant to the topics of its kind.
type robot struct {
	host    *host.Host
	plant   sim.Plant
	command robots.Command
	reading sim.Reading
	truth   robots.Measurement
	// sinceTruth is the simulated time since the truth was published.
	sinceTruth float64

	// Those that the wiring does not have are nil.
	odometry, groundTruth *ros.Publisher[msg.Odometry]
	joints                *ros.Publisher[msg.JointState]
	state                 *ros.Publisher[msg.Float64MultiArray]
}

const truthPeriod = 0.02

func newRobot(h *host.Host, model *robots.Model, plant sim.Plant) *robot {
	r := &robot{host: h, plant: plant}
	r.command.Input, r.command.Efforts = make([]float64, model.Problem.Inputs), make([]float64, len(model.Joints))
	switch model.Wiring {
	case robots.Vectors:
		r.obey("command/input", r.command.Input)
		r.state = ros.Advertise[msg.Float64MultiArray](h.Node, "state", ros.QoS{})
		return r
	case robots.Rotors:
		r.obey("command/rotor_speeds", r.command.Input)
	case robots.Legs:
		r.obey("command/joint_efforts", r.command.Efforts)
		r.joints = ros.Advertise[msg.JointState](h.Node, "joint_states", ros.QoS{})
	}
	r.odometry = ros.Advertise[msg.Odometry](h.Node, "odometry", ros.QoS{})
	r.groundTruth = ros.Advertise[msg.Odometry](h.Node, "~/ground_truth", ros.QoS{Depth: 16})
	return r
}

// obey copies a topic's messages to a field of the command.
func (r *robot) obey(topic string, field []float64) {
	ros.Subscribe(r.host.Control, topic, ros.QoS{}, func(m *msg.Float64MultiArray) {
		if len(m.Data) != len(field) || !spatial.Finite(m.Data...) {
			r.host.Report(fmt.Errorf("dropped a %s that is not %d finite values", topic, len(field)))
			return
		}
		copy(field, m.Data)
		r.plant.Apply(&r.command)
	})
}

func (r *robot) step(now msg.Time, dt float64) {
	r.plant.Step(dt)
	r.plant.Sense(&r.reading)
	if r.state != nil {
		r.state.Message.Data = r.reading.State
		r.host.Report(r.state.Publish())
		return
	}
	if joints := &r.reading.Joints; r.joints != nil {
		r.joints.Message = msg.JointState{Header: msg.Header{Stamp: now}, Name: joints.Names, Position: joints.Positions, Velocity: joints.Velocities}
		r.host.Report(r.joints.Publish())
	}
	o := &r.reading.Odometry
	r.publish(r.odometry, now, o.Position, o.Orientation, o.Linear, o.Angular)

	if r.sinceTruth += dt; r.sinceTruth > truthPeriod-dt/2 {
		r.sinceTruth = 0
		t := &r.truth
		r.plant.Truth(t)
		r.publish(r.groundTruth, now, t.Position, t.Attitude, spatial.Quat(t.Attitude).Conj().Rotate(t.Velocity), t.AngularVelocity)
	}
}

func (r *robot) publish(p *ros.Publisher[msg.Odometry], now msg.Time, position [3]float64, attitude [4]float64, linear, angular [3]float64) {
	m := &p.Message
	m.Header, m.ChildFrameID = msg.Header{Stamp: now, FrameID: r.reading.Odometry.Frame}, r.reading.Odometry.ChildFrame
	m.Pose.Pose = msg.Pose{Position: msg.NewVector3(position), Orientation: msg.NewQuaternion(attitude)}
	m.Twist.Twist = msg.Twist{Linear: msg.NewVector3(linear), Angular: msg.NewVector3(angular)}
	r.host.Report(p.Publish())
}
