package quadruped

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

const (
	// reactionTime is how long a robot whose planner dies goes on before it slows: until the policy is overdue,
	// through the default safety.coast_time, and until the next steps take effect, s.
	reactionTime = 0.35
	// brakingShare is the share of the acceleration that an approach counts on.
	brakingShare = 0.75
	// grazing is how much a gap may seem to shrink as the discs pass an obstacle, in radii of the outline.
	grazing = 0.06
)

// bound keeps one disc from nearing its obstacle faster than it could stop.
type bound struct {
	// toward is the direction of the obstacle in the heading frame, and lever the speed that way for each rad/s.
	toward spatial.Vec
	lever  float64
	// speed is the most that is allowed, and depth how far the disc is within the margin.
	speed, depth float64
}

func (b *bound) approach(motion twist) float64 {
	return b.toward.Dot(motion.velocity) + b.lever*motion.yawRate
}

// keepClear returns the twist nearest to a wish from which the robot can stop clear of the obstacles, even by its fallback.
// Unless it may manoeuvre, it only slows the wish or lets it slide along an obstacle.
func (t *task) keepClear(here place, wish twist, manoeuvre bool) twist {
	if wish == (twist{}) {
		return wish
	}
	r, gap := t.robot, t.around.gap(&t.robot.outline, here)
	// A stop may use half the margin.
	motion, floor := wish, min(r.Obstacles.Margin/2, gap-grazing*r.outline.radius)
	if t.stoppableShare(here, wish, r.Obstacles.Margin) < 1 {
		bounds := t.boundsAt(here, gap)
		motion = t.limit(t.slide(&bounds, wish, manoeuvre))
		// The bounds know only the nearest obstacles.
		motion = motion.scale(t.stoppableShare(here, motion, floor))
	}
	// The robot takes a while to change its course, and must be able to stop on the old one too.
	const ahead = 0.04 // s
	if l := t.limits(); !t.stopsClear(here, t.twist.approach(motion, ahead, &l), floor) {
		return twist{}
	}
	// It stands rather than step on the spot for what little is left.
	crawl := min(0.025*r.briskSpeed(), r.sweep(wish)/8)
	if t.twist == (twist{}) {
		crawl *= hysteresis
	}
	if r.sweep(motion) < crawl {
		return twist{}
	}
	return motion
}

// probes are the directions in which a disc looks for its nearest obstacle, from a little off its centre.
// From the centre it would find only one side of a corner, and slide into the other.
var probes = [...]spatial.Vec{{1, 1}, {1, -1}, {-1, 1}, {-1, -1}}

type bounds [discs * len(probes)]bound

func (t *task) boundsAt(here place, gap float64) (all bounds) {
	o, margin := &t.robot.outline, t.robot.Obstacles.Margin
	braking, heading := brakingShare*t.limits().Acceleration, spatial.FromEuler(0, 0, here.yaw)
	for i := range all {
		arm, offset := o.arm(i/len(probes)), probes[i%len(probes)].Scale(o.radius/8)
		distance, away := t.around.nearest(here.at.Add(heading.Rotate(offset.Add(spatial.Vec{arm}))))
		if length := away.Norm(); length > 1e-6 {
			toward := heading.Conj().Rotate(away).Scale(-1 / length)
			own := distance + toward.Dot(offset) - o.radius
			// A robot that is within the margin may go anywhere that is no deeper.
			all[i] = bound{toward, toward[1] * arm, stoppable(max(own-min(margin, gap), 0), 1/braking), margin - own}
		}
	}
	return all
}

// stoppable is the speed from which a stop takes a distance, if shedding a unit of speed takes brakingTime.
func stoppable(distance, brakingTime float64) float64 {
	return 2 * distance / (reactionTime + math.Sqrt(square(reactionTime)+2*distance*brakingTime))
}

// stoppableShare is the share of a twist from which the robot can stop with a gap of floor.
func (t *task) stoppableShare(here place, motion twist, floor float64) float64 {
	brakingTime := t.brakingTime(motion) / brakingShare
	needed := reactionTime + brakingTime/2
	if free := t.around.freeTime(&t.robot.outline, here, motion, needed, floor); free < needed {
		return stoppable(free, brakingTime)
	}
	return 1
}

func (t *task) brakingTime(motion twist) float64 {
	return max(motion.velocity.Norm(), turnRadius*math.Abs(motion.yawRate)) / t.limits().Acceleration
}

// stopsClear follows a stop as the fallback makes it, which ends a turn and a walk each at its own time.
func (t *task) stopsClear(at place, motion twist, floor float64) bool {
	const stages = 4
	l, span, stage := t.limits(), reactionTime, t.brakingTime(motion)/stages
	for i := range 1 + stages {
		if t.around.freeTime(&t.robot.outline, at, motion, span, floor) < span {
			return false
		}
		// A stage has the twist of its middle.
		at, motion, span = at.after(motion, span), motion.approach(twist{}, stage*min(float64(i)+0.5, 1), &l), stage
	}
	return true
}

// share is the largest share of a twist that keeps the bounds.
func (all *bounds) share(motion twist) float64 {
	const slack = 1e-3 // m/s, for what slide leaves
	share := 1.0
	for i := range all {
		if approach := all[i].approach(motion); approach > all[i].speed+slack {
			share = min(share, all[i].speed/approach)
		}
	}
	return share
}

// slide takes from a wish what breaks the bounds.
func (t *task) slide(all *bounds, wish twist, manoeuvre bool) twist {
	const widestSlide = 0.5 // the cosine of its angle to the wish
	if manoeuvre {
		motion := all.project(wish, 1/square(t.robot.outline.halfLength), t.robot.sweep(wish))
		return motion.scale(all.share(motion))
	}
	along := all.project(twist{velocity: wish.velocity}, 0, 0)
	along = all.project(along, 0, along.velocity.Norm())
	along.velocity = along.velocity.Limit(wish.velocity.Norm())
	if along.velocity.Dot(wish.velocity) < widestSlide*along.velocity.Norm()*wish.velocity.Norm() {
		along.velocity = wish.velocity
	}
	along = along.scale(all.share(along))
	// The turn gets what room is left.
	left := *all
	for i := range left {
		left[i].speed = max(left[i].speed-left[i].approach(along), 0)
	}
	along.yawRate = wish.yawRate * left.share(twist{yawRate: wish.yawRate})
	return along
}

// project moves a twist into each bound in turn. The rate of turn gives way by the weight turning. A robot that
// moves at some speed also edges out of the margin, or its errors would add up along a wall.
func (all *bounds) project(motion twist, turning, speed float64) twist {
	const passes, edging = 8, 0.2
	for pass := range passes {
		for i := range all {
			b := &all[i]
			allowed := b.speed
			if b.depth > 0 && pass == 0 {
				allowed -= min(steeringGain*b.depth, edging*speed)
			}
			if excess := b.approach(motion) - allowed; excess > 0 {
				excess /= 1 + turning*square(b.lever)
				motion = twist{motion.velocity.Sub(b.toward.Scale(excess)), motion.yawRate - turning*b.lever*excess}
			}
		}
	}
	return motion
}
