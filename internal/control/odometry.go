package control

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

const (
	// shortestQuaternion is the size below which a quaternion counts as zero.
	shortestQuaternion = 1e-3
	// farthest bounds positions, m. It is beyond any map of the Earth.
	farthest = 1e8
	// settling is how long after its first message an estimator may report a motion that is not there.
	settling = 0.05
)

// motion is a rigid body's state at a time, in the frames of robots.Measurement.
type motion struct {
	time                     float64
	position, velocity, spin spatial.Vec
	attitude                 spatial.Quat
}

// odometryScreen is what the loop remembers to judge the next odometry by.
type odometryScreen struct {
	started           bool
	first             float64 // the time of the first message
	frame, childFrame string
	strangers         int // messages in a row with other frames

	previous   Odometry
	stampSince float64 // when the stamp last changed

	last, suspect motion
	hasSuspect    bool
	twist         twistCheck
}

// Odometry takes a message from the robot. One that cannot be true is dropped and counted.
func (l *loop) Odometry(now float64, message *Odometry) {
	if !l.advance(now) || l.config.Model.Wiring == robots.Vectors || !l.wellFormed(message) || !l.sameFrames(message) {
		return
	}
	time, ok := l.date(l.usableStamp(message), *message == l.screen.previous)
	s := &l.screen
	s.previous = *message
	if !ok {
		return
	}
	if !s.started {
		s.started, s.first, s.frame, s.childFrame = true, time, message.Frame, message.ChildFrame
	}
	m := message.motion(time, l.config.Odometry.TwistFrame)
	if !l.possible(&m) || !l.continuous(&m) {
		return
	}
	if l.hasMeasurement && !l.news.jumped {
		s.twist.add(&s.last, &m, l.config.Odometry.TwistFrame, &l.faults)
	}
	if m.attitude.Dot(l.measurement.Attitude) < 0 {
		m.attitude = m.attitude.Scale(-1)
	}
	s.last = m
	l.measurement.Position, l.measurement.Velocity = m.position, m.velocity
	l.measurement.Attitude, l.measurement.AngularVelocity = m.attitude, m.spin
	l.accept(time)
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

func (l *loop) wellFormed(o *Odometry) bool {
	if !within(farthest, o.Position[:]...) || !within(largest, o.Stamp) ||
		!within(largest, o.Orientation[:]...) || !within(largest, o.Linear[:]...) || !within(largest, o.Angular[:]...) {
		l.faults.explain(odometryInvalid, "odometry")
		return false
	}
	if within(shortestQuaternion, o.Orientation[:]...) {
		l.faults.explain(quaternionInvalid, "odometry")
		return false
	}
	if length := math.Sqrt(spatial.Quat(o.Orientation).Dot(o.Orientation)); math.Abs(length-1) > 0.01 {
		l.faults.raise(quaternionScaled, length)
	}
	return true
}

// sameFrames keeps to one of two estimators that publish at once, and follows a lasting change.
func (l *loop) sameFrames(o *Odometry) bool {
	s := &l.screen
	if s.started && (o.Frame != s.frame || o.ChildFrame != s.childFrame) {
		other := o.Frame
		if other == s.frame {
			other = o.ChildFrame
		}
		l.faults.explain(frameChanged, other)
		if s.strangers++; s.strangers < witnesses || l.node.since(l.measured) < clockSlack {
			return false
		}
		s.frame, s.childFrame = o.Frame, o.ChildFrame
	}
	s.strangers = 0
	return true
}

// usableStamp returns the message's stamp, or zero if that is zero or stuck while the data change.
func (l *loop) usableStamp(o *Odometry) float64 {
	s := &l.screen
	if o.Stamp != s.previous.Stamp {
		s.stampSince = l.node.elapsed
	}
	stuck := l.node.since(s.stampSince) > patience && *o != s.previous
	if o.Stamp != 0 && !stuck {
		return o.Stamp
	}
	if l.node.now > patience { // else zero is simply the start of a simulation
		l.faults.hold(stampZero, "odometry")
	}
	return 0
}

func (l *loop) possible(m *motion) bool {
	const stillSpeed, stillSpin = 0.5, 2
	speed, spin := m.velocity.Norm(), m.spin.Norm()
	if math.Abs(m.time-l.screen.first) < settling && (speed > stillSpeed || spin > stillSpin) {
		return false
	}
	if speed > l.config.Odometry.MaxSpeed || spin > l.config.Odometry.MaxAngularVelocity {
		l.faults.raise(odometryImpossible, speed, spin)
		return false
	}
	return true
}

// continuous drops a sample that does not follow from the last, unless the one before it said the same.
func (l *loop) continuous(m *motion) bool {
	s, limits := &l.screen, &l.config.Odometry
	seconded := s.hasSuspect && limits.leap(&s.suspect, m) == ""
	s.hasSuspect = false
	if !l.hasMeasurement {
		return true
	}
	part := limits.leap(&s.last, m)
	switch {
	case part == "":
		return true
	case !seconded:
		l.faults.explain(odometrySpike, part)
		s.suspect, s.hasSuspect = *m, true
		return false
	}
	l.news.jumped = true
	// A lasting step in velocity is a blow, which the law should answer.
	if part == "position" || part == "attitude" {
		l.faults.explain(estimatorJump, part)
		l.news.poseJumped = true
	}
	return true
}

// leap names the part of b that cannot have come from a, or is empty.
func (o *OdometrySettings) leap(a, b *motion) string {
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

// twistCheck compares the way travelled with the integral of the velocity, as read and as it would be
// read in the other frame.
type twistCheck struct {
	duration                   float64
	travelled, read, otherwise spatial.Vec
}

func (c *twistCheck) add(a, b *motion, frame string, faults *faultLog) {
	const window, shortest = 0.25, 0.03
	other, advice := b.attitude.Rotate(b.velocity), "child"
	if frame == "child" {
		other, advice = b.attitude.Conj().Rotate(b.velocity), "world, or to mixed if its angular part is in the child frame"
	}
	dt := b.time - a.time
	c.duration += dt
	c.travelled = c.travelled.Add(b.position.Sub(a.position))
	c.read = c.read.Add(b.velocity.Scale(dt))
	c.otherwise = c.otherwise.Add(other.Scale(dt))
	if c.duration < window {
		return
	}
	way, miss := c.travelled.Norm(), c.read.Sub(c.travelled).Norm()
	switch {
	case miss < shortest || miss < 0.3*way:
	case c.otherwise.Sub(c.travelled).Norm() < miss/3:
		faults.hold(twistFrame, advice)
	case miss > 5*shortest && miss > 0.5*way:
		faults.hold(twistDisagrees, "")
	}
	*c = twistCheck{}
}
