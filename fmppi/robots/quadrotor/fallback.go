package quadrotor

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// fallback brakes, holds and lands with a plain cascade, which needs no planner.
type fallback struct {
	begun  bool
	guide  guide
	target target
	// held is how long it has been at rest.
	held float64
}

// The cascade's natural frequencies, rad/s. They are low enough for any airframe that hovers.
const (
	positionFrequency, heightFrequency = 2.2, 3.5
	tiltFrequency                      = 9.0
	damping                            = 0.9
)

// yawFrequency is that of a heading loop which the rotors' drag torque can serve.
func (r *robot) yawFrequency() float64 { return min(2, math.Sqrt(r.spareSpin()[2])) }

// Fallback implements robots.Driver.
func (d *driver) Fallback(tick *robots.Tick, command *robots.Command) (done bool) {
	f, here, bounds := &d.fallback, &d.observer.present, d.bounds()
	if !f.begun || tick.FallbackTime == 0 || tick.Jumped {
		if !f.begun || tick.FallbackTime == 0 {
			f.begun, f.held = true, 0
		}
		f.guide = guideAt(here)
		f.target = f.guide.stop(&bounds)
	}
	// The guide may have to brake from above the limits.
	bounds.climbRate = max(bounds.climbRate, d.Landing.Speed)
	bounds.speed = max(bounds.speed, bounds.climbRate)

	const stopped = 0.3
	vertical := level
	if f.held > 0 || f.guide.velocity.Norm() < stopped {
		f.held += tick.Dt
	}
	if f.held > d.Landing.HoldTime {
		f.target.freeHeight, f.target.velocity[2], vertical = true, -d.Landing.Speed, wantedLower
		if f.guide.farBelow(here) {
			vertical = heldUp
		}
	}
	if !d.updateLanded(tick, command, vertical) {
		return true
	}
	for left := tick.Dt; left > 0; left -= guideStep {
		f.guide.step(&f.target, &bounds, min(left, guideStep))
	}
	f.guide.keepNear(here)

	d.exert(command, d.trackGuide(&f.guide, here))
	return false
}

// exert sets the rotor speeds that give a wrench, as far as they can.
func (d *driver) exert(command *robots.Command, wanted wrench) {
	for i, rotor := range d.rotors {
		squared := rotor.share[0]*wanted[0] + spatial.Vec(rotor.share[1:]).Dot(spatial.Vec(wanted[1:]))
		command.Input[i] = math.Copysign(math.Sqrt(math.Abs(squared)), squared)
	}
	d.keepAttitude(command.Input, d.idleSpeed()*d.idleSpeed(), d.Airframe.MaxSpeed*d.Airframe.MaxSpeed)
}

// slowness scales the cascade's frequencies. Slow motors cannot close a fast loop.
func (r *robot) slowness() float64 {
	return min(math.Sqrt(r.agility()), 0.3/(tiltFrequency*r.Airframe.TimeConstant))
}

// trackGuide returns the wrench that takes the robot to a guide.
func (d *driver) trackGuide(g *guide, here *body) wrench {
	slow := d.slowness()
	thrust := g.acceleration.Sub(d.observer.linearBias).Add(spatial.Vec{2: spatial.Gravity})
	for i, frequency := range [3]float64{slow * positionFrequency, slow * positionFrequency, heightFrequency} {
		thrust[i] += spring(frequency, g.position[i]-here.position[i], g.velocity[i]-here.velocity[i])
	}
	return d.wrenchFor(thrust, g.yaw, g.yawRate, here)
}

// wrenchFor returns the wrench that turns the robot to a heading, and to a thrust in the world, which is in m/s².
func (d *driver) wrenchFor(thrust spatial.Vec, yaw, yawRate float64, here *body) wrench {
	slow := d.slowness()
	thrust[2] = max(thrust[2], 0.2*spatial.Gravity)
	sideways := spatial.Vec{thrust[0], thrust[1]}.Limit(thrust[2] * math.Tan(d.Limits.Tilt))
	thrust[0], thrust[1] = sideways[0], sideways[1]

	// The tilt error is taken apart from the heading's, so that a weak yaw axis cannot spoil it.
	inBody := here.attitude.Conj().Rotate(thrust)
	turn := spatial.Quat{inBody.Norm() + inBody[2] + 1e-9, -inBody[1], inBody[0]}.Normalize().RotationVector()
	spin := spatial.Vec{
		spring(slow*tiltFrequency, turn[0], -here.spin[0]),
		spring(slow*tiltFrequency, turn[1], -here.spin[1]),
		spring(d.yawFrequency(), spatial.WrapAngle(yaw-here.attitude.Yaw()), yawRate-here.spin[2]),
	}
	torque := d.inertia.MulVec(spin.Sub(d.observer.angularBias)).Add(here.spin.Cross(d.inertia.MulVec(here.spin)))
	return wrench{d.Airframe.Mass * max(inBody[2], 0), torque[0], torque[1], torque[2]}
}

func spring(frequency, offset, rate float64) float64 {
	return frequency * (frequency*offset + 2*damping*rate)
}
