package quadruped

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// What a foot is doing.
const (
	bearing  = iota // it is down
	swinging        // it follows an arc to its next foothold
	reaching        // it has not found the ground where that was expected, and sinks until it does
)

// step is what a foot is doing. A swing, once begun, runs until the foot is down, whatever later references say.
type step struct {
	doing float64
	// elapsed is the time at that, s.
	elapsed, sinceSwing float64

	// Of the last swing: the time until the gait ends it, and how far along it is. Neither minds a leap of the clock.
	left, progress float64
	pattern        pattern
	arc            arc
	// held says that the leg is a raised one, whose swing waits at its start.
	held bool
	// aside is how far a whole-body plan moves the foot from the arc.
	aside spatial.Vec
	// cutShort says that something has blocked it too late to go over, and resisted for how long something has, s.
	cutShort bool
	resisted float64

	// planted says that a foot which is down has been felt to be so, and adrift is for how long it has sunk unfelt.
	planted bool
	adrift  float64
}

func (s *step) begin(doing float64) { s.doing, s.elapsed, s.planted, s.adrift = doing, 0, false, 0 }

// longestWait is how long a step may be put off for a foot that has not found the ground, in fall times.
const longestWait = 0.8

// schedule starts steps as the gait says, ends them as the ground says, and keeps their footholds up to date.
func (d *driver) schedule(tick *robots.Tick) {
	now := tick.Time
	for leg := range d.steps {
		s := &d.steps[leg]
		s.elapsed, s.sinceSwing, s.left = s.elapsed+tick.Dt, s.sinceSwing+tick.Dt, s.left-tick.Dt
		next, ok := d.gait.next(leg, now)
		due := ok && now >= next.lift
		s.held = s.held && due && next.holds(leg, now)
		switch {
		case s.held:
			s.left = s.pattern.swingTime()
			d.holdUp(leg, tick.Dt)
		case s.doing == swinging:
			// The planner may hurry the gait, or slow it.
			if due && math.Abs(next.land-now-s.left) < s.pattern.swingTime()/2 && s.progress < 0.9 {
				s.left = next.land - now
			}
			d.advanceSwing(leg, tick.Dt)
		// A swing that is heard of too late to finish is left out, and one that has ended early is not repeated.
		case due && now < (next.lift+next.land)/2 && s.left < next.pattern.swingTime()/4 && d.mayLift(leg, now):
			d.lift(leg, next, now)
		case s.doing == reaching:
			if d.feels(leg) {
				s.begin(bearing)
			}
		default:
			d.watchStance(leg, tick.Dt)
		}
	}
	d.touch.joints.Refit()
	// Wariness also wears off on the spot.
	d.wary = max(0, d.wary-tick.Dt*max(d.twist.velocity.Norm(), 0.2*d.robot.briskSpeed()))
}

// mayLift says that the other feet are ready to take over from this one.
func (d *driver) mayLift(leg int, now float64) bool {
	for other := range d.steps {
		s := &d.steps[other]
		late := s.doing != swinging && !s.planted && s.sinceSwing < longestWait*d.robot.fallTime()
		if d.steps[leg].planted && late || s.doing == swinging && d.gait.down(other, now) {
			return false
		}
	}
	return !d.lifting.suspected()
}

func (d *driver) lift(leg int, next swing, now float64) {
	r, s := d.robot, &d.steps[leg]
	*s = step{doing: swinging, left: min(next.land-now, next.pattern.swingTime()), pattern: *next.pattern, held: next.holds(leg, now)}
	s.arc = r.swingArc(d.body.limbs[leg].foot, d.foothold(leg), &s.pattern, d.wary > 0)
}

func (r *robot) swingArc(from, to spatial.Vec, p *pattern, wary bool) arc {
	c := arc{from: from, to: to, height: r.Gait.StepHeight * r.StanceHeight}
	if p.leaps() {
		// The feet must be above the box's edge after a third of the way, and after two.
		c.height, c.steep = 0.75*math.Abs(to[2]-from[2])+0.35*r.StanceHeight, true
		return c
	}
	if wary {
		r.heighten(&c)
	}
	// A quicker swing is lower, so that it takes no more torque.
	c.height = min(c.height, max(r.Gait.StepHeight, highStep/2)*r.StanceHeight*square(r.leisure(p)))
	return c
}

// foothold is where the centre of a swinging foot should land.
func (d *driver) foothold(leg int) spatial.Vec {
	r, b, s := d.robot, &d.body, &d.steps[leg]
	hold := r.foothold(leg, &s.pattern, s.left, b, &d.ground, &d.reference).Add(spatial.Vec{2: r.FootRadius})
	// A knee that is nearly straight must whip to move its foot at all. Ground that is further down is reached for, slowly.
	thigh := b.attitude.Rotate(b.limbs[leg].pose.Joints[1].Sub(r.CenterOfMass)).Add(b.center)
	hold[2] = max(hold[2], thigh[2]-0.9*r.Reach())
	return hold
}

func (d *driver) advanceSwing(leg int, dt float64) {
	r, s := d.robot, &d.steps[leg]
	s.sinceSwing = 0
	s.progress += (1 - s.progress) * dt / max(s.left+dt, dt, 1e-9)
	if !s.cutShort {
		s.arc.to = spatial.Mix(s.arc.to, d.foothold(leg), lag(dt, 0.02))
	}
	if s.left > 0 {
		d.watchSwing(leg, dt)
		return
	}
	// Ground is mostly where it is expected, and waiting to feel it would delay every stance.
	s.begin(bearing)
	if r.Gait.Adaptive && !d.feels(leg) && (d.lifting.suspected() || r.room(&d.body.limbs[leg]) < 1) {
		d.reach(leg)
	}
}

func (d *driver) reach(leg int) {
	d.steps[leg].begin(reaching)
	d.steps[leg].arc.to = d.body.limbs[leg].foot
}

// contacts says which feet are down.
func (d *driver) contacts() (down [legCount]bool) {
	for leg := range down {
		down[leg] = d.steps[leg].doing == bearing
	}
	return down
}

// planted says which of those have been felt.
func (d *driver) planted() (down [legCount]bool) {
	for leg := range down {
		down[leg] = d.steps[leg].planted
	}
	return down
}

func (d *driver) stepping(now float64) bool {
	for leg := range d.steps {
		if d.steps[leg].doing == swinging {
			return true
		}
	}
	return !d.gait.over(now)
}
