package quadrotor

import (
	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// bandwidth is that of the rate loop about an axis.
func (r rateDrive) bandwidth(s fmppi.Stage, axis int) expr.Scalar {
	return r.figure(s, rollGain+axis).Scale(r.rateLoop[axis])
}

func (r rateDrive) lagOf(s fmppi.Stage) expr.Scalar {
	if !r.lags() {
		return expr.Const(shortestLag)
	}
	return expr.Max(expr.Exp(r.figure(s, lagRatio)).Scale(r.Airframe.TimeConstant), expr.Const(shortestLag))
}

// exponential returns a and b such that exp(Z) ≈ a I + b Z, for a 2×2 matrix Z with a trace and a determinant. It is Padé's
// approximant of order (1, 2), which settles in steps far longer than the rate loop takes, as the plan's later ones are.
func exponential(trace, determinant expr.Scalar) (a, b expr.Scalar) {
	p, q := determinant.Scale(-1.0/6).Offset(1), trace.Scale(1.0/6).Offset(-2.0/3)
	sum, product := p.Add(q.Mul(trace)), q.Mul(determinant)
	inverse := expr.Const(1).Div(p.Mul(sum).Add(q.Mul(product)))
	return sum.Add(product.Scale(1.0 / 3)).Mul(inverse), p.Scale(1.0 / 3).Sub(q).Mul(inverse)
}

func (r rateDrive) step(s fmppi.Stage) (next driveStep) {
	var mean []expr.Scalar
	mean, next.lagging = r.followInputs(s)
	share := expr.Max(mean[0], expr.Const(leastThrottle)).Scale(1 / r.Airframe.HoverThrottle)
	weights := expr.Exp(expr.Log(share).Mul(r.figure(s, thrustPower))).Mul(r.figure(s, thrustScale))
	next.lift, next.pace = weights.Scale(spatial.Gravity), expr.Sqrt(weights)

	_, angularBias := r.disturbance(s)
	var meanSpin expr.Vec3
	constants := s.Dt.Div(r.lagOf(s))
	for i := range meanSpin {
		// The spin and the lagging error are taken from where they would settle.
		turns, steadyError := r.bandwidth(s, i).Mul(s.Dt), angularBias[i].Div(r.bandwidth(s, i)).Neg()
		steadySpin := s.Input[1+i].Sub(steadyError)
		spin, miss := s.State[angularVelocity+i].Sub(steadySpin), s.State[rotorSpeeds+1+i].Sub(steadyError)
		a, b := exponential(constants.Neg(), turns.Mul(constants))
		nextSpin, nextMiss := a.Mul(spin).Add(b.Mul(turns).Mul(miss)), a.Mul(miss).Sub(b.Mul(constants).Mul(spin.Add(miss)))
		next.spin[i], next.lagging = steadySpin.Add(nextSpin), append(next.lagging, steadyError.Add(nextMiss))
		meanSpin[i] = steadySpin.Sub(nextSpin.Sub(spin).Div(turns)).Sub(nextMiss.Sub(miss).Div(constants))
	}
	next.attitude = expr.Quat(s.State[attitude:]).Integrate(meanSpin, s.Dt)
	return next
}

func (r rateDrive) trim(s fmppi.Stage) []expr.Scalar {
	lift, spin := r.trimEffort(s)
	weights := expr.Max(lift.Scale(1/spatial.Gravity), expr.Const(leastThrottle))
	inputs := []expr.Scalar{expr.Exp(expr.Log(weights).Div(r.figure(s, thrustPower))).Scale(r.Airframe.HoverThrottle)}
	for i, rate := range r.rateLoop {
		inputs = append(inputs, spin[i].Scale(1/rate))
	}
	return inputs
}

// stabilised leaves the damping of the turn to the flight controller.
func (r rateDrive) stabilised(s fmppi.Stage) []expr.Scalar {
	inputs := r.trim(s)
	f := r.stabiliser(s, expr.Max(r.lagOf(s), expr.Const(1).Div(r.bandwidth(s, 0))))
	inputs[0] = inputs[0].Sub(inputs[0].Mul(f.climb).Mul(f.braking).Div(r.figure(s, thrustPower).Scale(spatial.Gravity)))
	for i, frequency := range f.frequency {
		inputs[1+i] = inputs[1+i].Sub(f.angle[i].Mul(frequency.Scale(1 / stabiliserDamping)))
	}
	return inputs
}

func (r rateDrive) inputCosts(s fmppi.Stage) (effort, strain expr.Scalar) {
	const rotors = 4 // of the usual airframe that the units stand for
	for i, trim := range r.trim(s) {
		distance := s.Input[i].Sub(trim).Scale(1 / r.units()[i])
		effort, strain = effort.Add(distance.Square()), strain.Add(strainOf(distance))
	}
	return effort.Scale(rotors * r.Cost.Input), strain.Scale(rotors * r.Cost.Strain)
}

func (r rateDrive) clip(s fmppi.Stage) []expr.Scalar {
	clipped := []expr.Scalar{expr.Clamp(s.Input[0], r.leastInFlight(), 1)}
	for i, most := range r.mostRates() {
		clipped = append(clipped, expr.Clamp(s.Input[1+i], -most, most))
	}
	return clipped
}
