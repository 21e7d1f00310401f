package quadruped

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

const (
	// The trunk travels so many stance heights over a foot before the steps quicken, and at most.
	easyStride, longestStride = 0.72, 1.05
	// An error in velocity above this is taken for a push, and twice as much for a hard one, in brisk speeds.
	pushSpeed = 0.12
	// After a hard push, stance and swing last so many fall times.
	hurriedStance, hurriedSwing = 0.48, 0.7
	// Among obstacles they last this much longer than usual, and the robot keeps to so many brisk speeds.
	waryStance, warySwing, warySpeed = 1.35, 1.4, 0.28
)

// sweep is the speed at which a twist moves the feet under the trunk. Sideways they have half the room, and less on a narrow track.
func (r *robot) sweep(t twist) float64 {
	sideways := math.Abs(t.velocity[1]) + math.Abs(t.yawRate)*r.underThigh(0)[0]
	return math.Hypot(t.velocity[0], 2*sideways/r.easy.width)
}

// topSweep is the fastest that the gait allows.
func (r *robot) topSweep() float64 {
	stride := longestStride
	if r.easy.onThreeLegs() {
		stride = easyStride
	}
	return stride * r.StanceHeight / (r.quickest() * r.easy.stanceTime())
}

// topSideways is lower than the stride alone would allow, because the legs must not cross.
func (r *robot) topSideways() float64 { return r.easy.width * min(r.topSweep()/2, 0.4*r.briskSpeed()) }

// quickest is the least share of its time that a stance may shrink to.
func (r *robot) quickest() float64 {
	switch {
	case !r.Gait.Adaptive:
		return 1
	case r.mayFly():
		return 0.4
	}
	return 0.85
}

// mayFly says that the gait's duty factor may fall. A walk or a pace keeps its own.
func (r *robot) mayFly() bool { return r.Gait.Type == "trot" }

// leisure is a pattern's swing time as a share of that at low speed.
func (r *robot) leisure(p *pattern) float64 {
	if !r.easy.sameSteps(p) {
		return 1
	}
	return p.swingTime() / r.easy.swingTime()
}

// timed returns the gait's pattern with another swing time and, if it may have, stance time.
func (r *robot) timed(stance, swing float64) pattern {
	p := r.easy
	if r.mayFly() {
		p.duty = spatial.Clamp(stance/(stance+swing), leastDuty, mostDuty)
	}
	p.period = spatial.Clamp(swing/(1-p.duty), shortestPeriod, longestPeriod)
	return p
}

// atSpeed returns the pattern for a sweep. The stance shortens so that the stride fits the legs, and the swing
// hardly can, so a trot goes over to a flying one.
func (r *robot) atSpeed(sweep float64) pattern {
	share := spatial.Clamp(easyStride*r.StanceHeight/(sweep*r.easy.stanceTime()), r.quickest(), 1)
	swingShare := share
	if r.mayFly() {
		swingShare = math.Pow(share, 0.3)
	}
	return r.timed(share*r.easy.stanceTime(), swingShare*r.easy.swingTime())
}

// mayRetime says that a gait goes on, and with the steps of gait.type, which are the ones that atSpeed times.
func (r *robot) mayRetime(g *gait) bool {
	going := g.pattern()
	return going.period > 0 && r.easy.sameSteps(&going)
}

// keepCadence times the steps for the speed, for any push and for the ground.
func (t *task) keepCadence(dt float64) {
	const dutyRate = 3 // 1/s; a leap would begin or end a swing at once
	r, going := t.robot, t.gait.pattern()
	if !r.mayRetime(&t.gait) {
		t.hurry = 0
		return
	}
	p := r.atSpeed(r.sweep(t.twist))
	if r.Gait.Adaptive {
		p = t.adapt(p, dt)
		t.awaitGround(dt)
	}
	t.gait.retime(t.time, p.period, going.duty+within(p.duty-going.duty, dutyRate*dt))
}

// adapt quickens a pattern after a push, and slows it for high steps.
func (t *task) adapt(p pattern, dt float64) pattern {
	const lengthwise, calming = 0.3, 0.5 // the weight of a push along the trunk, where the feet are far apart; s
	r, b := t.robot, &t.body
	excess := turn(level(b.velocity), -b.yaw).Sub(t.twist.velocity)
	excess[0] *= lengthwise
	t.hurry = max(spatial.Clamp((excess.Norm()/r.briskSpeed()-p.sway())/pushSpeed-1, 0, 1), t.hurry-dt/calming)

	stance, swing := p.stanceTime(), p.swingTime()
	shortStance, shortSwing := min(stance, hurriedStance*r.fallTime()), min(swing, hurriedSwing*r.fallTime())
	if t.report.wary > 0 {
		stance, swing = waryStance*stance, warySwing*swing
	}
	return r.timed(stance+t.hurry*(shortStance-stance), swing+t.hurry*(shortSwing-swing))
}

// awaitGround stops the gait's clock while a foot has not found the ground and others are about to leave it.
func (t *task) awaitGround(dt float64) {
	missing, leaving := false, false
	for leg, doing := range t.report.feet {
		s, _ := t.gait.next(leg, t.time)
		if doing == swinging && s.lift <= t.time {
			return
		}
		planted := t.report.planted[leg] != 0
		missing = missing || !planted
		leaving = leaving || planted && s.lift < t.time+dt && t.time < (s.lift+s.land)/2
	}
	if !missing || !t.informed {
		t.waitedFor = 0
	} else if leaving && t.waitedFor < longestWait*t.robot.fallTime() {
		t.waitedFor += dt
		t.gait[1].start += dt
	}
}
