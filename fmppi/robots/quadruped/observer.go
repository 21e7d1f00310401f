package quadruped

import (
	"github.com/fmppi/fmppi/fmppi/robots/quadruped/internal/joints"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// observer estimates the outside force and torque from the change in momentum that the commanded forces
// do not explain: a payload, a push, or an error in the model.
type observer struct {
	force, torque spatial.Vec // in the world, and in the body

	// Since the measurement that had this velocity and omega, the model expects these impulses.
	known                   bool
	velocity, omega         spatial.Vec
	impulse, angularImpulse spatial.Vec
	// commanded has the past of the acceleration, and of the angular one, that the model expects.
	commanded joints.History
}

// wrench is a force, and a moment about the centre of mass, both in the world frame.
type wrench struct{ force, moment spatial.Vec }

func (w wrench) add(other wrench, share float64) wrench {
	return wrench{w.force.Add(other.force.Scale(share)), w.moment.Add(other.moment.Scale(share))}
}

// expect adds what the legs did to the trunk in dt.
func (o *observer) expect(r *robot, b *body, legs wrench, dt float64) {
	force := legs.force.Add(o.force).Sub(spatial.Vec{2: r.weight()})
	torque := b.toTrunk(legs.moment).Add(o.torque).Sub(b.omega.Cross(r.inertia.MulVec(b.omega)))
	o.impulse, o.angularImpulse = o.impulse.Add(force.Scale(dt)), o.angularImpulse.Add(torque.Scale(dt))
	o.commanded.Add(dt, &[legCount]spatial.Vec{force.Scale(1 / r.Mass), r.inverseInertia.MulVec(torque)})
}

// foresee returns the velocity and the angular velocity that the trunk will have, once the commands of the last
// seconds have acted. A law that answered the present ones would answer them again and again, and rock the robot.
func (o *observer) foresee(b *body, delay float64) (velocity, omega spatial.Vec) {
	velocity, _ = o.commanded.Integrals(delay, 0)
	omega, _ = o.commanded.Integrals(delay, 1)
	if !spatial.Finite(velocity.Norm(), omega.Norm()) {
		return b.velocity, b.omega
	}
	return b.velocity.Add(velocity), b.omega.Add(omega)
}

// correct takes a new measurement, which comes dt after the last.
func (o *observer) correct(r *robot, b *body, dt float64) {
	if o.known {
		gain := r.Observer / (1 + r.Observer*dt)
		residual := b.velocity.Sub(o.velocity).Scale(r.Mass).Sub(o.impulse)
		angularResidual := r.inertia.MulVec(b.omega.Sub(o.omega)).Sub(o.angularImpulse)
		o.force = o.force.Add(residual.Scale(gain)).Limit(0.7 * r.weight())
		// A hard push is over before it is known, and the estimate would go on fighting it.
		o.force = level(o.force).Limit(0.2 * r.weight()).Add(spatial.Vec{2: o.force[2]})
		o.torque = o.torque.Add(angularResidual.Scale(gain)).Limit(0.4 * r.weight() * r.HipPosition[0])
	}
	if r.Observer == 0 || !spatial.Finite(o.force.Norm(), o.torque.Norm()) {
		o.force, o.torque = spatial.Vec{}, spatial.Vec{}
	}
	o.known, o.velocity, o.omega, o.impulse, o.angularImpulse = true, b.velocity, b.omega, spatial.Vec{}, spatial.Vec{}
}

// wrench sums forces at the feet.
func (r *robot) wrench(b *body, forces *[legCount]spatial.Vec) (sum wrench) {
	for leg, f := range forces {
		sum = sum.add(wrench{f, r.sole(b.limbs[leg].foot).Sub(b.center).Cross(f)}, 1)
	}
	return sum
}
