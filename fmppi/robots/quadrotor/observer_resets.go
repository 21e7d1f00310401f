package quadrotor

import (
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// touch is for a robot that something else carries. The rotors must not fight its torque, nor the figures learn from it.
func (o *observer) touch() {
	o.angularBias, o.filter.angularBias = spatial.Vec{}, spatial.Vec{}
	o.doubt()
}

// loseRotor goes on without a rotor, and forgets what has been made of its absence so far.
func (o *observer) loseRotor(lost int, sound *figures, measured *body) {
	f := &o.filter
	o.speeds[lost], o.speedsByLag[lost] = 0, 0
	f.linearBias, f.angularBias, f.figures = o.trim.linear, o.trim.angular, *sound
	f.take(*measured)
	o.linearBias, o.angularBias, o.figures = f.linearBias, f.angularBias, f.figures
}

// unlearn takes back the last seconds' learning. Measurements that jump, or are replaced, may have been wrong for that long.
func (o *observer) unlearn(r *robot, m *robots.Measurement) {
	o.filter.measures = measuredParts(m)
	o.refigure(r, r, o.earlier[0], &o.newest().effort)
	o.earlier[1], o.filter.noise, o.filter.samples = o.earlier[0], [4]float64{}, 0
	o.angularBias, o.filter.angularBias = o.trim.angular, o.trim.angular
	o.filter.doubtAll(r)
	o.filter.take(o.filter.body)
}

// rest is for a robot that is about to leave the ground. The push that it has from there will end at once.
func (o *observer) rest() {
	o.filter.loosen(linearError+2, square(0.2*spatial.Gravity))
	o.doubtLeft = 2 * longestStep
}

// assume starts from a thrust scale and a disturbance that are known from another's flying.
func (o *observer) assume(r *robot, scale float64, disturbance spatial.Vec) {
	f := &o.filter
	if r.learns() {
		f.figures[thrustScale] = scale
		f.figures.bound(r)
	}
	f.linearBias = disturbance.Limit(spatial.Gravity / 2)
	o.estimate, o.earlier = f.estimate, [2]figures{f.figures, f.figures}
}

// accelerations returns those that the estimate expects of an effort.
func (e *estimate) accelerations(r *robot, now *effort) (linear, angular spatial.Vec) {
	return e.pushed(now[0], now[rotorPace]), r.driven(&e.figures, now).Add(r.freeSpin(&e.figures, e.spin)).Sub(times(r.rateGains(&e.figures), e.rateLoop.spin))
}

// remodel goes over to other parameters. Where they change a figure, what has been learned is forgotten.
func (o *observer) remodel(old, r *robot) {
	if o.count == 0 || old.learns() == r.learns() && old.Airframe.equal(&r.Airframe) {
		return
	}
	declared := r.declared()
	after := r.drive.effortOf(&declared, &o.speeds, &o.speedsByLag)
	o.refigure(old, r, declared, &after)
	o.filter.doubtAll(r)
	o.earlier = [2]figures{o.figures, o.figures}
	o.ring[0], o.count = logEntry{time: o.newest().time, effort: after}, 1
}

// refigure goes over to other figures and another present effort, and has the disturbance take up the difference.
func (o *observer) refigure(old, r *robot, next figures, now *effort) {
	for _, e := range [...]*estimate{&o.estimate, &o.filter.estimate} {
		oldLinear, oldAngular := e.accelerations(old, &o.newest().effort)
		e.figures = next
		linear, angular := e.accelerations(r, now)
		e.linearBias, e.angularBias = e.linearBias.Add(oldLinear.Sub(linear)), e.angularBias.Add(oldAngular.Sub(angular))
	}
}
