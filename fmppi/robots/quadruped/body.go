package quadruped

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/robots/quadruped/legs"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// body is a measurement worked out. Vectors are in the world frame, but for omega and the limbs' poses.
type body struct {
	// time is the measurement's, and ahead how far beyond it the positions are.
	time, ahead      float64
	center, velocity spatial.Vec
	attitude         spatial.Quat
	omega            spatial.Vec
	yaw              float64
	limbs            [legCount]limb
}

type limb struct {
	angles, rates      spatial.Vec
	pose               legs.Pose
	foot, footVelocity spatial.Vec // of the foot's centre
}

func (r *robot) centerOfMass(m *robots.Measurement) (center, v spatial.Vec) {
	q := spatial.Quat(m.Attitude)
	return q.Rotate(r.CenterOfMass).Add(m.Position), q.Rotate(spatial.Vec(m.AngularVelocity).Cross(r.CenterOfMass)).Add(m.Velocity)
}

func (r *robot) sense(b *body, m *robots.Measurement) {
	b.time, b.attitude, b.omega = m.Time, m.Attitude, m.AngularVelocity
	b.center, b.velocity = r.centerOfMass(m)
	b.yaw = b.attitude.Yaw()
	for leg := range b.limbs {
		l := &b.limbs[leg]
		l.angles, l.rates = r.slots.Angles(m.JointPositions, leg), r.slots.Get(m.JointVelocities, leg)
		l.pose = r.Pose(leg, l.angles)
		l.foot = b.attitude.Rotate(l.pose.Foot).Add(m.Position)
		l.footVelocity = b.attitude.Rotate(b.omega.Cross(l.pose.Foot).Add(l.pose.Velocity(l.rates))).Add(m.Velocity)
	}
}

// senseAt moves the trunk on to a later time. The joints are often newer than it is, and the feet would seem to slide back.
func (r *robot) senseAt(b *body, m *robots.Measurement, now float64) {
	const longest = 0.2 // s
	r.sense(b, m)
	b.ahead = spatial.Clamp(now-m.Time, 0, longest)
	way := b.velocity.Scale(b.ahead)
	way[2] = b.velocity[2] * min(b.ahead, longest/4) // that part is a bob, and soon turns
	b.center = b.center.Add(way)
	for leg := range b.limbs {
		b.limbs[leg].foot = b.limbs[leg].foot.Add(way)
	}
}

func (b *body) toTrunk(v spatial.Vec) spatial.Vec { return b.attitude.Conj().Rotate(v) }

// middle is the mean of the feet's centres.
func (b *body) middle() (middle spatial.Vec) {
	for leg := range b.limbs {
		middle = middle.Add(b.limbs[leg].foot.Scale(1 / float64(legCount)))
	}
	return middle
}

// toppled says that the trunk leans by more than 60°, from where the legs would only thrash.
func (b *body) toppled() bool { return b.attitude.Rotate(spatial.Vec{2: 1})[2] < 0.5 }

// onBelly says that tucking the legs would set the robot on its feet. The trunk is level enough for a slope of 35°.
func (b *body) onBelly() bool { return b.attitude.Rotate(spatial.Vec{2: 1})[2] > 0.82 && !b.crossed() }

// crossed says that a leg lies across under the trunk.
func (b *body) crossed() bool {
	const inward = -0.6 // rad
	for leg := range b.limbs {
		if b.limbs[leg].angles[0] < inward {
			return true
		}
	}
	return false
}

// collapsed says that the trunk is hardly higher than a crouch.
func (r *robot) collapsed(b *body) bool { return r.elevation(b) < (r.standing()+3*r.crouching())/4 }

// elevation is the height of the centre of mass over the feet.
func (r *robot) elevation(b *body) float64 { return b.center[2] - r.sole(b.middle())[2] }

// low says that the trunk is nearer to crouching than to standing.
func (r *robot) low(b *body) bool { return r.elevation(b) < (r.standing()+r.crouching())/2 }

// canBearLoad says that forces can take the robot over as it is: it is up and not collapsing, with its knees
// bent and its feet under it.
func (r *robot) canBearLoad(b *body) bool {
	for leg := range b.limbs {
		pose := &b.limbs[leg].pose
		if r.stretched(&b.limbs[leg]) || level(pose.Foot.Sub(pose.Joints[1])).Norm() > 0.75*r.StanceHeight {
			return false
		}
	}
	return !r.low(b) && !b.toppled() && b.velocity[2] > -0.7
}

// kneeStop is the straightest that a knee can usefully be, rad.
func (r *robot) kneeStop() float64 { return min(r.MaxAngle[2], -0.3) }

// room is 1 for a leg that can push freely, and falls to 0 as its knee nears the stop, or soon will.
func (r *robot) room(l *limb) float64 {
	const foresight, fade = 0.02, 0.15 // s, rad
	return spatial.Clamp((r.kneeStop()-0.03-l.angles[2]-foresight*max(l.rates[2], 0))/fade, 0, 1)
}

// stretched says that a leg can push no further. A force that it feels may then be that of the knee's stop.
func (r *robot) stretched(l *limb) bool { return l.angles[2] > r.kneeStop()-0.05 }

// atStop says that a joint is at its limit, or about to be.
func (r *robot) atStop(l *limb) bool {
	for j, angle := range l.angles {
		if min(angle-r.MinAngle[j], r.MaxAngle[j]-angle) < 0.05 {
			return true
		}
	}
	return r.room(l) < 1
}

// sole is where a foot with that centre touches the ground.
func (r *robot) sole(foot spatial.Vec) spatial.Vec { return foot.Sub(spatial.Vec{2: r.FootRadius}) }

// contact is the model's Sole. A round foot rolls, so its centre moves even while the point that touches stands still.
func (r *robot) contact(leg int, m *robots.Measurement) (position, velocity [3]float64) {
	pose, rates := r.Pose(leg, r.slots.Angles(m.JointPositions, leg)), r.slots.Get(m.JointVelocities, leg)
	down, moving := spatial.Quat(m.Attitude).Conj().Rotate(spatial.Vec{2: -r.FootRadius}), pose.Velocity(rates)
	for j, axis := range pose.Axes {
		moving = moving.Add(axis.Cross(down).Scale(rates[j]))
	}
	return pose.Foot.Add(down), moving
}

// underThigh is a foot's place at rest, from the centre of mass on the ground plan of the heading frame.
func (r *robot) underThigh(leg int) spatial.Vec {
	return level(r.Thigh(leg).Sub(r.HipsMiddle))
}

func square(x float64) float64 { return x * x }

func level(v spatial.Vec) spatial.Vec { return spatial.Vec{v[0], v[1], 0} }

// turn returns v turned about the vertical.
func turn(v spatial.Vec, angle float64) spatial.Vec {
	sin, cos := math.Sincos(angle)
	return spatial.Vec{cos*v[0] - sin*v[1], sin*v[0] + cos*v[1], v[2]}
}

// lag is the share of a step that a first-order filter passes in dt.
func lag(dt, timeConstant float64) float64 { return dt / (dt + timeConstant) }

// within is spatial.Clamp about zero, with 0 for NaN.
func within(value, bound float64) float64 {
	if math.IsNaN(value) {
		return 0
	}
	return spatial.Clamp(value, -bound, bound)
}

// ease rises from 0 to 1 with least jerk as s does, and is constant outside.
func ease(s float64) (value, slope, curvature float64) {
	s = spatial.Clamp(s, 0, 1)
	return s * s * s * (10 + s*(6*s-15)), 30 * s * s * (1 - s) * (1 - s), 60 * s * (1 - s) * (1 - 2*s)
}
