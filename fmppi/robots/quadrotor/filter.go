package quadrotor

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"gonum.org/v1/gonum/floats"
)

// Where the parts of the filter's error start. The first four are measured.
const (
	positionError = 3 * iota
	velocityError
	attitudeError
	spinError
	linearError
	angularError
	figureError
	errorSize = figureError + figureCount
)

// filter is an extended Kalman filter of the body's motion, the disturbance and the figures. It runs at the time of the
// measurements, which may be well before the tick.
type filter struct {
	estimate
	covariance errorMatrix
	// column is room for one of its columns.
	column [errorSize]float64
	// noise is the variance of each measured part, as so many samples show it.
	noise   [4]float64
	samples float64
	// innovation is how far the last measurement was from what was expected, in the parts that it measures.
	innovation [4]spatial.Vec
	measures   [4]bool
	// surprised says that it was further than noise and the filter's own doubt explain.
	surprised bool
	// lastTimed are the figures as of the last great change in the timing.
	lastTimed figures
	// learning says that the figures may change.
	learning   bool
	excitation excitation
}

var (
	// leastNoise is the standard deviation below which no measured part is trusted, in m, m/s, rad and rad/s.
	leastNoise = [4]float64{0.001, 0.01, 0.002, 0.02}
	// gates are how far the filter may stay from a measurement. Larger errors are no noise, and are believed at once.
	gates = [4]float64{0.02, 0.15, 0.03, 0.5}
)

// poseSlip is how far a pose may leave the integral of its measured rates in a second, in m and rad. An estimator's
// rates can be biased, and its poses must then win.
var poseSlip = [2]float64{0.0015, 0.012}

// settleTime is how long the thrust scale takes to relieve the vertical disturbance, s.
const settleTime = 2.0

// start forgets all but some figures, as before a flight.
func (f *filter) start(r *robot, known *figures, measured body) {
	f.estimate, f.excitation, f.noise, f.samples = estimate{figures: *known}, excitation{}, [4]float64{}, 0
	f.doubtAll(r)
	f.take(measured)
}

// doubtAll makes the disturbance and the figures as uncertain as before a flight.
func (f *filter) doubtAll(r *robot) {
	for i, spare := range r.spareSpin() {
		f.loosen(linearError+i, square(0.5))
		f.loosen(angularError+i, square(0.02*spare))
	}
	for i, b := range r.beliefs {
		f.loosen(figureError+i, square(b.spread))
	}
	f.lastTimed = f.figures
	// A wrong inertia is mostly wrong about both axes.
	const roll, pitch = figureError + rollGain, figureError + pitchGain
	f.covariance[roll][pitch], f.covariance[pitch][roll] = 0.9*f.covariance[roll][roll], 0.9*f.covariance[roll][roll]
}

// take believes a measurement whatever came before.
func (f *filter) take(measured body) {
	f.body, f.innovation, f.rateLoop = measured, [4]spatial.Vec{}, rateLoopState{spin: measured.spin}
	for i := range linearError {
		f.noise[i/3] = max(f.noise[i/3], square(leastNoise[i/3]))
		if f.loosen(i, f.noise[i/3]); !f.measures[i/3] {
			f.loosen(i, square(gates[i/3]))
		}
	}
}

// loosen gives an entry a variance, and no correlation with any other.
func (f *filter) loosen(entry int, variance float64) {
	for i := range errorSize {
		f.covariance[entry][i], f.covariance[i][entry] = 0, 0
	}
	f.covariance[entry][entry] = variance
}

// spread is a figure's standard deviation.
func (f *filter) spread(figure int) float64 {
	return math.Sqrt(f.covariance[figureError+figure][figureError+figure])
}

// offsets returns how far each measured part of a body is from another's.
func (b *body) offsets(from *body) [4]spatial.Vec {
	return [4]spatial.Vec{
		b.position.Sub(from.position), b.velocity.Sub(from.velocity),
		from.attitude.Conj().Mul(b.attitude).RotationVector(), b.spin.Sub(from.spin),
	}
}

func (b *body) shift(offsets *[4]spatial.Vec) {
	b.position, b.velocity, b.spin = b.position.Add(offsets[0]), b.velocity.Add(offsets[1]), b.spin.Add(offsets[3])
	b.attitude = b.attitude.Mul(spatial.FromRotationVector(offsets[2])).Normalize()
}

// measuredParts leaves out a velocity or a spin that is derived from the poses, and so has nothing to add to them.
func measuredParts(m *robots.Measurement) [4]bool {
	return [...]bool{true, !m.Derived[0], true, !m.Derived[1]}
}

// correct takes a measurement that has come dt after the last.
func (f *filter) correct(r *robot, measured *body, dt float64) {
	const noiseMemory, unlikely = 1.0, 8 // s, standard deviations
	const looseGate, firstGuess = 5, 20  // gates, and the samples that the least noise counts for
	f.samples++
	offsets, p := measured.offsets(&f.body), &f.covariance
	f.surprised = false
	for part, offset := range offsets {
		if !f.measures[part] {
			offsets[part] = offset.Limit(looseGate * gates[part])
			continue
		}
		gate := max(gates[part], 5*math.Sqrt(f.noise[part]))
		offsets[part] = offset.Limit(gate)
		unexplained := square(min(offset.Norm(), unlikely*math.Sqrt(f.noise[part]))) - p[3*part][3*part] - p[3*part+1][3*part+1] - p[3*part+2][3*part+2]
		f.noise[part] += max(min(dt/noiseMemory, 0.05), 1/(f.samples+firstGuess)) * (unexplained/3 - f.noise[part])
		f.noise[part] = max(f.noise[part], square(leastNoise[part]))
		for i, value := range offset {
			f.surprised = f.surprised || square(value) > square(unlikely)*(p[3*part+i][3*part+i]+f.noise[part])
		}
	}
	f.innovation = offsets

	moving := figureError
	if f.learning && !f.surprised {
		moving = errorSize
	}
	var change [errorSize]float64
	for entry := range linearError {
		if part := entry / 3; f.measures[part] {
			f.update(&change, entry, offsets[part][entry%3], moving)
		}
	}
	p.mirror()
	for part := range offsets {
		offsets[part] = offsets[part].Sub(spatial.Vec(change[3*part:])).Scale(-1)
	}
	f.rateLoop.correct(r, &f.figures, spatial.Vec(change[spinError:]), dt)
	f.body = *measured
	f.shift(&offsets)
	// What the rotors could never answer is a contact, and must not wind the estimate up.
	f.linearBias = f.linearBias.Add(spatial.Vec(change[linearError:])).Limit(0.8 * spatial.Gravity)
	for i, spare := range r.spareSpin() {
		f.angularBias[i] = spatial.Clamp(f.angularBias[i]+change[angularError+i], -0.7*spare, 0.7*spare)
	}
	for i := range f.figures {
		f.figures[i] += change[figureError+i]
	}
	f.figures.bound(r)
	f.checkTiming(r)
}

// checkTiming allows for a great change in the rotors' timing. The motion is far from linear in that, and with the
// wrong timing the rotors seem weak. So their gains are learned afresh.
func (f *filter) checkTiming(r *robot) {
	const great = 0.006 // s
	timing := func(figures *figures) float64 { return figures[commandDelay] + r.lag(figures)/2 }
	// A rate loop shows its timing too faintly: each change would let the next one be greater.
	if r.takesRates() || math.Abs(timing(&f.figures)-timing(&f.lastTimed)) < great {
		return
	}
	for _, gain := range [...]int{rollGain, pitchGain} {
		f.figures[gain] = max(f.figures[gain], f.lastTimed[gain])
	}
	for _, i := range [...]int{rollGain, pitchGain, commandDelay} {
		variance := &f.covariance[figureError+i][figureError+i]
		*variance = max(*variance, square(r.beliefs[i].spread)/2)
	}
	f.lastTimed = f.figures
}

// update takes one measured entry. The errors from the index moving on are only allowed for, and stay as they are.
// It keeps up only the lower triangle of the covariance.
func (f *filter) update(change *[errorSize]float64, entry int, offset float64, moving int) {
	p := &f.covariance
	column := &f.column
	for i := range column {
		column[i] = p[max(i, entry)][min(i, entry)]
	}
	weight := 1 / (column[entry] + f.noise[entry/3])
	offset -= change[entry]
	for i := range p {
		gain := column[i] * weight
		if i < moving {
			change[i] += gain * offset
		}
		columns := min(i+1, moving)
		floats.AddScaled(p[i][:columns], -gain, column[:columns])
	}
}

// errorMatrix has a row and a column for each entry of the error.
type errorMatrix [errorSize][errorSize]float64

// mirror copies the lower triangle to the upper.
func (p *errorMatrix) mirror() {
	for i := range p {
		for j := range i {
			p[j][i] = p[i][j]
		}
	}
}
