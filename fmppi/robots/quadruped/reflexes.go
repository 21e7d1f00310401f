package quadruped

import (
	"github.com/fmppi/fmppi/fmppi/robots/quadruped/internal/joints"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

const (
	// highStep is how high the feet go once one has met an edge, and highGround how far above its foothold a foot
	// must land for that, in stance heights.
	highStep, highGround = 0.56, 0.18
	// From these shares of a swing on, the foot has left the ground well behind, is coming down, and is so near the
	// ground that it teaches nothing.
	ascent, descent, arrival = 0.3, 0.7, 0.8
)

// watchSwing answers what a foot meets in the air. A foot that meets nothing teaches the joints' figures.
func (d *driver) watchSwing(leg int, dt float64) {
	r, s, l := d.robot, &d.steps[leg], &d.body.limbs[leg]
	// At first the estimate still holds the force of the stance. A joint's stop would pass for the ground.
	if !r.Gait.Adaptive || s.elapsed < d.touch.joints.Delay+3*joints.Smoothing || r.atStop(l) || d.touch.legs[leg].inGap() {
		return
	}
	force, threshold := d.touch.forces[leg], d.touch.threshold(r)
	stride := level(s.arc.to.Sub(s.arc.from))
	against := -force.Dot(stride) / max(stride.Norm(), 0.1*r.StanceHeight)
	stalled := l.footVelocity.Dot(stride)*s.pattern.swingTime() < stride.Dot(stride)/2
	// A foot that is still rising gets past most things, and its motors are at their limits, where the model errs most.
	if s.resisted += dt; against < max(1.5*threshold, force[2]) || !stalled || s.progress < ascent {
		s.resisted = 0
	}
	switch {
	case s.resisted > joints.Smoothing/2 && !s.cutShort && s.progress < 0.9:
		d.stumble(leg, stride)
	case force[2] > max(threshold, against) && s.progress > descent:
		// A foot that sinks as fast as it should has met nothing but an error in the measurements.
		if _, v, _ := d.path(leg); l.footVelocity[2] > 0.7*v[2] {
			s.begin(bearing)
		}
	case !s.cutShort && s.progress < arrival:
		d.touch.learn(r, leg, dt)
	}
}

// stumble takes a blocked foot higher, or if it is coming down already, sets it down short of the obstacle.
// The next steps of all feet are high.
func (d *driver) stumble(leg int, stride spatial.Vec) {
	r, s := d.robot, &d.steps[leg]
	d.wary = r.warySpan()
	if s.progress < descent {
		r.heighten(&s.arc)
		return
	}
	s.cutShort = true
	back := d.body.limbs[leg].foot.Sub(stride.Limit(0.05 * r.StanceHeight))
	s.arc.from[0], s.arc.from[1], s.arc.to[0], s.arc.to[1] = back[0], back[1], back[0], back[1]
}

func (r *robot) heighten(c *arc) { c.height, c.steep = max(c.height, highStep*r.StanceHeight), true }

// warySpan is how far the robot goes until all its feet have passed what one has met, m.
func (r *robot) warySpan() float64 { return 2*r.underThigh(0)[0] + 1.5*r.StanceHeight }

// feels says that a foot is on the ground. That takes less force than a swing's threshold, as the leg is nearly still.
func (d *driver) feels(leg int) bool { return d.touch.forces[leg][2] > 0.6*d.touch.threshold(d.robot) }

// probingForce is the least with which a foot presses until it has been felt, N.
func (d *driver) probingForce() float64 { return 1.15 * d.touch.threshold(d.robot) }

// watchStance has a foot reach for the ground if it sinks without meeting it, and learns from one that has met it.
func (d *driver) watchStance(leg int, dt float64) {
	const sinking, patience, settled = 0.15, 0.025, 0.04 // brisk speeds, s, s
	r, s, l := d.robot, &d.steps[leg], &d.body.limbs[leg]
	switch {
	case !r.Gait.Adaptive:
		s.planted = true
	case d.feels(leg):
		s.planted, s.adrift = true, 0
		d.grip.watch(r, &d.ground, l, d.touch.forces[leg], s.elapsed, dt)
		// In a flying trot it is mostly the trunk that has come down early.
		if s.elapsed > settled && s.elapsed < 2*settled && l.foot[2]-s.arc.to[2] > highGround*r.StanceHeight && s.pattern.duty > 0.5 {
			d.wary = r.warySpan()
		}
	case l.footVelocity[2] < -sinking*r.briskSpeed() || r.room(l) == 0:
		if s.adrift += dt; s.adrift > patience {
			d.reach(leg)
		}
	}
}
