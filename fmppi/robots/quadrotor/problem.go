package quadrotor

import (
	"math"
	"slices"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// Where the parts of a step's parameters start. They describe the reference.
const (
	wantedPosition        = 0
	wantedVelocity        = 3
	wantedAcceleration    = 6
	wantedHeading         = 9 // w and z of its quaternion
	wantedYawRate         = 11
	stepTime              = 12 // from the start of the plan
	stepSpan              = 13 // the longer of the steps before and after
	obstacleNear          = 14 // at the last step: 1 with an obstacle within reach, else 0
	wantedYawAcceleration = 15
	params                = 16
)

func (r *robot) problem() fmppi.Problem {
	return fmppi.Problem{
		States: r.states(), Inputs: len(r.rotors), Params: params, Quaternions: []int{attitude},
		Dynamics: r.dynamics, Cost: r.cost, TerminalCost: r.terminalCost, Baseline: r.baseline, Clip: r.clip,
		ObstacleCost: r.obstacleCost, ObstacleSize: obstacleSize,
		Explore: []int{position, position + 1},
	}
}

var up = expr.ConstVec3([3]float64{2: spatial.Gravity})

func (r *robot) dynamics(s fmppi.Stage) []expr.Scalar {
	p, v := expr.Vec3(s.State[position:]), expr.Vec3(s.State[velocity:])
	q, omega := expr.Quat(s.State[attitude:]), expr.Vec3(s.State[angularVelocity:])
	meanSpeeds, nextSpeeds := r.spinRotors(s)
	lift, spin := r.accelerations(meanSpeeds, omega)
	linearBias, angularBias := r.disturbance(s)
	nextOmega := omega.Add(spin.Add(angularBias).Mul(s.Dt))
	accelerate := func(thrust expr.Vec3) expr.Vec3 { return v.Add(linearBias.Sub(up).Mul(s.Dt)).Add(thrust) }

	var nextP, nextV expr.Vec3
	var nextQ expr.Quat
	if r.Integrator == "euler" {
		nextQ = q.Integrate(nextOmega, s.Dt)
		nextV = accelerate(axis(q).Mul(lift.Mul(s.Dt)))
		nextP = p.Add(nextV.Mul(s.Dt))
	} else {
		half := s.Dt.Scale(0.5)
		nextQ = q.Integrate(omega.Add(nextOmega), half)
		nextV = accelerate(axis(q).Add(axis(nextQ)).Mul(lift.Mul(half)))
		nextP = p.Add(v.Add(nextV).Mul(half))
	}
	return slices.Concat(nextP[:], nextV[:], nextQ[:], nextOmega[:], nextSpeeds, s.State[r.force():])
}

// axis returns the body's z axis in the world.
func axis(q expr.Quat) expr.Vec3 { return q.Matrix().Transpose()[2] }

// spinRotors returns the rotors' mean speeds over the step, and their speeds after it.
func (r *robot) spinRotors(s fmppi.Stage) (mean, next []expr.Scalar) {
	speeds := s.State[rotorSpeeds:r.force()]
	if !r.MotorLag || r.Airframe.TimeConstant < 1e-4 {
		return s.Input, speeds
	}
	constants := s.Dt.Scale(1 / r.Airframe.TimeConstant)
	left := expr.Exp(constants.Neg())
	meanLeft := expr.Const(1).Sub(left).Div(constants)
	for i, command := range s.Input {
		gap := speeds[i].Sub(command)
		mean, next = append(mean, command.Add(gap.Mul(meanLeft))), append(next, command.Add(gap.Mul(left)))
	}
	return mean, next
}

// accelerations returns the thrust over the mass, and I⁻¹ (τ − ω × I ω).
func (r *robot) accelerations(speeds []expr.Scalar, omega expr.Vec3) (lift expr.Scalar, spin expr.Vec3) {
	for i, rotor := range r.rotors {
		squared := speeds[i].Square()
		lift = lift.Add(squared.Scale(rotor.effect[0] / r.Airframe.Mass))
		spin = spin.Add(expr.ConstVec3(r.inverseInertia.MulVec(spatial.Vec(rotor.effect[1:]))).Mul(squared))
	}
	// The gyroscopic term is a quadratic form in ω. Summed by its six products, most of which have no weight.
	var units spatial.Mat
	for i := range 3 {
		units[i][i] = 1
		for j := range i + 1 {
			a, b := spatial.Vec(units[i]), spatial.Vec(units[j])
			torque := a.Cross(r.inertia.MulVec(b))
			if i != j {
				torque = torque.Add(b.Cross(r.inertia.MulVec(a)))
			}
			spin = spin.Sub(expr.ConstVec3(r.inverseInertia.MulVec(torque)).Mul(omega[i].Mul(omega[j])))
		}
	}
	return lift, spin
}

func (r *robot) disturbance(s fmppi.Stage) (linearBias, angularBias expr.Vec3) {
	if !r.Observer {
		return linearBias, angularBias
	}
	return expr.Vec3(s.State[r.force():]), expr.Vec3(s.State[r.torque():])
}

// trimThrust returns the thrust over the mass that follows the reference against the disturbance.
func (r *robot) trimThrust(s fmppi.Stage) (thrust expr.Vec3, size expr.Scalar) {
	linearBias, _ := r.disturbance(s)
	thrust = expr.Vec3(s.Params[wantedAcceleration:]).Add(up).Sub(linearBias)
	thrust[2] = expr.Max(thrust[2], expr.Const(0.2*spatial.Gravity))
	return thrust, expr.Sqrt(thrust.Dot(thrust))
}

// trimSpeeds is the input that holds the reference. With no disturbance and no acceleration it hovers.
func (r *robot) trimSpeeds(s fmppi.Stage) []expr.Scalar {
	_, size := r.trimThrust(s)
	_, angularBias := r.disturbance(s)
	angularBias[2] = angularBias[2].Sub(s.Params[wantedYawAcceleration])
	var speeds []expr.Scalar
	for _, rotor := range r.rotors {
		byAngularBias := expr.ConstVec3(r.inertia.MulVec(spatial.Vec(rotor.share[1:])))
		squared := size.Scale(rotor.share[0] * r.Airframe.Mass).Sub(byAngularBias.Dot(angularBias))
		speeds = append(speeds, expr.Sqrt(expr.Max(squared, expr.Const(0.005*r.hoverSpeed*r.hoverSpeed))))
	}
	return speeds
}

// trimAttitude turns the body to the wanted heading, and then tilts it the shortest way to the trim thrust.
func (r *robot) trimAttitude(s fmppi.Stage) expr.Quat {
	thrust, size := r.trimThrust(s)
	tilt := expr.Quat{size.Add(thrust[2]), thrust[1].Neg(), thrust[0]}.Normalize()
	return tilt.Mul(expr.Quat{0: s.Params[wantedHeading], 3: s.Params[wantedHeading+1]})
}

// baseline is the input about which the solver samples: the trim, and optionally a gentle feedback that keeps
// a long rollout from toppling. The spline can undo that feedback, so it shapes the search more than the result.
func (r *robot) baseline(s fmppi.Stage) []expr.Scalar {
	speeds := r.trimSpeeds(s)
	if r.Stabiliser == 0 {
		return speeds
	}
	_, v, turn, omega := r.errors(s)
	// The loop must stay slow beside the step and the motors, and within the torque.
	tilt := expr.Min(expr.Const(r.Stabiliser*r.agility()), expr.Const(0.6).Div(s.Dt.Offset(r.Airframe.TimeConstant)))
	frequency := expr.Vec3{tilt, tilt, expr.Min(tilt, expr.Const(r.yawFrequency()))}
	braking := tilt.Scale(0.3)
	facing := expr.Quat{0: s.Params[wantedHeading], 3: s.Params[wantedHeading+1].Neg()}.Matrix().MulVec(v)
	lean := expr.Vec3{facing[1].Neg(), facing[0]}.Mul(braking.Scale(1 / spatial.Gravity))
	var spin expr.Vec3
	for i, f := range frequency {
		angle := turn[0].Mul(turn[i+1]).Scale(2).Add(lean[i])
		spin[i] = angle.Mul(f.Square()).Add(omega[i].Mul(f.Scale(1.6)))
	}
	for i, rotor := range r.rotors {
		perSquare := 0.5 / math.Sqrt(rotor.share[0]*r.weight)
		bySpin := expr.ConstVec3(r.inertia.MulVec(spatial.Vec(rotor.share[1:])).Scale(perSquare))
		speeds[i] = speeds[i].Sub(bySpin.Dot(spin)).Sub(v[2].Mul(braking.Scale(rotor.share[0] * r.Airframe.Mass * perSquare)))
	}
	return speeds
}

func (r *robot) clip(s fmppi.Stage) []expr.Scalar {
	var clipped []expr.Scalar
	for _, speed := range s.Input {
		clipped = append(clipped, expr.Clamp(speed, r.idleSpeed(), r.Airframe.MaxSpeed))
	}
	return clipped
}

// strainThreshold is how far a rotor may be from its trim with no strain, as a share of the hover speed.
const strainThreshold = 0.25

func (r *robot) cost(s fmppi.Stage) expr.Scalar {
	w := &r.Cost
	fade := expr.Const(1)
	if w.FadeTime > 0 {
		fade = fade.Div(s.Params[stepTime].Scale(1 / w.FadeTime).Square().Square().Offset(1))
	}
	total := r.trackingCost(s, fade, w.Position, w.Velocity, w.Attitude, w.AngularVelocity)
	for i, trim := range r.trimSpeeds(s) {
		effort := s.Input[i].Sub(trim)
		strain := expr.Max(expr.Const(0), expr.Abs(effort).Scale(1/r.hoverSpeed).Offset(-strainThreshold))
		total = total.Add(effort.Square().Scale(w.Input / (r.inputUnit() * r.inputUnit()))).Add(strain.Square().Scale(w.Strain))
	}
	// Near the limit, this difference of cosines is the angle beyond it.
	sin, cos := math.Sincos(r.Limits.Tilt)
	beyond := axis(expr.Quat(s.State[attitude:]))[2].Offset(-cos).Scale(-1 / sin)
	if w.Tilt > 0 {
		// Toppling is no better than a collision, and must not be the way to avoid one.
		const toppling = 0.3
		total = total.Add(expr.Indicator(expr.Const(toppling).Less(beyond)).Scale(2 * w.Collision))
	}
	return total.Add(expr.Max(expr.Const(0), beyond).Square().Scale(w.Tilt))
}

func (r *robot) terminalCost(s fmppi.Stage) expr.Scalar {
	w := &r.Cost
	short := flat(s.State[position:]).Sub(flat(s.Params[wantedPosition:]))
	behind := expr.Max(expr.Const(0), expr.Sqrt(short.Dot(short).Offset(1e-6)).Offset(-maxGuideOffset))
	return r.trackingCost(s, expr.Const(1), w.FinalPosition, w.FinalVelocity, w.FinalAttitude, w.FinalAngularVelocity).Add(behind.Square().Mul(s.Params[obstacleNear].Scale(w.Progress)))
}

// errors returns how far the state is from the reference.
func (r *robot) errors(s fmppi.Stage) (p, v expr.Vec3, turn expr.Quat, omega expr.Vec3) {
	return expr.Vec3(s.State[position:]).Sub(expr.Vec3(s.Params[wantedPosition:])),
		expr.Vec3(s.State[velocity:]).Sub(expr.Vec3(s.Params[wantedVelocity:])),
		r.trimAttitude(s).Conj().Mul(expr.Quat(s.State[attitude:])),
		expr.Vec3(s.State[angularVelocity:]).Sub(expr.Vec3{2: s.Params[wantedYawRate]})
}

// trackingCost is the paper's ℓ_goal, about a reference that may move.
func (r *robot) trackingCost(s fmppi.Stage, fade expr.Scalar, onPosition, onVelocity, onAttitude, onSpin [3]float64) expr.Scalar {
	p, v, turn, omega := r.errors(s)
	// The error quaternion's imaginary part is half the rotation vector, to second order.
	onHalfTurn := spatial.Vec(onAttitude).Scale(4)
	return expr.WeightedSquares(onPosition[:2], p[:2]).Mul(fade).Add(
		expr.WeightedSquares(slices.Concat(onPosition[2:], onVelocity[:], onHalfTurn[:], onSpin[:]), slices.Concat(p[2:], v[:], turn[1:], omega[:])))
}
