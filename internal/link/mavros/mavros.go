// Package mavros is the link of a multirotor whose PX4 or ArduPilot autopilot is reached through MAVROS.
//
// MAVROS turns MAVLink's frames into those of ROS both ways, so nothing is turned here.
package mavros

import (
	"errors"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/link"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/msg"
)

const (
	odometryTopic = "mavros/local_position/odom"
	stateTopic    = "mavros/state"
	landedTopic   = "mavros/extended_state"
	setpointTopic = "mavros/setpoint_raw/attitude"
	// echoTopic has what the autopilot is aiming at, whoever set that.
	echoTopic = "mavros/setpoint_raw/target_attitude"

	armingService = "mavros/cmd/arming"
	modeService   = "mavros/set_mode"
)

var bodyTopics = link.BodyTopics{Odometry: odometryTopic, Imu: "mavros/imu/data"}

var errNotInstalled = errors.New("command.output is mavros, and mavros_msgs is not installed: install MAVROS, and source its workspace")

type mavros struct{ link.Multirotor }

// New returns the link for a model whose input is a throttle and three rates.
func New(model *robots.Model) link.Link { return mavros{link.Multirotor{Model: model}} }

// Check refuses a model that cannot share its robot, as that would be dropped where it should be handed back.
func (m mavros) Check() error {
	if m.Model.NewDriver != nil {
		if _, ok := m.Model.NewDriver(nil).(link.Copilot); ok {
			return nil
		}
	}
	return errors.New("only robot.type quadrotor can share a robot with an autopilot: use command.output body_rates")
}

func (mavros) Subscribe(node link.Node, sensors *sensing.Sensors) {
	bodyTopics.Subscribe(node, sensors)
}

// followsSetpoints reports whether a mode is PX4's or ArduPilot's for being flown from outside.
func followsSetpoints(mode string) bool {
	return mode == "OFFBOARD" || mode == "GUIDED" || mode == "GUIDED_NOGPS"
}

func writeSetpoint(m *msg.AttitudeTarget, stamp msg.Time, input []float64) {
	// MAVROS turns the orientation even though it is ignored, so it has to be a rotation.
	*m = msg.AttitudeTarget{
		Header: msg.Header{Stamp: stamp, FrameID: "base_link"}, TypeMask: msg.IgnoreAttitude, Orientation: msg.Quaternion{W: 1},
		Thrust: float32(input[0]), BodyRate: msg.NewVector3([3]float64(input[1:])),
	}
}
