package quadruped

import (
	"math"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// fill rolls the reference out over the horizon.
func (t *task) fill(request *fmppi.Request, times []float64, target twist) {
	r, origin := t.robot, t.body.center
	put(request.Origin, origin)
	anchor, heading, height, motion := t.anchor, t.heading, t.height, t.twist
	cone := r.coneOn(&t.ground, t.report.gripLost)
	excess, limits := t.yielded(), t.limits()
	for k, row := range request.Params {
		dt := times[k] - times[max(k-1, 0)]
		motion = motion.approach(target, dt, &limits)
		heading += motion.yawRate * dt
		v := turn(motion.velocity, heading).Add(excess.Scale(math.Exp(-times[k] / (yieldTime * r.fallTime()))))
		anchor = anchor.Add(v.Scale(dt))
		v[2] = t.ground.slope.Dot(v)
		if t.posture == upright {
			rise := riseRate * r.StanceHeight
			height += within(t.goalHeight()-height, rise*dt)
			v[2] += within((t.goalHeight()-height)/0.1, rise)
		}
		roll, pitch := t.ground.tilt(heading)
		put(row[targetParams+position:], t.ground.under(anchor).Add(spatial.Vec{2: height}).Sub(origin))
		put(row[targetParams+velocity:], v)
		put(row[targetParams+attitude:], spatial.Vec{roll, pitch, heading})
		put(row[targetParams+angularVelocity:], spatial.FromEuler(roll, pitch, 0).Conj().Rotate(spatial.Vec{2: motion.yawRate}))
		t.fillFeet(row, t.time+times[k], origin)
		if cone.fill(row); t.jumping() {
			row[shareParam] *= t.fillJump(row, t.time+times[k], origin)
		}
		if r.whole != nil {
			t.fillLegs(row, t.time+times[k], origin)
		}
	}
}

// yieldTime is the time constant with which the footholds are expected to cancel a push, in fall times.
const yieldTime = 2.5

// yielded is the part of an error in velocity that the plan leaves to the footholds. Two feet that fought it would tip the trunk.
func (t *task) yielded() spatial.Vec {
	r, b := t.robot, &t.body
	if !r.Gait.Adaptive || t.gait.over(t.time) {
		return spatial.Vec{}
	}
	excess := level(b.velocity).Sub(turn(t.twist.velocity, t.heading))
	return excess.Sub(excess.Limit((pushSpeed + t.gait[1].sway()) * r.briskSpeed()))
}

func (t *task) fillFeet(row []float64, when float64, origin spatial.Vec) {
	count := 0.0
	for leg := range legCount {
		foot, down := t.footing(leg, when)
		row[contactParams+leg] = flag(down)
		count += flag(down)
		put(row[footParams+3*leg:], foot.Sub(origin))
	}
	row[shareParam] = 1 / (max(count, 1) * t.gait.supported(when))
}

// footing is where a foot is at a time and whether it is down: as the gait has it, unless the driver has felt otherwise.
func (t *task) footing(leg int, when float64) (foot spatial.Vec, down bool) {
	const search = 0.04 // s in which a foot that reaches is expected to find the ground
	s, ok := t.gait.next(leg, t.time)
	landedEarly := ok && t.robot.Gait.Adaptive && t.report.planted[leg] != 0 && t.time > (s.lift+s.land)/2
	if landedEarly && when < s.lift+s.pattern.period {
		return t.robot.sole(t.body.limbs[leg].foot), true
	}
	return t.footAt(leg, when), t.gait.down(leg, when) && (t.report.feet[leg] != reaching || when >= t.time+search)
}

// footAt is where a foot stands at a time, or will when its swing ends.
func (t *task) footAt(leg int, when float64) spatial.Vec {
	b := &t.body
	s, ok := t.gait.next(leg, when)
	if !ok || when < s.lift {
		// It is down. Look for the last swing since the measurement.
		ok = false
		for from, n := b.time, 0; n < 16; n++ {
			earlier, found := t.gait.next(leg, from)
			if !found || earlier.lift > when {
				break
			}
			s, ok, from = earlier, true, earlier.land+1e-3
		}
	}
	if !ok {
		return t.robot.sole(b.limbs[leg].foot)
	}
	return t.robot.foothold(leg, s.pattern, s.land-b.time, b, &t.ground, &t.reference)
}
