package sensing

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/bounds"
	"github.com/fmppi/fmppi/internal/loop/clock"
	"github.com/fmppi/fmppi/internal/loop/faults"
)

// SettlingTime is how long after its first message an estimator may report a motion that is not there.
const SettlingTime = 0.05

// motion is a rigid body's state at a time, in the frames of robots.Measurement.
type motion struct {
	time                     float64
	position, velocity, spin spatial.Vec
	attitude                 spatial.Quat
}

// odometryHistory is what is remembered to judge the next odometry by.
type odometryHistory struct {
	started           bool
	first             float64 // the time of the first message
	frame, childFrame string
	otherFrames       int // messages in a row with other frames

	previous   Odometry
	stampSince float64 // when the stamp last changed

	last, suspect motion
	hasSuspect    bool
	twist         twistCheck
}

// Odometry takes a message from the robot. One that cannot be true is dropped and counted.
func (s *Sensors) Odometry(now float64, message *Odometry) {
	if !s.clock.Advance(now) || !s.set.Odometry || !s.wellFormed(message) || !s.sameFrames(message) {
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
	m := message.motion(time, s.settings.TwistFrame)
	if !s.possible(&m) || !s.continuous(&m) {
		return
	}
	if s.hasMeasurement && !s.Events.Jumped {
		h.twist.add(&h.last, &m, s.settings.TwistFrame, s.faults)
	}
	if m.attitude.Dot(s.Measurement.Attitude) < 0 {
		m.attitude = m.attitude.Scale(-1)
	}
	h.last = m
	s.Measurement.Position, s.Measurement.Velocity = m.position, m.velocity
	s.Measurement.Attitude, s.Measurement.AngularVelocity = m.attitude, m.spin
	s.accept(time)
}

func (o *Odometry) motion(time float64, twistFrame string) motion {
	m := motion{time: time, position: o.Position, velocity: o.Linear, spin: o.Angular, attitude: spatial.Quat(o.Orientation).Normalize()}
	switch twistFrame {
	case "child":
		m.velocity = m.attitude.Rotate(m.velocity)
	case "world":
		m.spin = m.attitude.Conj().Rotate(m.spin)
	}
	return m
}

func (s *Sensors) wellFormed(o *Odometry) bool {
	if !bounds.Within(bounds.Farthest, o.Position[:]...) || !bounds.Within(bounds.Largest, o.Stamp) ||
		!bounds.Within(bounds.Largest, o.Orientation[:]...) || !bounds.Within(bounds.Largest, o.Linear[:]...) || !bounds.Within(bounds.Largest, o.Angular[:]...) {
		s.faults.RaiseWithCause(faults.OdometryInvalid, "odometry")
		return false
	}
	if bounds.Within(bounds.ShortestQuaternion, o.Orientation[:]...) {
		s.faults.RaiseWithCause(faults.QuaternionInvalid, "odometry")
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
		s.faults.Hold(faults.StampZero, "odometry")
	}
	return 0
}

func (s *Sensors) possible(m *motion) bool {
	const stillSpeed, stillSpin = 0.5, 2
	speed, spin := m.velocity.Norm(), m.spin.Norm()
	if math.Abs(m.time-s.odometry.first) < SettlingTime && (speed > stillSpeed || spin > stillSpin) {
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
	if !s.hasMeasurement {
		return true
	}
	part := limits.leap(&h.last, m)
	switch {
	case part == "":
		return true
	case !confirmed:
		s.faults.RaiseWithCause(faults.OdometrySpike, part)
		h.suspect, h.hasSuspect = *m, true
		return false
	}
	s.Events.Jumped = true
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
	dt := min(math.Abs(b.time-a.time), o.Timeout)
	switch {
	case b.position.Sub(a.position).Norm() > o.PositionJump+dt*(a.velocity.Norm()+acceleration*dt/2):
		return "position"
	case a.attitude.Conj().Mul(b.attitude).RotationVector().Norm() > o.AttitudeJump+dt*(a.spin.Norm()+angularAcceleration*dt/2):
		return "attitude"
	case b.velocity.Sub(a.velocity).Norm() > o.VelocityJump+acceleration*dt:
		return "velocity"
	case b.spin.Sub(a.spin).Norm() > o.AngularVelocityJump+angularAcceleration*dt:
		return "angular_velocity"
	}
	return ""
}
