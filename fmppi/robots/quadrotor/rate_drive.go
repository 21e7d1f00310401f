package quadrotor

import (
	"errors"
	"math"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// rateDrive is a flight controller. Its inputs are a throttle from 0 to 1, and then the three body rates.
//
// The thrust follows the throttle with the rotors' lag, and goes as a power of it. The torque follows the error in the
// rates with the same lag. That needs no figures of the rotors, so the airframe is a stand-in whose torques are angular accelerations.
type rateDrive struct{ *robot }

// usualRateLoop is the first guess at a flight controller's bandwidth about each axis, rad/s. The gains scale it.
var usualRateLoop = spatial.Vec{20, 20, 10}

const (
	// fastestRate bounds the commanded rates, rad/s. It is within what flight controllers allow a pilot in acrobatic flight.
	fastestRate = 6.0
	// leastThrottle keeps the logarithm of the throttle finite.
	leastThrottle = 1e-3
)

// takesRates reports whether command.output names a link to a flight controller.
func (q *quadrotor) takesRates() bool { return q.Output == "body_rates" || q.Output == "mavros" }

// rateAirframe returns the stand-in, with the torque of a usual multirotor to spare.
func (q *quadrotor) rateAirframe() (*airframe, error) {
	if !q.Cost.Relative {
		return nil, errors.New("command.output " + q.Output + " needs solver.relative, as its inputs are no rotor speeds")
	}
	f, unit := &q.Airframe, spatial.Mat{{1}, {1: 1}, {2: 1}}
	a := &airframe{inertia: unit, inverseInertia: unit, weight: f.Mass * spatial.Gravity, radius: f.clearRadius(), rateLoop: usualRateLoop}
	a.inputs, a.thrusting, a.topInput, a.beliefs = 4, 1, 1, rateBeliefs
	a.leastLift = max(q.Landing.Idle, 0.01) * spatial.Gravity
	a.spare = wrench{a.weight * (1/f.HoverThrottle - 1), 100, 100, 10}
	return a, nil
}

func (r rateDrive) describe(model *robots.Model) {
	most := r.mostRates()
	model.Wiring = robots.BodyRates
	copy(model.StateNames[rotorSpeeds:], []string{"throttle", "rate_error_x", "rate_error_y", "rate_error_z"})
	model.InputMin, model.InputMax = []float64{0, -most[0], -most[1], -most[2]}, []float64{1, most[0], most[1], most[2]}
	units := r.units()
	model.InputScales = units[:]
}

// units are the change in each input that counts as much as a hover speed does on every rotor of a usual airframe.
func (r rateDrive) units() [4]float64 {
	return [...]float64{2 * r.Airframe.HoverThrottle / usualPower, tiltUnit, tiltUnit, yawUnit}
}

const tiltUnit, yawUnit = 8, 3 // rad/s

func (r rateDrive) mostRates() spatial.Vec {
	return spatial.Vec{fastestRate, fastestRate, spatial.Clamp(2*r.Limits.YawRate, 1, fastestRate)}
}

// leastInFlight leaves the flight controller some thrust to steer with.
func (r rateDrive) leastInFlight() float64 {
	return max(r.Landing.Idle*r.Airframe.HoverThrottle, leastThrottle)
}

// liftOf is the thrust over the mass at a throttle, before the figure thrustScale.
func (r rateDrive) liftOf(f *figures, throttle float64) float64 {
	return spatial.Gravity * math.Pow(max(throttle, leastThrottle)/r.Airframe.HoverThrottle, f[thrustPower])
}

// throttleFor is the inverse of liftOf.
func (r rateDrive) throttleFor(f *figures, lift float64) float64 {
	return r.Airframe.HoverThrottle * math.Pow(max(lift, 0)/spatial.Gravity, 1/f[thrustPower])
}

func (r rateDrive) hoverThrottle(f *figures) float64 {
	return r.throttleFor(f, spatial.Gravity/f[thrustScale])
}

func (rateDrive) writeLagging(o *observer, entries []float64) {
	misses := spatial.Vec(o.speeds[1:]).Sub(o.rateLoop.spin)
	entries[0] = o.speeds[0]
	copy(entries[1:], misses[:])
}

func (r rateDrive) effortOf(f *figures, inputs, inputsByLag *[maxRotors]float64) (e effort) {
	throttle := max(inputs[0], leastThrottle)
	e[0] = r.liftOf(f, throttle)
	for i, rate := range r.rateLoop {
		e[1+i], e[byLag+1+i] = rate*inputs[1+i], rate*inputsByLag[1+i]
	}
	e[rotorPace] = math.Sqrt(e[0] * f[thrustScale] / spatial.Gravity)
	e[byLag] = e[0] * f[thrustPower] * inputsByLag[0] / throttle
	e[byPower] = e[0] * math.Log(throttle/r.Airframe.HoverThrottle)
	return e
}

func (r rateDrive) thrust(settled *figures, inputs *[maxRotors]float64) float64 {
	return r.Airframe.Mass * r.liftOf(settled, inputs[0]) * settled[thrustScale]
}

func (r rateDrive) fullLift(f *figures) float64 { return r.liftOf(f, 1) * f[thrustScale] }

func (r rateDrive) hover(f *figures, inputs []float64) {
	clear(inputs)
	inputs[0] = min(r.hoverThrottle(f), 1)
}

// idle leaves the idling to the flight controller. ArduPilot takes any more throttle for a take-off.
func (rateDrive) idle(inputs []float64) { clear(inputs) }

func (r rateDrive) inputsFor(f *figures, inputs []float64, wanted wrench) {
	rates := over(spatial.Vec(wanted[1:]), r.rateLoop)
	inputs[0] = r.throttleFor(f, wanted[0]/r.Airframe.Mass)
	copy(inputs[1:], rates[:])
	r.saturate(inputs)
}

// saturate keeps the axis about which the body tilts.
func (r rateDrive) saturate(inputs []float64) {
	tilting, yaw := spatial.Vec{inputs[1], inputs[2]}.Limit(fastestRate), r.mostRates()[2]
	inputs[0], inputs[1], inputs[2], inputs[3] = spatial.Clamp(inputs[0], r.leastInFlight(), 1), tilting[0], tilting[1], spatial.Clamp(inputs[3], -yaw, yaw)
}

func (rateDrive) blame() (limit, oscillation string) {
	return "full throttle", "the flight controller's rate loop, and robot.rotors.delay"
}

// checkFigures leaves the timing out, which nobody is asked to know of a flight controller.
func (r rateDrive) checkFigures(f *filter, s *suspicion) {
	seems, set := r.hoverThrottle(&f.figures), r.Airframe.HoverThrottle
	s.consider("command.hover_throttle", seems, set, seems*f.spread(thrustScale)/f.figures[thrustScale], 0.25*set)
}
