package quadruped

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/robots/quadruped/legs"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// The stages of rolling from the back onto the belly.
const (
	folding  = iota // all legs come in, and the trunk settles
	prying          // the upper legs reach over the back and meet the ground there, while the lower ones make way
	pushing         // the upper hips and knees push the trunk onto its side
	toppling        // the lower legs pass under it, and it comes down on its belly
	// A robot that lies on crossed legs would push itself over by folding them.
	clearing  // the feet come up beside the trunk
	spreading // the hips open
)

// rollingPoses has the angles of the upper legs and of the lower ones, for each stage after the first. They come of a
// search on simulated robots, and each is cut to the joint's limits: −3 folds a knee as far as it goes.
var rollingPoses = [...]struct{ upper, lower spatial.Vec }{
	prying:    {spatial.Vec{-0.2, 2.3, -3}, spatial.Vec{-0.8, 1.0, -3}},
	pushing:   {spatial.Vec{0.95, 3.8, -0.85}, spatial.Vec{-0.8, 1.0, -3}},
	toppling:  {spatial.Vec{1, 3.7, -0.55}, spatial.Vec{0.87, 2.3, -3}},
	clearing:  {spatial.Vec{-1, 2.8, -3}, spatial.Vec{-1, 2.8, -3}},
	spreading: {spatial.Vec{0.5, 2.8, -3}, spatial.Vec{0.5, 2.8, -3}},
}

// righting rolls a robot from its back or side onto its belly. An attempt that stalls begins again.
type righting struct {
	stage int
	// rested is for how long the targets have not moved, s.
	rested float64
	// upper is 1 if the left side is to come up and over, and −1 for the right. It is 0 until the first attempt.
	upper   float64
	targets [legCount]spatial.Vec
}

// roll fills the command of a robot that rights itself.
func (d *driver) roll(tick *robots.Tick, command *robots.Command) {
	// The targets move at so many radians in a fall time. One that ran far ahead of a leg which is stuck would whip it
	// once it came free.
	const rate, lead = 0.8, 1.0
	r, b, g := d.robot, &d.body, &d.postureControl.righting
	g.advance(r, b)
	g.rested += tick.Dt
	for leg := range g.targets {
		_, left := legs.Mirror(leg)
		for j, gap := range g.pose(r, left == g.upper).Sub(g.targets[leg]) {
			move, ahead := within(gap, rate*tick.Dt/r.fallTime()), g.targets[leg][j]-b.limbs[leg].angles[j]
			if math.Abs(ahead+move) >= max(lead, math.Abs(ahead)) {
				continue
			}
			if g.targets[leg][j] += move; move != gap {
				g.rested = 0
			}
		}
		d.holdJoints(command, leg, g.targets[leg], spatial.Vec{}, spatial.Vec{}, spatial.Vec{}, d.postureControl.stiffness)
	}
}

func (g *righting) advance(r *robot, b *body) {
	// The roll is 0 on the belly, and π on the back.
	const flat, nearlyOnItsSide = 0.25, 1.95
	up := b.toTrunk(spatial.Vec{2: 1})
	roll, rested, stage := math.Abs(math.Atan2(up[1], up[2])), g.rested/r.fallTime(), g.stage
	switch {
	case stage == folding && g.upper == 0 && roll < 1 && b.crossed():
		stage, g.upper = clearing, math.Copysign(1, up[1])
	case stage == clearing && rested > 0.5:
		stage = spreading
	case stage == spreading && rested > 0.5, stage < clearing && roll < flat, stage == toppling && rested > 2:
		stage = folding
	case stage == folding && rested > 1 && !b.onBelly():
		stage, g.upper = prying, math.Copysign(1, up[1])
	case (stage == prying || stage == pushing) && roll < nearlyOnItsSide, stage == pushing && rested > 2:
		stage = toppling
	case stage == prying && rested > 0.2:
		stage = pushing
	}
	if stage != g.stage {
		g.stage, g.rested = stage, 0
	}
}

// pose is that of the stage for a leg on the upper side, or on the lower.
func (g *righting) pose(r *robot, upper bool) spatial.Vec {
	const margin = 0.03 // rad
	folded := r.AnglesAt(r.CrouchHeight())
	pose := rollingPoses[g.stage].lower
	if g.stage == folding {
		pose = folded
	} else if upper {
		pose = rollingPoses[g.stage].upper
	}
	pose[2] = max(pose[2], folded[2])
	for j, angle := range pose {
		pose[j] = spatial.Clamp(angle, r.MinAngle[j]+margin, r.MaxAngle[j]-margin)
	}
	return pose
}
