package orders

import (
	"errors"
	"fmt"
	"math"
	"path"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/faults"
)

// velocityOrder is the last cmd_vel, while that asks for motion.
type velocityOrder struct {
	// linear is in the odometry's frame with inWorld, and otherwise in the heading frame.
	linear  spatial.Vec
	yawRate float64
	inWorld bool
	// given is on Clock.Elapsed, and until on the robot's clock.
	given, until float64
}

func (v *velocityOrder) inForce() bool { return v.linear != spatial.Vec{} || v.yawRate != 0 }

// idleStick is the most that a joystick at rest sends, in m/s and rad/s.
const idleStick = 0.02

var errVelocityInvalid = errors.New("a value of cmd_vel is not finite, or is far too large")

// Move takes a velocity in a frame, or says why not. One of about zero only ends a velocity that is in force.
func (m *Manager) Move(now float64, frame string, linear spatial.Vec, yawRate float64) error {
	if !validVelocity(linear, yawRate) {
		return m.Refuse(now, errVelocityInvalid)
	}
	zero := linear == spatial.Vec{} && yawRate == 0
	if zero || !m.velocity.inForce() && max(linear.Norm(), math.Abs(yawRate)) < idleStick {
		m.streams[robots.Move] = stream{}
		if m.velocity.inForce() && m.refresh(now) {
			m.stopMoving()
		}
		return nil
	}
	turn, inWorld, err := m.velocityFrame(frame)
	if err != nil && m.loop.Sensors.Frame() != "" {
		return m.Refuse(now, err)
	}
	if err := m.admit(now, robots.Move, robots.Pose{}); err != nil {
		return m.refuse(err)
	}
	if !m.refresh(now) {
		return nil // it would be stale, and another will come
	}
	if err == nil {
		err = m.move(velocityOrder{linear: turn.Rotate(linear), yawRate: turn.Rotate(spatial.Vec{2: yawRate})[2], inWorld: inWorld, given: m.loop.Clock.Elapsed})
	}
	return m.refuse(err)
}

// velocityFrame returns the turn from a twist's frame to the odometry's, or if inWorld is false, to the robot's own.
func (m *Manager) velocityFrame(frame string) (turn spatial.Quat, inWorld bool, err error) {
	own, world := m.loop.Sensors.ChildFrame(), m.loop.Sensors.Frame()
	if frame == "" || sameFrame(frame, own) {
		return spatial.Identity(), false, nil
	}
	// The usual names of the robot's frame, and what teleop_twist_joy sends unless it is told one.
	name := path.Base(frame)
	usual := name == "base_link" || name == "base_footprint" || name == "teleop_twist_joy"
	if usual && (world == "" || !m.coincides(frame)) {
		return spatial.Identity(), false, nil
	}
	if pose, err := m.locate(frame); err == nil && world != "" {
		return pose.Attitude, true, nil
	}
	return turn, false, fmt.Errorf("cmd_vel is in frame %.80q: send it in the robot's, %.80q, or the odometry's, %.80q, publish a transform, or add it to command.same_frames",
		frame, own, world)
}

func (m *Manager) move(v velocityOrder) error {
	order := &m.last // an order of its own would be allocated
	before := *order
	*order = robots.Order{Kind: robots.Move, Velocity: v.linear, YawRate: v.yawRate}
	if v.inWorld {
		// The reference is ahead of the measurement, by the delay and half a period.
		ahead := m.situation.Time - m.situation.Measurement.Time + m.loop.Period/2
		yaw := spatial.Quat(m.situation.Measurement.Attitude).Yaw() + m.situation.Measurement.AngularVelocity[2]*ahead
		order.Velocity = spatial.FromEuler(0, 0, -yaw).Rotate(v.linear)
	}
	if err := m.obey(order); err != nil {
		*order = before
		return err
	}
	if v.until == 0 {
		v.until = m.situation.Time + m.loop.Config.Planner.VelocityTimeout
	}
	m.velocity = v
	return nil
}

func (m *Manager) stopMoving() {
	_ = m.refuse(m.move(velocityOrder{})) // shown in the status
	m.velocity = velocityOrder{}
}

// steerVelocity orders zero velocity once cmd_vel has been silent for too long, and turns one in the world with the robot.
func (m *Manager) steerVelocity() {
	switch v := m.velocity; {
	case !v.inForce():
	case m.loop.Clock.Since(v.given) > m.loop.Config.Planner.VelocityTimeout:
		m.loop.Faults.Raise(faults.VelocitySilent)
		m.stopMoving()
	case v.inWorld:
		turns := m.turns
		_ = m.move(v) // it was obeyed before
		m.turns = turns
	}
}
