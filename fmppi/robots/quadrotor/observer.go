package quadrotor

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// observer gives the law a state with less noise and less delay than the odometry's, and the disturbance.
// It brings the filter's estimate forward, through what the model says of the commands since, to when the next command acts.
type observer struct {
	rotorLog
	filter filter
	// filtered is the filter's time on the log's clock, and silence the time since a measurement last came.
	filtered, silence float64
	// interval is the usual time between measurements, and age the usual age of one when it comes.
	interval, age float64
	// estimate is the result. It takes up each correction over easeTime, so that no command has a step.
	estimate
	trim  trim
	rates rateCheck
	// turbulence is that of the force and of the torque.
	turbulence [2]turbulence
	// doubtLeft is how much longer the measurements must not teach the figures.
	doubtLeft float64
	// earlier are the figures at the last two checkpoints, of which the newer was sinceCheckpoint ago.
	earlier         [2]figures
	sinceCheckpoint float64
	ticks           int
}

// trim is the lasting part of the disturbance: its mean over the last seconds.
type trim struct {
	linear, angular spatial.Vec
	// lift is the mean thrust over the mass in that span.
	lift, span float64
}

// torqueAt scales the torque with the lift, since a lasting one comes from uneven rotors or a load off the centre.
func (t *trim) torqueAt(lift float64) spatial.Vec {
	return t.angular.Scale(lift / max(t.lift, spatial.Gravity/2))
}

const (
	// Beyond a silence of reckonAfter the filter goes on tick by tick, and beyond longGap the force fades to the trim, s.
	reckonAfter, longGap = 0.06, 0.2
	trimMemory, fadeTime = 3.0, 0.5
	easeTime             = 0.035
	checkpointInterval   = 1.5
	// blowTime is how long after a measurement that surprises the filter its figures stay as they are.
	blowTime = 0.1
	// oldest bounds the age of a measurement, s.
	oldest = 0.35
)

// start takes the measurement as it is, and knows only what the parameters say. Those say too little of a flight
// controller, so what has been learned of one is kept, as it was before the last flight began to end.
func (o *observer) start(r *robot, tick *robots.Tick) {
	known := r.declared()
	if r.takesRates() && r.learns() {
		known = o.earlier[0]
	}
	o.filter.start(r, &known, bodyOf(tick.State))
	o.trim, o.turbulence, o.earlier = trim{}, [2]turbulence{}, [2]figures{o.filter.figures, o.filter.figures}
	o.restart(tick)
}

// restart takes the measurement as it is, and keeps the disturbance and the figures.
func (o *observer) restart(tick *robots.Tick) {
	o.filter.measures = measuredParts(tick.Measurement)
	o.filter.take(bodyOf(tick.State))
	o.rates = rateCheck{}
	o.estimate, o.filtered, o.silence, o.ticks = o.filter.estimate, o.measuredAt(tick), 0, 1
	o.age = o.newest().time - o.filtered
}

func (o *observer) measuredAt(tick *robots.Tick) float64 {
	return o.newest().time - spatial.Clamp(tick.Time-tick.Measurement.Time, -longestStep, oldest)
}

// doubt keeps the figures as they are for a while, since the robot may be touching something, or the measurements be drifting.
func (o *observer) doubt() { o.doubtLeft = 0.25 }

// update takes one tick in flight. The log must have that tick already.
func (o *observer) update(r *robot, tick *robots.Tick, keenness float64) {
	f, now := &o.filter, o.newest().time
	if tick.Jumped {
		o.restart(tick)
		o.doubt()
		return
	}
	o.ticks++
	if o.sinceCheckpoint += tick.Dt; o.sinceCheckpoint > checkpointInterval {
		o.earlier, o.sinceCheckpoint = [2]figures{o.earlier[1], f.figures}, 0
	}
	o.silence, o.doubtLeft = o.silence+tick.Dt, max(o.doubtLeft-tick.Dt, 0)
	f.learning = r.learns() && o.doubtLeft == 0
	if tick.Fresh {
		o.measure(r, tick, keenness)
	} else if o.silence > reckonAfter {
		o.predict(r, tick.Dt, keenness)
		o.rates = rateCheck{}
		// The noise in the torque would soon tilt the robot, so that fades first.
		if f.angularBias = spatial.Mix(f.angularBias, o.trim.torqueAt(o.lift()), min(tick.Dt/reckonAfter, 1)); o.silence > longGap {
			f.linearBias = spatial.Mix(f.linearBias, o.trim.linear, min(tick.Dt/fadeTime, 1))
		}
	}
	best, from := f.estimate, o.filtered-f.figures[commandDelay]
	o.bringOn(r, &best, from, now-from)
	o.bringOn(r, &o.estimate, now-tick.Dt, tick.Dt)
	// Easing goes by the model, which a robot that has had to back off cannot trust.
	o.ease(&best, math.Exp(-tick.Dt*max(keenness, 1/(keenness*keenness*keenness))/easeTime))
}

func (o *observer) measure(r *robot, tick *robots.Tick, keenness float64) {
	measured, at := bodyOf(tick.State), o.measuredAt(tick)
	dt := at - o.filtered
	o.predict(r, dt, keenness)
	if o.silence > longGap || dt < -longestStep {
		o.filter.take(measured)
		o.rates = rateCheck{}
	} else {
		const memory = 20 // measurements
		o.interval += (o.silence - o.interval) / memory
		o.age += (o.newest().time - at - o.age) / memory
		if o.filter.measures[spinError/3] && o.rates.mend(&measured, o.filter.noise[attitudeError/3], dt) {
			o.doubt()
			o.filter.learning, o.turbulence[1] = false, turbulence{}
		}
		before := o.filter.figures
		if o.filter.correct(r, &measured, o.silence); o.filter.surprised {
			o.doubtLeft = max(o.doubtLeft, blowTime)
		}
		o.turbulence[0].follow(&o.filter, velocityError, o.silence, 3)
		o.turbulence[1].follow(&o.filter, spinError, o.silence, 15)
		change, loop := o.filter.figures[lagRatio]-before[lagRatio], &o.filter.rateLoop
		o.changeLag(r, change)
		loop.spin = loop.spin.Add(loop.byLag.Scale(change))
		o.updateTrim(r, &before, o.silence)
	}
	o.filtered, o.silence = at, 0
}

func (o *observer) predict(r *robot, span, keenness float64) {
	wander := o.wander(r, keenness)
	o.walk(o.filtered-o.filter.figures[commandDelay], span, func(mean, slope effort, dt float64) {
		o.filter.predict(r, &mean, &slope, dt, &wander)
	})
	o.filtered += span
}

func (o *observer) bringOn(r *robot, e *estimate, from, span float64) {
	o.walk(from, span, func(mean, _ effort, dt float64) { e.advance(r, &mean, dt) })
}

// ease moves the result toward the best estimate, and keeps a share of their difference.
func (o *observer) ease(best *estimate, kept float64) {
	offsets := o.offsets(&best.body)
	for part, offset := range offsets {
		offsets[part] = offset.Limit(gates[part]).Scale(kept)
	}
	o.body = best.body
	o.shift(&offsets)
	o.rateLoop.spin = spatial.Mix(best.rateLoop.spin, o.rateLoop.spin, kept)
	o.linearBias, o.angularBias = spatial.Mix(best.linearBias, o.linearBias, kept), spatial.Mix(best.angularBias, o.angularBias, kept)
	for i, figure := range best.figures {
		o.figures[i] = figure + kept*(o.figures[i]-figure)
	}
}

// updateTrim also takes from the trim what the figures have come to explain since they were as before.
func (o *observer) updateTrim(r *robot, before *figures, dt float64) {
	if t, f := &o.trim, &o.filter.figures; dt > 0 {
		t.linear[2] -= spatial.Gravity * (1 - before[thrustScale]/f[thrustScale])
		t.angular = t.angular.Sub(r.imbalance(f).Sub(r.imbalance(before)).Scale(spatial.Gravity / f[thrustScale]))
		t.span = min(t.span+dt, trimMemory)
		t.lift += (o.lift() - t.lift) * dt / t.span
		t.linear, t.angular = spatial.Mix(t.linear, o.filter.linearBias, dt/t.span), spatial.Mix(t.angular, o.filter.angularBias, dt/t.span)
	}
}

// lift is the thrust over the mass.
func (o *observer) lift() float64 { return o.newest().effort[0] * o.figures[thrustScale] }

// outside is the acceleration that neither the thrust nor gravity gives.
func (o *observer) outside() spatial.Vec {
	return o.pushed(0, o.newest().effort[rotorPace]).Add(o.linearBias)
}
