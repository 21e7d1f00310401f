package quadrotor

import (
	"fmt"
	"math"
	"slices"

	"github.com/fmppi/fmppi/fmppi/robots"
)

// rotorDrive takes each rotor's speed.
type rotorDrive struct{ *robot }

func (r rotorDrive) describe(model *robots.Model) {
	n := len(r.rotors)
	model.Wiring, model.InputUnit = robots.Rotors, r.inputUnit()
	model.InputMin, model.InputMax = make([]float64, n), slices.Repeat([]float64{r.Airframe.MaxSpeed}, n)
	for i := range n {
		model.StateNames[rotorSpeeds+i] = fmt.Sprint("rotor", i)
	}
}

func (r *robot) idleSpeed() float64 { return r.Landing.Idle * r.hoverSpeed }

func (r rotorDrive) inputUnit() float64 {
	if r.Cost.Relative {
		return r.hoverSpeed
	}
	return 1
}

func (rotorDrive) writeLagging(o *observer, entries []float64) { copy(entries, o.speeds[:]) }

func (r rotorDrive) effortOf(_ *figures, speeds, speedsByLag *[maxRotors]float64) (e effort) {
	for i := range r.rotors {
		for axis, acceleration := range r.rotors[i].acceleration {
			e[axis] += acceleration * speeds[i] * speeds[i]
			e[byLag+axis] += acceleration * 2 * speeds[i] * speedsByLag[i]
		}
		e[rotorPace] += speeds[i]
	}
	e[rotorPace] /= r.hoverSpeed * float64(len(r.rotors))
	return e
}

func (r rotorDrive) thrust(_ *figures, speeds *[maxRotors]float64) float64 {
	return r.wrenchOf(speeds[:])[0]
}

func (r rotorDrive) fullLift(f *figures) float64 {
	return (r.weight + r.spare[0]) / r.Airframe.Mass * f[thrustScale]
}

func (r rotorDrive) hover(_ *figures, speeds []float64) { r.airframe.hover(speeds) }

func (r rotorDrive) idle(speeds []float64) {
	for i := range speeds {
		speeds[i] = r.idleSpeed()
	}
}

func (r rotorDrive) inputsFor(_ *figures, speeds []float64, wanted wrench) {
	r.speedsFor(speeds, wanted)
	r.keepAttitude(speeds, square(r.idleSpeed()), square(r.Airframe.MaxSpeed))
}

func (rotorDrive) blame() (limit, oscillation string) {
	return "robot.rotors.max_speed", "robot.inertia, robot.rotors.time_constant and robot.rotors.delay"
}

func (r rotorDrive) checkFigures(f *filter, s *suspicion) {
	scale, gain, constant := f.figures[thrustScale], (f.figures[rollGain]+f.figures[pitchGain])/2, r.Airframe.ThrustConstant
	// Wind and a sagging battery change the thrust by a tenth or two.
	s.consider("robot.rotors.thrust_constant, or else robot.mass,", scale*constant, constant, f.spread(thrustScale)*constant, 0.22*constant)
	// Weak rotors give less torque too, so the inertia is to blame only for what is wrong either way.
	set := r.inertia[0][0]
	seems := set / gain
	if math.Abs(math.Log(scale/gain)) < math.Abs(math.Log(gain)) {
		seems *= scale
	}
	s.consider("robot.inertia", seems, set, seems*min(f.spread(rollGain), f.spread(pitchGain))/gain, 0.35*min(seems, set))
	// A flight hardly tells a lag from a delay, so neither is blamed unless their sum is wrong too.
	const leastTime = 0.012 // s
	if lag, a := r.lag(&f.figures), &r.Airframe; math.Abs(lag+f.figures[commandDelay]-a.TimeConstant-a.Delay) >= leastTime {
		s.consider("robot.rotors.time_constant", lag, a.TimeConstant, lag*f.spread(lagRatio), max(0.35*min(lag, a.TimeConstant), leastTime))
		s.consider("robot.rotors.delay", f.figures[commandDelay], a.Delay, f.spread(commandDelay), leastTime)
	}
}
