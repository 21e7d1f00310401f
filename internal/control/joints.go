package control

import (
	"math"
	"slices"

	"github.com/fmppi/fmppi/fmppi/robots"
)

// jointReader is what the loop remembers of joint_states.
type jointReader struct {
	// places says where each of Model.Joints was in the last message.
	places          []int
	stamp, received float64
	doubted         bool
}

func newJointReader(joints int) jointReader {
	return jointReader{places: make([]int, joints), received: never}
}

// JointState takes a message from a legged robot. Joints are matched by name.
func (l *loop) JointState(now float64, message *JointState) {
	if !l.advance(now) || l.config.Model.Wiring != robots.Legs || !l.findJoints(message) {
		return
	}
	r := &l.joints
	dt, recent := message.Stamp-r.stamp, l.node.since(r.received) < clockSlack
	if dt < 0 && dt > -restartStep && message.Stamp != 0 && recent {
		l.faults.raise(stampOld, -dt)
		return
	}
	if !(dt > 0 && dt < restartStep) {
		dt = l.node.since(r.received)
	}
	if !l.jointsPlausible(message, dt) {
		return
	}
	const fastest = 1e3 // rad/s
	m := &l.measurement
	for i, place := range r.places {
		position := message.Positions[place]
		switch {
		// ros2_control reports NaN for a velocity that it does not have.
		case place < len(message.Velocities) && within(fastest, message.Velocities[place]):
			m.JointVelocities[i] = message.Velocities[place]
		case r.doubted:
			m.JointVelocities[i] = 0
		case dt > 100*instant:
			m.JointVelocities[i] = (position - m.JointPositions[i]) / dt
		}
		m.JointPositions[i] = position
	}
	r.stamp, r.received, r.doubted = message.Stamp, l.node.elapsed, false
}

func (l *loop) findJoints(message *JointState) bool {
	missing, found := "", 0
	names := message.Names[:min(len(message.Names), len(message.Positions))]
	for i, name := range l.config.Model.Joints {
		place := &l.joints.places[i]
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
	if missing != "" && (found > 0 || l.node.since(l.joints.received) > l.config.Odometry.Timeout) {
		l.faults.explain(jointMissing, missing)
	}
	return missing == ""
}

// jointsPlausible drops values that are not finite, and the first sample after a leap.
func (l *loop) jointsPlausible(message *JointState, dt float64) bool {
	const widest, leap, speed = 1e6, 0.5, 50
	r := &l.joints
	for i, place := range r.places {
		position := message.Positions[place]
		if !within(widest, position) {
			l.faults.explain(odometryInvalid, "joint_states")
			return false
		}
		if !r.doubted && math.Abs(position-l.measurement.JointPositions[i]) > leap+speed*dt {
			l.faults.explain(jointInvalid, l.config.Model.Joints[i])
			r.doubted = true
			return false
		}
	}
	return true
}
