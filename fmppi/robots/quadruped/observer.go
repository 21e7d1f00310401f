package quadruped

import "github.com/fmppi/fmppi/fmppi/spatial"

// observer estimates the outside force and torque from the change in momentum that the commanded forces
// do not explain: a payload, a push, or an error in the model.
type observer struct {
	force, torque spatial.Vec // in the world, and in the body

	// Since the measurement that had this velocity and omega, the model expects these impulses.
	known                   bool
	velocity, omega         spatial.Vec
	impulse, angularImpulse spatial.Vec
}

// expect adds what the forces did in dt.
func (o *observer) expect(r *robot, b *body, forces *[legCount]spatial.Vec, dt float64) {
	force, moment := r.wrench(b, forces)
	torque := b.toTrunk(moment).Add(o.torque).Sub(b.omega.Cross(r.inertia.MulVec(b.omega)))
	o.impulse = o.impulse.Add(force.Add(o.force).Sub(spatial.Vec{2: r.weight()}).Scale(dt))
	o.angularImpulse = o.angularImpulse.Add(torque.Scale(dt))
}

// correct takes a new measurement, which comes dt after the last.
func (o *observer) correct(r *robot, b *body, dt float64) {
	if o.known {
		gain := r.Observer / (1 + r.Observer*dt)
		residual := b.velocity.Sub(o.velocity).Scale(r.Mass).Sub(o.impulse)
		angularResidual := r.inertia.MulVec(b.omega.Sub(o.omega)).Sub(o.angularImpulse)
		o.force = o.force.Add(residual.Scale(gain)).Limit(0.7 * r.weight())
		o.torque = o.torque.Add(angularResidual.Scale(gain)).Limit(0.4 * r.weight() * r.HipPosition[0])
	}
	if r.Observer == 0 || !spatial.Finite(o.force.Norm(), o.torque.Norm()) {
		o.force, o.torque = spatial.Vec{}, spatial.Vec{}
	}
	o.known, o.velocity, o.omega, o.impulse, o.angularImpulse = true, b.velocity, b.omega, spatial.Vec{}, spatial.Vec{}
}

// wrench sums forces at the feet about the centre of mass, in the world frame.
func (r *robot) wrench(b *body, forces *[legCount]spatial.Vec) (force, moment spatial.Vec) {
	for leg, f := range forces {
		force = force.Add(f)
		moment = moment.Add(r.sole(b.limbs[leg].foot).Sub(b.center).Cross(f))
	}
	return force, moment
}
