// Package unitree is the link of a quadruped that speaks Unitree's low-level protocol, as the Go2 does: LowState
// comes in, and LowCmd goes out to motors that close their own loops.
//
// A simulator leaves most of a LowState at zero, so zero in the CRC, the tick, a temperature, the charge or the
// remote says only that the field is not filled.
package unitree

import (
	"errors"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/link"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/msg"
)

const stateTopic, commandTopic = "lowstate", "lowcmd"

var (
	errNotInstalled = errors.New("command.output unitree needs the messages of the ROS 2 package unitree_go, which is not installed: build it from unitree_ros2, and source its workspace")
	errStateCRC     = errors.New("dropped a " + stateTopic + " with a wrong CRC")
)

type unitree struct {
	// Link is that of the same joints on ROS 2's own topics. It describes the commands.
	link.Link
	model  *robots.Model
	motors motorOrder
	unfit  error
}

// New returns the link for a model, given its own link.
func New(model *robots.Model, own link.Link) link.Link {
	u := &unitree{Link: own, model: model}
	u.motors, u.unfit = findMotors(model)
	return u
}

// Check returns why the model is not that of such a robot, or nil.
func (u *unitree) Check() error { return u.unfit }

// Sensors leaves out those in the feet. They give raw counts, with an offset and a scale that differ from foot to foot.
func (*unitree) Sensors() sensing.Set { return sensing.Set{Odometry: true, Joints: true} }

func (u *unitree) Subscribe(node link.Node, sensors *sensing.Sensors) {
	topics := sensors.Topics()
	joints := sensing.JointState{Names: u.model.Joints, Positions: make([]float64, motorCount), Velocities: make([]float64, motorCount)}
	var imu sensing.Imu
	subscribeToStates(node, node.Report, func(m *msg.LowState) {
		now := node.Now()
		imu = sensing.Imu{Force: widen(m.IMUState.Accelerometer), Rate: widen(m.IMUState.Gyroscope)}
		// The IMU goes first, as it dates the joints.
		if imu != (sensing.Imu{}) {
			if topics.Odometry || topics.Pose {
				imu.Stamp = now // beside their stamps, none would count as a fault
			}
			sensors.Imu(now, &imu)
		}
		for motor, joint := range u.motors {
			joints.Positions[joint], joints.Velocities[joint] = float64(m.MotorState[motor].Q), float64(m.MotorState[motor].Dq)
		}
		sensors.JointState(now, &joints)
	})
	// The topic imu is left out, as its samples would mix with the robot's.
	link.BodyTopics{Odometry: link.OdometryTopic}.Subscribe(node, sensors)
}

// subscribeToStates passes on those that are whole and new. A robot that only repeats itself has fallen silent.
func subscribeToStates(node link.Node, report func(error), receive func(*msg.LowState)) {
	var crc checksum
	var last uint32
	link.Subscribe(node, stateTopic, link.SensorData, func(m *msg.LowState) {
		switch {
		case m.CRC != 0 && m.CRC != crc.ofState(m):
			report(errStateCRC)
		case m.CRC == 0 || m.Tick == 0 || m.CRC != last:
			last = m.CRC
			receive(m)
		}
	})
}

func widen(v [3]float32) [3]float64 { return [3]float64{float64(v[0]), float64(v[1]), float64(v[2])} }

func narrow(v [3]float64) [3]float32 { return [3]float32{float32(v[0]), float32(v[1]), float32(v[2])} }
