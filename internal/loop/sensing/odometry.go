package sensing

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/bounds"
	"github.com/fmppi/fmppi/internal/loop/clock"
	"github.com/fmppi/fmppi/internal/loop/faults"
	"github.com/fmppi/fmppi/internal/loop/sensing/estimator"
)

// SettlingTime is how long after its first message an estimator may report a motion that is not there.
const SettlingTime = 0.05

// motion is a rigid body's state at a time, in the frames of robots.Measurement.
type motion = estimator.Motion

// odometryHistory is what is remembered to judge the next odometry by.
type odometryHistory struct {
	started           bool
	first             float64 // the time of the first message
	frame, childFrame string
	otherFrames       int // messages in a row with other frames

	previous   Odometry
	stampSince float64 // when the stamp last changed

	// last is the body's motion by the last message that was taken, and suspect that by one dropped since.
	last, suspect       motion
	hasLast, hasSuspect bool
}

// Odometry takes a message from the robot. One that cannot be true is dropped and counted.
func (s *Sensors) Odometry(now float64, message *Odometry) {
	if s.clock.Advance(now) && s.Topics().Odometry {
		s.takeBody(message)
	}
}

// Pose is Odometry for a message that has no twist.
func (s *Sensors) Pose(now float64, message *Odometry) {
	if s.clock.Advance(now) && s.Topics().Pose {
		s.takeBody(&Odometry{Stamp: message.Stamp, Frame: message.Frame, Position: message.Position, Orientation: message.Orientation})
	}
}

func (s *Sensors) takeBody(message *Odometry) {
	if !s.wellFormed(message) || !s.sameFrames(message) {
		return
	}
	time, ok := s.timeOf(s.usableStamp(message), *message == s.odometry.previous)
	h := &s.odometry
	h.previous = *message
	if !ok {
		return
	}
	if !h.started {
		h.started, h.first, h.frame, h.childFrame = true, time, message.Frame, message.ChildFrame
	}
	sensor := message.motion(time, s.settings.TwistFrame)
	if s.fusion != nil {
		s.fuse(message, sensor)
	} else if body := s.mounts.body(sensor); s.possible(&sensor) && s.continuous(&body) {
		if s.hear(time); !s.relayed() {
			s.put(&body, s.settings.Delay)
		}
	}
}

func (o *Odometry) motion(time float64, twistFrame string) motion {
	m := motion{Time: time, Position: o.Position, Velocity: o.Linear, Spin: o.Angular, Attitude: spatial.Quat(o.Orientation).Normalize()}
	switch twistFrame {
	case "child":
		m.Velocity = m.Attitude.Rotate(m.Velocity)
	case "world":
		m.Spin = m.Attitude.Conj().Rotate(m.Spin)
	}
	return m
}

func (s *Sensors) wellFormed(o *Odometry) bool {
	if !bounds.Within(bounds.Farthest, o.Position[:]...) || !bounds.Within(bounds.Largest, o.Stamp) ||
		!bounds.Within(bounds.Largest, o.Orientation[:]...) || !bounds.Within(bounds.Largest, o.Linear[:]...) || !bounds.Within(bounds.Largest, o.Angular[:]...) {
		s.faults.RaiseWithCause(faults.OdometryInvalid, s.settings.Source)
		return false
	}
	if bounds.Within(bounds.ShortestQuaternion, o.Orientation[:]...) {
		s.faults.RaiseWithCause(faults.QuaternionInvalid, s.settings.Source)
		return false
	}
	if length := math.Sqrt(spatial.Quat(o.Orientation).Dot(o.Orientation)); math.Abs(length-1) > 0.01 {
		s.faults.Raise(faults.QuaternionScaled, length)
	}
	return true
}

// sameFrames keeps to one of two estimators that publish at once, and follows a lasting change.
func (s *Sensors) sameFrames(o *Odometry) bool {
	h := &s.odometry
	if h.started && (o.Frame != h.frame || o.ChildFrame != h.childFrame) {
		other := o.Frame
		if other == h.frame {
			other = o.ChildFrame
		}
		s.faults.RaiseWithCause(faults.FrameChanged, other)
		if h.otherFrames++; h.otherFrames < clock.Confirmations || s.clock.Since(s.received) < clock.Jitter {
			return false
		}
		h.frame, h.childFrame = o.Frame, o.ChildFrame
	}
	h.otherFrames = 0
	return true
}

// usableStamp returns the message's stamp, or zero if that is zero or stuck while the data change.
func (s *Sensors) usableStamp(o *Odometry) float64 {
	h := &s.odometry
	if o.Stamp != h.previous.Stamp {
		h.stampSince = s.clock.Elapsed
	}
	stuck := s.clock.Since(h.stampSince) > clock.GracePeriod && *o != h.previous
	if o.Stamp != 0 && !stuck {
		return o.Stamp
	}
	if s.clock.Now > clock.GracePeriod { // else zero is simply the start of a simulation
		s.faults.Hold(faults.StampZero, s.settings.Source)
	}
	return 0
}

func (s *Sensors) possible(m *motion) bool {
	const stillSpeed, stillSpin = 0.5, 2
	speed, spin := m.Velocity.Norm(), m.Spin.Norm()
	if math.Abs(m.Time-s.odometry.first) < SettlingTime && (speed > stillSpeed || spin > stillSpin) {
		return false
	}
	if speed > s.settings.MaxSpeed || spin > s.settings.MaxAngularVelocity {
		s.faults.Raise(faults.OdometryImpossible, speed, spin)
		return false
	}
	return true
}

// continuous drops a sample that does not follow from the last, unless the one before it said the same.
func (s *Sensors) continuous(m *motion) bool {
	h, limits := &s.odometry, &s.settings
	confirmed := h.hasSuspect && limits.leap(&h.suspect, m) == ""
	h.hasSuspect = false
	part := limits.leap(&h.last, m)
	switch {
	case part == "" || !h.hasLast:
		h.last, h.hasLast = *m, true
		return true
	case !confirmed:
		s.faults.RaiseWithCause(faults.OdometrySpike, part)
		h.suspect, h.hasSuspect = *m, true
		return false
	}
	h.last, s.Events.Jumped = *m, true
	// A lasting step in velocity is a blow, which the law should answer.
	if part == "position" || part == "attitude" {
		s.faults.RaiseWithCause(faults.EstimatorJump, part)
		s.Events.PoseJumped = true
	}
	return true
}

// leap names the part of b that cannot have come from a, or is empty.
func (o *Settings) leap(a, b *motion) string {
	const acceleration, angularAcceleration = 30, 300
	dt := min(math.Abs(b.Time-a.Time), o.Timeout)
	switch {
	case b.Position.Sub(a.Position).Norm() > o.PositionJump+dt*(a.Velocity.Norm()+acceleration*dt/2):
		return "position"
	case a.Attitude.Conj().Mul(b.Attitude).RotationVector().Norm() > o.AttitudeJump+dt*(a.Spin.Norm()+angularAcceleration*dt/2):
		return "attitude"
	case b.Velocity.Sub(a.Velocity).Norm() > o.VelocityJump+acceleration*dt:
		return "velocity"
	case b.Spin.Sub(a.Spin).Norm() > o.AngularVelocityJump+angularAcceleration*dt:
		return "angular_velocity"
	}
	return ""
}
