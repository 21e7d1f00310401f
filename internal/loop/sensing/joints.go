package sensing

import (
	"math"
	"slices"

	"github.com/fmppi/fmppi/internal/loop/bounds"
	"github.com/fmppi/fmppi/internal/loop/clock"
	"github.com/fmppi/fmppi/internal/loop/faults"
)

// jointHistory is what is remembered of joint_states.
type jointHistory struct {
	// places says where each of Model.Joints was in the last message.
	places          []int
	stamp, received float64
	// leapt says that the last message was dropped for a leap, which the next may confirm.
	leapt bool
}

func newJointHistory(joints int) jointHistory {
	return jointHistory{places: make([]int, joints), received: clock.Never}
}

// JointState takes a message from a legged robot. Joints are matched by name.
func (s *Sensors) JointState(now float64, message *JointState) {
	if !s.clock.Advance(now) || !s.set.Joints || !s.findJoints(message) {
		return
	}
	r := &s.joints
	dt, recent := message.Stamp-r.stamp, s.clock.Since(r.received) < clock.Jitter
	if dt < 0 && dt > -clock.RestartStep && message.Stamp != 0 && recent {
		s.faults.Raise(faults.StampOld, -dt)
		return
	}
	if !(dt > 0 && dt < clock.RestartStep) {
		dt = s.clock.Since(r.received)
	}
	if !s.jointsPlausible(message, dt) {
		return
	}
	const fastest = 1e3 // rad/s
	m := &s.Measurement
	for i, place := range r.places {
		position := message.Positions[place]
		switch {
		// ros2_control reports NaN for a velocity that it does not have.
		case place < len(message.Velocities) && bounds.Within(fastest, message.Velocities[place]):
			m.JointVelocities[i] = message.Velocities[place]
		case r.leapt:
			m.JointVelocities[i] = 0
		case dt > 100*clock.Epsilon:
			m.JointVelocities[i] = (position - m.JointPositions[i]) / dt
		}
		m.JointPositions[i] = position
	}
	r.stamp, r.received, r.leapt = message.Stamp, s.clock.Elapsed, false
	if s.fusion != nil && s.settings.Source == FromLegs {
		s.fuseFeet(message.Stamp)
	}
}

func (s *Sensors) findJoints(message *JointState) bool {
	missing, found := "", 0
	names := message.Names[:min(len(message.Names), len(message.Positions))]
	for i, name := range s.model.Joints {
		place := &s.joints.places[i]
		if *place < 0 || *place >= len(names) || names[*place] != name {
			*place = slices.Index(names, name)
		}
		if *place >= 0 {
			found++
		} else if missing == "" {
			missing = name
		}
	}
	// Another part of the robot, such as an arm, may share the topic.
	if missing != "" && (found > 0 || s.clock.Since(s.joints.received) > s.settings.Timeout) {
		s.faults.RaiseWithCause(faults.JointMissing, missing)
	}
	return missing == ""
}

// jointsPlausible drops values that are not finite, and the first sample after a leap.
func (s *Sensors) jointsPlausible(message *JointState, dt float64) bool {
	const widest, leap, speed = 1e6, 0.5, 50
	r := &s.joints
	for i, place := range r.places {
		position := message.Positions[place]
		if !bounds.Within(widest, position) {
			s.faults.RaiseWithCause(faults.OdometryInvalid, "joint_states")
			return false
		}
		if !r.leapt && r.received != clock.Never && math.Abs(position-s.Measurement.JointPositions[i]) > leap+speed*dt {
			s.faults.RaiseWithCause(faults.JointInvalid, s.model.Joints[i])
			r.leapt = true
			return false
		}
	}
	return true
}
