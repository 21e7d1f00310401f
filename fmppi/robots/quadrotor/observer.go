package quadrotor

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// observer estimates the rotors' speeds, the unmodelled force and torque, and a state with less noise and
// less delay than the odometry's. It integrates what the model says the commands did, and blames the
// odometry's disagreement partly on noise and partly on a disturbance.
type observer struct {
	speeds [maxRotors]float64
	// linearBias, in the world, and angularBias, in the body, are the disturbance as accelerations.
	linearBias, angularBias spatial.Vec
	// filtered is the state at the newest measurement, and present that state brought forward to the tick.
	filtered, present body
	measured          impulse
	// silence is the time since a measurement last came.
	silence float64
	trim    trim

	// history is a ring of the model's impulses at the last ticks.
	history [historyLength]impulse
	ticks   int
}

// trim is the lasting part of the disturbance: its mean over the last seconds.
type trim struct {
	linear, angular spatial.Vec
	span            float64
}

const (
	// Beyond a silence of reckonAfter the state goes on tick by tick, and beyond longGap the disturbance fades to the trim, s.
	reckonAfter, longGap = 0.06, 0.2
	trimMemory, fadeTime = 3.0, 0.5
)

// historyLength covers the age of a measurement: 0.25 s at 500 Hz.
const historyLength = 128

// impulse is the change in velocity and spin that the model gives from the start until a time.
type impulse struct {
	time           float64
	velocity, spin spatial.Vec
}

// The filter is never further than this from the odometry. Larger errors are no noise, and are believed at once.
const (
	positionGate, velocityGate = 0.02, 0.15
	attitudeGate, spinGate     = 0.03, 0.5
)

// restart takes the measurement as it is, and keeps the disturbance.
func (o *observer) restart(tick *robots.Tick) {
	o.filtered = bodyOf(tick.State)
	o.present, o.measured = o.filtered, impulse{time: tick.Measurement.Time}
	o.history[0], o.ticks, o.silence = impulse{time: tick.Time}, 1, 0
}

// spin moves the rotors' speeds toward the command in force, and returns their mean wrench meanwhile.
func (o *observer) spin(r *robot, tick *robots.Tick) wrench {
	left, meanLeft := 0.0, 0.0
	if tick.Dt == 0 {
		left, meanLeft = 1, 1
	} else if constants := tick.Dt / r.Airframe.TimeConstant; constants < 100 {
		left = math.Exp(-constants)
		meanLeft = (1 - left) / constants
	}
	var mean [maxRotors]float64
	for i, command := range tick.Last.Input {
		gap := o.speeds[i] - command
		mean[i], o.speeds[i] = command+gap*meanLeft, command+gap*left
	}
	return r.wrenchOf(mean[:])
}

// update takes one tick in flight, over which the rotors exerted a wrench.
func (o *observer) update(r *robot, tick *robots.Tick, exerted wrench) {
	if o.ticks == 0 || tick.Jumped || tick.Time < o.newest().time || tick.Measurement.Time < o.measured.time {
		o.restart(tick)
		return
	}
	b, before := &o.present, *o.newest()
	midway := b.attitude.Mul(spatial.FromRotationVector(b.spin.Scale(tick.Dt / 2)))
	linear := midway.Rotate(spatial.Vec{2: exerted[0] / r.Airframe.Mass}).Sub(spatial.Vec{2: spatial.Gravity})
	angular := r.inverseInertia.MulVec(spatial.Vec(exerted[1:]).Sub(b.spin.Cross(r.inertia.MulVec(b.spin))))
	now := impulse{tick.Time, before.velocity.Add(linear.Scale(tick.Dt)), before.spin.Add(angular.Scale(tick.Dt))}
	o.history[o.ticks%historyLength] = now
	o.ticks++

	if o.silence += tick.Dt; tick.Fresh {
		then := o.impulseAt(tick.Measurement.Time)
		if dt := then.time - o.measured.time; dt < longGap {
			o.correct(r, o.predict(&o.filtered, &o.measured, &then), bodyOf(tick.State), dt)
			o.updateTrim(dt)
		} else {
			o.filtered = bodyOf(tick.State)
		}
		o.measured, o.silence = then, 0
	}
	if o.silence < reckonAfter {
		o.present = o.predict(&o.filtered, &o.measured, &now)
		return
	}
	o.present = o.predict(b, &before, &now)
	o.present.attitude = o.present.attitude.Normalize()
	if share := min(tick.Dt/fadeTime, 1); o.silence > longGap {
		o.linearBias, o.angularBias = spatial.Mix(o.linearBias, o.trim.linear, share), spatial.Mix(o.angularBias, o.trim.angular, share)
	}
}

func (o *observer) updateTrim(dt float64) {
	if t := &o.trim; dt > 0 {
		t.span = min(t.span+dt, trimMemory)
		t.linear, t.angular = spatial.Mix(t.linear, o.linearBias, dt/t.span), spatial.Mix(t.angular, o.angularBias, dt/t.span)
	}
}

func (o *observer) newest() *impulse { return &o.history[(o.ticks-1)%historyLength] }

func (o *observer) impulseAt(time float64) impulse {
	later := o.newest()
	for back := 2; back <= min(o.ticks, historyLength) && time < later.time; back++ {
		earlier := &o.history[(o.ticks-back)%historyLength]
		if earlier.time <= time {
			share := (time - earlier.time) / (later.time - earlier.time)
			return impulse{time, spatial.Mix(earlier.velocity, later.velocity, share), spatial.Mix(earlier.spin, later.spin, share)}
		}
		later = earlier
	}
	return impulse{time, later.velocity, later.spin}
}

// predict brings a state forward from the time of one impulse to that of another.
func (o *observer) predict(from *body, since, to *impulse) body {
	dt := max(to.time-since.time, 0)
	next := body{
		velocity: from.velocity.Add(to.velocity.Sub(since.velocity)).Add(o.linearBias.Scale(dt)),
		spin:     from.spin.Add(to.spin.Sub(since.spin)).Add(o.angularBias.Scale(dt)),
	}
	next.position = from.position.Add(spatial.Mix(from.velocity, next.velocity, 0.5).Scale(dt))
	next.attitude = from.attitude.Mul(spatial.FromRotationVector(spatial.Mix(from.spin, next.spin, 0.5).Scale(dt)))
	return next
}

func (o *observer) correct(r *robot, predicted, measured body, dt float64) {
	linear, angular := gainsFor(r.Bandwidth, dt), gainsFor(r.AngularBandwidth, dt)
	velocityError := measured.velocity.Sub(predicted.velocity).Limit(velocityGate)
	spinError := measured.spin.Sub(predicted.spin).Limit(spinGate)
	attitudeError := predicted.attitude.Conj().Mul(measured.attitude).RotationVector().Limit(attitudeGate)
	o.filtered = body{
		position: measured.position.Sub(measured.position.Sub(predicted.position).Limit(positionGate).Scale(linear.poseKept)),
		velocity: measured.velocity.Sub(velocityError.Scale(linear.rateKept)),
		attitude: measured.attitude.Mul(spatial.FromRotationVector(attitudeError.Scale(-angular.poseKept))),
		spin:     measured.spin.Sub(spinError.Scale(angular.rateKept)),
	}
	// What the rotors could never answer is a contact, and must not wind the estimate up.
	o.linearBias = o.linearBias.Add(velocityError.Scale(linear.disturbance)).Limit(0.8 * spatial.Gravity)
	for i, spare := range r.spareSpin() {
		o.angularBias[i] = spatial.Clamp(o.angularBias[i]+spinError[i]*angular.disturbance, -0.7*spare, 0.7*spare)
	}
}

// gains put all of the filter's poles at its bandwidth, for any time between measurements.
type gains struct{ poseKept, rateKept, disturbance float64 }

func gainsFor(bandwidth, dt float64) gains {
	if dt <= 0 {
		return gains{1, 1, 0}
	}
	pole := math.Exp(-bandwidth * dt)
	return gains{pole, pole * pole, (1 - pole) * (1 - pole) / dt}
}
