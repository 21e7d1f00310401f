package importer

import (
	"math"
	"strconv"

	"github.com/fmppi/fmppi/fmppi/robots/quadruped/legs"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

const (
	// maxSkew is how far an axis may be off, rad. It is well above what writing π as 3.14 does.
	maxSkew = math.Pi / 180
	// maxMismatch is how far a leg may be from the mirror image of the front left one, in thigh lengths.
	maxMismatch = 0.03
	// footShare is a foot's radius as a share of the leg's length, where no shape tells. It is near this on most robots.
	footShare = 0.05
)

// A measuredLeg is a leg with the senses of its joints, as legs.Wiring has them.
type measuredLeg struct {
	leg
	end               foot
	directions, zeros vec
}

// moves returns how each segment moves from the model's pose when the joints read so.
func (l leg) moves(readings vec) (moves [3]pose) {
	moved := identity
	for k, s := range l {
		j := s.joint
		spin := spatial.FromRotationVector(unit(j.axis).Scale(readings[k] - j.reference))
		moved = moved.then(pose{j.position.Sub(spin.Rotate(j.position)), spin})
		moves[k] = moved
	}
	return moves
}

// straight returns the three joints and the foot's centre while the leg points straight down.
func (l *measuredLeg) straight() [4]vec {
	moves := l.moves(l.zeros)
	return [4]vec{l.leg[0].joint.position, moves[0].apply(l.leg[1].joint.position), moves[1].apply(l.leg[2].joint.position), moves[2].apply(l.end.center)}
}

// measure finds which way each joint turns, and what it reads on a straight leg, but for whole turns.
func (r *reader) measure(l leg, left float64) *measuredLeg {
	thigh, knee := l[1].joint, l[2].joint
	m := &measuredLeg{leg: l, end: l.foot()}
	if m.end.kind == "" {
		// A calf like the thigh stands in, so that the rest can be printed.
		m.end.center = knee.position.Add(knee.position.Sub(thigh.position))
	}
	roll := m.roll(left)
	level := spatial.FromRotationVector(vec{0: -roll})
	for k, want := range [3]vec{{0: 1}, {1: 1}, {1: 1}} {
		j := l[k].joint
		axis := level.Rotate(unit(j.axis))
		if skew := math.Asin(min(1, axis.Cross(want).Norm())); skew > maxSkew {
			r.fail("joint %q turns about %.3f, which is skew by %.1f°: %s", j.name, unit(j.axis), skew*180/math.Pi, [3]string{
				"a hip must turn about the trunk's x", "a thigh must turn at a right angle to its hip", "a knee must turn parallel to its thigh",
			}[k])
		}
		m.directions[k] = math.Copysign(1, axis.Dot(want))
	}
	pitch := func(from, to vec) float64 {
		along := level.Rotate(to.Sub(from))
		return math.Atan2(-along[0], -along[2])
	}
	upper := pitch(thigh.position, knee.position)
	for k, angle := range (vec{roll, upper, spatial.WrapAngle(pitch(knee.position, m.end.center) - upper)}) {
		m.zeros[k] = l[k].joint.reference - m.directions[k]*angle
	}
	return m
}

// roll is the hip's angle about x in the model's pose. The thigh's axis tells it but for half a turn,
// which goes by the hip's limits, by the smaller angle and by the foot being on the outer side.
func (l *measuredLeg) roll(left float64) (roll float64) {
	hip, axis, least := l.leg[0].joint, l.leg[1].joint.axis, math.Inf(1)
	for _, side := range []vec{axis, axis.Scale(-1)} {
		angle := math.Atan2(side[2], side[1])
		_, beyond := hip.nearest(hip.reference - math.Copysign(1, hip.axis[0])*angle)
		cost := math.Abs(angle) + 10*beyond
		if left*side.Dot(l.end.center.Sub(hip.position)) < 0 {
			cost++
		}
		if cost < least {
			roll, least = angle, cost
		}
	}
	return roll
}

// geometry measures the front left leg. A joint may lie anywhere along its axis, so all offsets to the side add up.
func (r *reader) geometry(found [4]*measuredLeg) (robot legs.Parameters) {
	var middle vec
	for _, l := range found {
		at := l.straight()
		middle = middle.Add(vec{at[1][0], at[0][1], at[0][2]}.Scale(0.25))
	}
	at := found[0].straight()
	hip, thigh, knee, end := at[0], at[1], at[2], at[3]
	robot.HipsMiddle = middle
	robot.HipPosition = [2]float64{max(0, hip[0]-middle[0]), max(0, hip[1]-middle[1])}
	robot.ThighShift = [2]float64{thigh[0] - middle[0] - robot.HipPosition[0], thigh[2] - hip[2]}
	robot.ThighOffset = max(0, end[1]-hip[1])
	robot.ThighLength, robot.CalfLength, robot.FootRadius = thigh[2]-knee[2], knee[2]-end[2], found[0].end.radius
	if robot.FootRadius == 0 {
		robot.FootRadius = footShare * (robot.ThighLength + robot.CalfLength)
	}
	if robot.ThighLength < 1e-3 {
		r.fail("joint %q lies on the axis of %q, which leaves no thigh", found[0].leg[2].joint.name, found[0].leg[1].joint.name)
	}
	if inward := hip[1] - end[1]; inward > maxMismatch*robot.ThighLength {
		r.fail("the foot of joint %q swings %.3g m inward of it, and must be under it or outward", found[0].leg[0].joint.name, inward)
	}
	return robot
}

// checkMirrors holds all four legs against the figures, and names the joint that is farthest off.
func (r *reader) checkMirrors(found [4]*measuredLeg, robot *legs.Parameters, result *Result) {
	worst, what := 0.0, ""
	consider := func(off float64, part string, j *joint) {
		if off > worst {
			worst, what = off, part+" "+strconv.Quote(j.name)
		}
	}
	for i, l := range found {
		at, want := l.straight(), robot.Pose(i, vec{})
		for k, s := range l.leg {
			consider(at[k].Sub(want.Joints[k]).Cross(want.Axes[k]).Norm(), "joint", s.joint)
		}
	}
	// A misplaced joint takes its foot along, and is the better thing to name.
	if worst <= maxMismatch*robot.ThighLength {
		for i, l := range found {
			consider(l.straight()[3].Sub(robot.Pose(i, vec{}).Foot).Norm(), "the foot of joint", l.leg[2].joint)
			consider(math.Abs(l.end.radius-found[0].end.radius), "the sole of joint", l.leg[2].joint)
			if (l.end.kind == "") != (found[0].end.kind == "") {
				r.fail("of the calves of %s only one has a foot: the legs must be mirror images", jointNames([]*segment{found[0].leg[2], l.leg[2]}))
			}
		}
	}
	if worst > maxMismatch*robot.ThighLength {
		r.fail("%s is %.1f mm from where the front left leg puts it: the legs must be mirror images of each other", what, 1000*worst)
	} else if worst > 1e-4 {
		result.note("the legs are taken as mirror images, though %s is %.1f mm off", what, 1000*worst)
	}
}

func setGeometry(end foot, robot *legs.Parameters, result *Result) {
	calfLength, radius := robot.CalfLength, robot.FootRadius
	switch {
	case end.kind == "":
		calfLength, radius = math.NaN(), math.NaN()
		result.note("for want of a foot, the other figures take the calf to continue the thigh, and to be as long")
	case end.radius == 0:
		result.note("the foot is taken as a ball about the origin of the %s of %q, with a radius of %.0f %% of the leg's length", end.kind, end.link, 100*footShare)
	case end.kind != "sphere":
		result.note("the foot is taken as the largest ball in the far end of the %s of %q", end.kind, end.link)
	}
	const source = "collision shape or frame at the end of the calf"
	result.setList("robot.legs.hips_middle", "hip", tidy(robot.HipsMiddle[:]...)...)
	result.setList("robot.legs.hip_position", "hip", tidy(robot.HipPosition[:]...)...)
	result.setList("robot.legs.thigh_shift", "thigh", tidy(robot.ThighShift[:]...)...)
	result.set("robot.legs.thigh_offset", "thigh", tidy(robot.ThighOffset)[0])
	result.set("robot.legs.thigh_length", "knee", robot.ThighLength)
	result.set("robot.legs.calf_length", source, calfLength)
	result.set("robot.legs.foot_radius", source, radius)
}

// tidy clears lengths and angles of what rounded rotations leave of a zero.
func tidy(values ...float64) []float64 {
	tidied := make([]float64, len(values))
	for i, value := range values {
		if math.Abs(value) >= 5e-6 {
			tidied[i] = value
		}
	}
	return tidied
}
