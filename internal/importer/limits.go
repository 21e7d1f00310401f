package importer

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/robots/quadruped/legs"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

const (
	turn = 2 * math.Pi
	// leastBend is how far a knee must bend one way for a robot to stand like that, rad.
	leastBend = 1.0
	// clearBend is the bend from which a pose tells the knee's direction, rad.
	clearBend = 0.1
	// stanceShare is how much of its length a leg spans when standing. No model says, and 0.65 is usual.
	stanceShare = 0.65
	// A stance keeps stanceRoom from every stop if it can, and must keep leastRoom, rad.
	stanceRoom, leastRoom = 0.35, 0.11
)

// stops are the joint's limits, infinite where it has none. Exporters write two zeros for none.
func (j *joint) stops() (lower, upper float64) {
	lower, upper = math.Inf(-1), math.Inf(1)
	if j.lower == 0 && j.upper == 0 {
		return lower, upper
	}
	if !math.IsNaN(j.lower) {
		lower = j.lower
	}
	if !math.IsNaN(j.upper) {
		upper = j.upper
	}
	return lower, upper
}

// nearest returns the whole turns, in rad, that bring a reading nearest to the joint's range, and how far beyond it stays.
func (j *joint) nearest(reading float64) (turns, beyond float64) {
	lower, upper := j.stops()
	beyond = math.Inf(1)
	for _, shift := range []float64{0, -turn, turn} {
		if off := max(0, lower-reading-shift, reading+shift-upper); off < beyond {
			turns, beyond = shift, off
		}
	}
	return turns, beyond
}

// bends reports whether the limits let the knee bend far enough with it pointing that way.
func (l *measuredLeg) bends(way string) bool {
	sense := -l.directions[2]
	if way == legs.Forward {
		sense = -sense
	}
	for bend := leastBend; bend <= math.Pi-leastBend; bend += 0.05 {
		if _, beyond := l.leg[2].joint.nearest(l.zeros[2] + sense*bend); beyond == 0 {
			return true
		}
	}
	return false
}

// pointing is the way that the knee points at the first of these readings that tells.
func (l *measuredLeg) pointing(readings ...float64) string {
	for _, reading := range readings {
		switch angle := spatial.WrapAngle(l.directions[2] * (reading - l.zeros[2])); {
		case math.Abs(angle) < clearBend || math.Abs(angle) > math.Pi-clearBend:
		case angle < 0:
			return legs.Backward
		default:
			return legs.Forward
		}
	}
	return ""
}

// kneesOf chooses the way that the knees of the front or the rear pair point.
func (r *reader) kneesOf(end int, left, right *measuredLeg, result *Result) string {
	both := func(way string) bool { return left.bends(way) && right.bends(way) }
	knee, names := left.leg[2].joint, jointNames([]*segment{left.leg[2], right.leg[2]})
	switch asked := r.knees[end]; {
	case asked != "":
		if !both(asked) {
			r.fail("the limits of joints %s do not let the knees point %s", names, asked)
		}
		return asked
	case !both(legs.Backward) && !both(legs.Forward):
		r.fail("the limits of joints %s do not let both knees bend the same way, by %g rad or more", names, leastBend)
		return legs.Backward
	case !both(legs.Forward):
		return legs.Backward
	case !both(legs.Backward):
		return legs.Forward
	}
	way, why := left.pointing(knee.keyframes...), "as in the model's keyframe"
	if way == "" || way != right.pointing(right.leg[2].joint.keyframes...) {
		way, why = left.pointing(knee.reference), "as in the pose in which the model is written"
		if way == "" || way != right.pointing(right.leg[2].joint.reference) {
			way, why = legs.Backward, "by default"
		}
	}
	result.note("the limits let the %s knees bend both ways, and they point %s %s; --knees chooses", [2]string{"front", "rear"}[end], way, why)
	return way
}

// senses are the signs between a leg's readings and the angles of package legs.
func (l *measuredLeg) senses(i int, robot *legs.Parameters) (senses vec) {
	for k, axis := range robot.Axes(i) {
		senses[k] = l.directions[k] * (axis[0] + axis[1])
	}
	return senses
}

// limits gives the robot the range that all four legs have. It settles the whole turns in the zero angles.
func (r *reader) limits(found [4]*measuredLeg, robot *legs.Parameters) {
	// A thigh may go round, as it does when the robot rights itself. A hip or a knee has no use for that.
	robot.MinAngle, robot.MaxAngle = vec{-math.Pi, -turn, -math.Pi}, vec{math.Pi, turn, math.Pi}
	usual := vec{0, math.Pi / 4, -math.Pi / 2}
	for i, l := range found {
		for k, sense := range l.senses(i, robot) {
			j := l.leg[k].joint
			turns, _ := j.nearest(l.zeros[k] + sense*usual[k])
			l.zeros[k] += turns
			lower, upper := j.stops()
			a, b := sense*(lower-l.zeros[k]), sense*(upper-l.zeros[k])
			robot.MinAngle[k], robot.MaxAngle[k] = max(robot.MinAngle[k], min(a, b)), min(robot.MaxAngle[k], max(a, b))
			if robot.MinAngle[k] >= robot.MaxAngle[k] {
				r.fail("the limits of joint %q have no angle in common with those of the other legs, which must be its mirror images", j.name)
			}
			if k == 0 && (min(a, b) >= 0 || max(a, b) <= 0) {
				r.fail("the limits of joint %q do not let the leg stand upright", j.name)
			}
			if math.Abs(l.zeros[k]) > turn {
				r.fail("joint %q reads %.3g rad on a straight leg, which is more than a turn", j.name, l.zeros[k])
			}
		}
	}
}

// stance chooses the height nearest to the usual one at which thigh and knee are well clear of their stops.
func (r *reader) stance(frontLeft leg, robot *legs.Parameters, result *Result) {
	length := robot.ThighLength + robot.CalfLength
	share, room, tightest := 0.0, math.Inf(-1), 0
	for step := range 51 {
		// Taller and lower in turn, from 40 % to 90 %.
		tried := stanceShare + 0.01*float64((step+1)/2*(step%2*2-1))
		angles := robot.AnglesAt(robot.HeightAt(tried * length))
		clearance := func(k int) float64 { return min(angles[k]-robot.MinAngle[k], robot.MaxAngle[k]-angles[k]) }
		k := 1
		if clearance(2) < clearance(1) {
			k = 2
		}
		if has := min(clearance(k), stanceRoom); has > room {
			share, room, tightest = tried, has, k
		}
	}
	robot.StanceHeight = robot.HeightAt(share * length)
	if room < leastRoom {
		r.fail("the limits of joint %q and its like on the other legs leave no stance with the feet under the thigh joints", frontLeft[tightest].joint.name)
	}
	if robot.StanceHeight <= 0 {
		r.fail("the model's frame is %.3g m below the hip joints, and so under the ground when the robot stands: move it into the trunk", robot.HipsMiddle[2])
	}
	result.set("robot.stance_height", "length of the legs", robot.StanceHeight)
	result.note("robot.stance_height is chosen so that a leg spans %.0f %% of its length", 100*share)
}
