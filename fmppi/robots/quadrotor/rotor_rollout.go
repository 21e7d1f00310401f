package quadrotor

import (
	"math"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

func (r rotorDrive) step(s fmppi.Stage) (next driveStep) {
	q, omega := expr.Quat(s.State[attitude:]), expr.Vec3(s.State[angularVelocity:])
	speeds, nextSpeeds := r.followInputs(s)
	lift, spin := r.accelerations(s, speeds, omega)
	_, angularBias := r.disturbance(s)
	next.lift, next.pace = lift, expr.Sum(speeds...).Scale(1/(r.hoverSpeed*float64(len(r.rotors))))
	next.spin, next.lagging = omega.Add(spin.Add(angularBias).Mul(s.Dt)), nextSpeeds
	if r.Integrator == "euler" {
		next.attitude = q.Integrate(next.spin, s.Dt)
	} else {
		next.attitude = q.Integrate(omega.Add(next.spin), s.Dt.Scale(0.5))
	}
	return next
}

// accelerations returns the thrust over the mass, and I⁻¹ (τ − ω × I ω) less the rotors' damping.
func (r rotorDrive) accelerations(s fmppi.Stage, speeds []expr.Scalar, omega expr.Vec3) (lift expr.Scalar, spin expr.Vec3) {
	for i, rotor := range r.rotors {
		squared := speeds[i].Square()
		lift = lift.Add(squared.Scale(rotor.acceleration[0]))
		spin = spin.Add(expr.ConstVec3(spatial.Vec(rotor.acceleration[1:])).Mul(squared))
	}
	for i, drag := range [...]int{dragAlong, dragAlong, dragAcross} {
		spin[i] = spin[i].Mul(r.figure(s, rollGain+i)).Sub(omega[i].Mul(r.figure(s, drag).Scale(r.dragLever[i])))
	}
	spin = spin.Add(r.imbalanceOf(s).Mul(lift))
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
	return lift.Mul(r.figure(s, thrustScale)), spin
}

func (r rotorDrive) trim(s fmppi.Stage) (speeds []expr.Scalar) {
	lift, spin := r.trimEffort(s)
	for _, rotor := range r.rotors {
		bySpin := expr.ConstVec3(r.inertia.MulVec(spatial.Vec(rotor.share[1:])))
		squared := lift.Scale(rotor.share[0] * r.Airframe.Mass).Add(bySpin.Dot(spin))
		speeds = append(speeds, expr.Sqrt(expr.Max(squared, expr.Const(0.005*r.hoverSpeed*r.hoverSpeed))))
	}
	return speeds
}

func (r rotorDrive) stabilised(s fmppi.Stage) []expr.Scalar {
	speeds := r.trim(s)
	// Slow motors are driven harder, so that they seem to lag by little more than the step does.
	lag := expr.Exp(r.figure(s, lagRatio)).Scale(r.Airframe.TimeConstant)
	hastened, haste := lag, expr.Const(1)
	if r.lags() {
		hastened = expr.Min(lag, s.Dt.Scale(0.5).Offset(0.01))
		reached := func(lag expr.Scalar) expr.Scalar { return expr.Const(1).Sub(expr.Exp(s.Dt.Div(lag).Neg())) }
		haste = reached(hastened).Div(reached(lag))
	}
	f := r.stabiliser(s, hastened)
	var spin expr.Vec3
	for i, frequency := range f.frequency {
		spin[i] = f.angle[i].Mul(frequency.Square()).Add(f.spin[i].Mul(frequency.Scale(stabiliserDamping))).Div(r.figure(s, rollGain+i))
	}
	for i, rotor := range r.rotors {
		perSquare := 0.5 / math.Sqrt(rotor.share[0]*r.weight)
		bySpin := expr.ConstVec3(r.inertia.MulVec(spatial.Vec(rotor.share[1:])).Scale(perSquare))
		speeds[i] = speeds[i].Sub(bySpin.Dot(spin)).Sub(f.climb.Mul(f.braking.Scale(rotor.share[0] * r.Airframe.Mass * perSquare)))
		speeds[i] = speeds[i].Add(speeds[i].Sub(s.State[rotorSpeeds+i]).Mul(haste.Offset(-1)))
	}
	return speeds
}

func (r rotorDrive) inputCosts(s fmppi.Stage) (effort, strain expr.Scalar) {
	for i, trim := range r.trim(s) {
		distance := s.Input[i].Sub(trim)
		effort, strain = effort.Add(distance.Square()), strain.Add(strainOf(distance.Scale(1/r.hoverSpeed)).Scale(r.Cost.Strain))
	}
	return effort.Scale(r.Cost.Input / square(r.inputUnit())), strain
}

func (r rotorDrive) clip(s fmppi.Stage) []expr.Scalar {
	var clipped []expr.Scalar
	for _, speed := range s.Input {
		clipped = append(clipped, expr.Clamp(speed, r.idleSpeed(), r.Airframe.MaxSpeed))
	}
	return clipped
}
