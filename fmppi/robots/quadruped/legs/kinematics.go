package legs

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

// Mirror returns the signs of x and y on a leg's corner of the trunk.
func Mirror(leg int) (front, left float64) { return float64(1 - leg&2), float64(1 - 2*(leg&1)) }

// Offsets returns where each joint of a leg, and then its foot, lies in the frame of the link before it.
func (p *Parameters) Offsets(leg int) [4]spatial.Vec {
	front, left := Mirror(leg)
	return [4]spatial.Vec{
		spatial.Vec{front * p.HipPosition[0], left * p.HipPosition[1], 0}.Add(p.HipsMiddle),
		{front * p.ThighShift[0], left * p.ThighOffset, p.ThighShift[1]}, {2: -p.ThighLength}, {2: -p.CalfLength},
	}
}

// Thigh returns where a leg's thigh joint is while its hip is at zero. A standing foot is under it.
func (p *Parameters) Thigh(leg int) spatial.Vec {
	offsets := p.Offsets(leg)
	return offsets[0].Add(offsets[1])
}

// kneeSign is 1 for a knee that points backward, and −1 for its mirror image.
func (p *Parameters) kneeSign(leg int) float64 {
	if p.Knees[leg/2] == Forward {
		return -1
	}
	return 1
}

// Axes returns what each joint of a leg turns about, in the frame of the link before it.
func (p *Parameters) Axes(leg int) [3]spatial.Vec {
	_, left := Mirror(leg)
	knee := p.kneeSign(leg)
	return [3]spatial.Vec{{0: left}, {1: knee}, {1: knee}}
}

// Pose is a leg at some joint angles.
type Pose struct {
	Joints, Axes [3]spatial.Vec
	Links        [3]spatial.Quat
	Foot         spatial.Vec // its centre
}

// Pose is the forward kinematics.
func (p *Parameters) Pose(leg int, angles spatial.Vec) Pose {
	var pose Pose
	offsets, frame := p.Offsets(leg), spatial.Identity()
	pose.Foot = offsets[0]
	for j, axis := range p.Axes(leg) {
		pose.Joints[j], pose.Axes[j] = pose.Foot, frame.Rotate(axis)
		sin, cos := math.Sincos(angles[j] / 2)
		frame = frame.Mul(spatial.Quat{cos, sin * axis[0], sin * axis[1], 0})
		pose.Links[j] = frame
		pose.Foot = pose.Foot.Add(frame.Rotate(offsets[j+1]))
	}
	return pose
}

// Velocity is J q̇: the velocity of the foot's centre at these joint rates.
func (p *Pose) Velocity(rates spatial.Vec) (velocity spatial.Vec) {
	for j, rate := range rates {
		velocity = velocity.Add(p.column(j, p.Foot).Scale(rate))
	}
	return velocity
}

// Torques is Jᵀ f: the joint torques with which the calf exerts a force at a point.
func (p *Pose) Torques(force, point spatial.Vec) (torques spatial.Vec) {
	for j := range torques {
		torques[j] = p.column(j, point).Dot(force)
	}
	return torques
}

// Rates is J⁻¹ v, damped so that it stays bounded when the leg is straight.
func (p *Pose) Rates(velocity spatial.Vec) spatial.Vec {
	return p.dampedInverse().MulVec(p.Torques(velocity, p.Foot))
}

// Force is J⁻ᵀ τ, damped likewise: the force at the foot's centre that goes with these torques.
func (p *Pose) Force(torques spatial.Vec) spatial.Vec {
	return p.Velocity(p.dampedInverse().MulVec(torques))
}

// dampedInverse is (JᵀJ + ε)⁻¹.
func (p *Pose) dampedInverse() spatial.Mat {
	columns := [3]spatial.Vec{p.column(0, p.Foot), p.column(1, p.Foot), p.column(2, p.Foot)}
	var normal spatial.Mat
	for i := range normal {
		for j := range normal {
			normal[i][j] = columns[i].Dot(columns[j])
		}
		normal[i][i] += 1e-3 * columns[2].Dot(columns[2])
	}
	return normal.Inverse()
}

func (p *Pose) column(joint int, point spatial.Vec) spatial.Vec {
	return p.Axes[joint].Cross(point.Sub(p.Joints[joint]))
}

// kneeMargin keeps the knee off its stops, rad.
const kneeMargin = 0.1

// Reach is the greatest useful distance from the thigh joint to the foot's centre.
func (p *Parameters) Reach() float64 { return p.span(min(p.MaxAngle[2], -0.3) - kneeMargin) }

// CrouchHeight is the trunk's height with the knees folded and the feet under the thigh joints.
func (p *Parameters) CrouchHeight() float64 {
	return p.HeightAt(p.span(max(p.MinAngle[2], -3) + kneeMargin))
}

// HeightAt is the trunk's height with the feet's centres so far under the thigh joints.
func (p *Parameters) HeightAt(span float64) float64 {
	return span + p.FootRadius - p.HipsMiddle[2] - p.ThighShift[1]
}

func (p *Parameters) span(knee float64) float64 {
	a, b := p.ThighLength, p.CalfLength
	return math.Sqrt(a*a + b*b + 2*a*b*math.Cos(knee))
}

// AnglesAt returns the joint angles that hold the trunk at a height, with the feet under the thigh joints.
func (p *Parameters) AnglesAt(height float64) spatial.Vec {
	a, b, span := p.ThighLength, p.CalfLength, height-p.HeightAt(0)
	knee := -math.Acos(spatial.Clamp((span*span-a*a-b*b)/(2*a*b), -1, 1))
	return spatial.Vec{0, -math.Atan2(b*math.Sin(knee), a+b*math.Cos(knee)), knee}
}

// Stance returns the joint angles of every leg when standing.
func (p *Parameters) Stance() spatial.Vec { return p.AnglesAt(p.StanceHeight) }
