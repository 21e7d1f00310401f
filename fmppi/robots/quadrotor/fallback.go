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
	path   brakingPath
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
	if d.loss.health == spinsDown {
		return d.spinDown(tick, command)
	}
	d.righting, d.ramp = false, throttleRamp{}
	f, here, bounds := &d.fallback, &d.observer.body, d.bounds()
	if !f.begun || tick.FallbackTime == 0 || tick.Jumped {
		if !f.begun || tick.FallbackTime == 0 {
			f.begun, f.held = true, 0
		}
		f.guide = guideAt(here)
		f.target = f.guide.stop(&bounds)
		if f.path.follow(tick, here, &bounds); f.path.running() {
			f.target = target{guide: f.path.end()}
		}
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
	if f.path.running() {
		f.guide = f.path.advance(tick.Dt, 2*damping/(d.slowness()*tiltFrequency))
	} else {
		for left := tick.Dt; left > 0; left -= guideStep {
			f.guide.step(&f.target, &f.target.guide, &bounds, min(left, guideStep))
		}
	}
	f.guide.keepNear(here)

	d.exert(command, d.trackGuide(&f.guide, here))
	return false
}

// exert sets the inputs that give a wrench, as far as they can.
func (d *driver) exert(command *robots.Command, wanted wrench) {
	if d.loss.health != whole {
		d.allocate(command.Input, wanted, d.loss.lost)
		return
	}
	d.drive.inputsFor(&d.observer.figures, command.Input, wanted)
}

// slowness scales the cascade's frequencies. Slow motors cannot close a fast loop.
func (d *driver) slowness() float64 {
	lag := d.lag(&d.observer.figures)
	if d.righting {
		// Whatever threw the robot may have spoilt the figures, and a feeble answer is now worse than one that rocks.
		return min(math.Sqrt(d.agility()), 0.4/(tiltFrequency*min(lag, 1.5*d.Airframe.TimeConstant)))
	}
	return min(math.Sqrt(d.agility()), 0.3/(tiltFrequency*lag)) * min(d.keenness.value, 1)
}

// trackGuide returns the wrench that takes the robot to a guide.
func (d *driver) trackGuide(g *guide, here *body) wrench {
	slow := d.slowness()
	thrust := g.acceleration.Sub(d.observer.outside()).Add(spatial.Vec{2: spatial.Gravity})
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
	turn, spare := turnTo(inBody), times(d.spareSpin(), d.observer.figures.gains())
	// From far off, the body must turn no faster than the rotors can stop it.
	frequency := slow * tiltFrequency
	turn = turn.Limit(math.Sqrt(min(spare[0], spare[1])*turn.Norm()) * 2 * damping / frequency)
	spin := spatial.Vec{
		spring(frequency, turn[0], -here.spin[0]),
		spring(frequency, turn[1], -here.spin[1]),
		spring(d.yawFrequency(), spatial.WrapAngle(yaw-here.heading()), yawRate-here.spin[2]),
	}
	figures := &d.observer.figures
	lift := max(inBody[2], 0) / figures[thrustScale]
	torque := d.torqueFor(figures, spin.Sub(d.observer.angularBias), here.spin, lift)
	return wrench{d.Airframe.Mass * lift, torque[0], torque[1], torque[2]}
}

// turnTo returns the shortest turn from the z axis to a direction.
func turnTo(v spatial.Vec) spatial.Vec {
	return spatial.Quat{v.Norm() + v[2] + 1e-9, -v[1], v[0]}.Normalize().RotationVector()
}

func spring(frequency, offset, rate float64) float64 {
	return frequency * (frequency*offset + 2*damping*rate)
}
