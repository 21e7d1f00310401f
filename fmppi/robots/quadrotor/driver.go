package quadrotor

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// The entries of a driver's Report.
const (
	reportLanded = 0
	reportSize   = 1
)

// driver is the quadrotor's part in the feedback node.
type driver struct {
	*robot
	observer observer
	fallback fallback

	landed bool
	// ground is the height at which it last landed, if it has.
	ground    float64
	hasLanded bool
	// spoolUpLeft is the time left in which the ground may still hold a robot that is taking off, and
	// contactTime how long the ground has carried one that wants to go down.
	spoolUpLeft, contactTime float64

	report [reportSize]float64
}

const (
	// A robot that nobody drives is on the ground if it is this low and this slow.
	groundBand, restingSpeed = 0.3, 0.5
	// fallingSpeed shows that a robot taken to have landed is in the air.
	fallingSpeed = 1.0
	spoolUpTime  = 0.2
	// It has landed when, for touchdownTime, it has not sunk, though held up or on this share of its weight in thrust.
	touchdownSpeed, touchdownThrust, touchdownTime = 0.2, 0.6, 0.2
)

func (r *robot) newDriver(previous robots.Driver) robots.Driver {
	d := &driver{}
	if old, ok := previous.(*driver); ok {
		*d = *old
		// The disturbance takes up the change in the model, so that their sum stays right.
		oldLinear, oldAngular := old.modelled()
		d.robot = r
		if linear, angular := d.modelled(); !d.landed {
			d.observer.linearBias, d.observer.angularBias = d.observer.linearBias.Add(oldLinear.Sub(linear)), d.observer.angularBias.Add(oldAngular.Sub(angular))
		}
	}
	d.robot = r
	return d
}

// modelled returns the accelerations that the model expects of the rotors now.
func (d *driver) modelled() (linear, angular spatial.Vec) {
	if d.observer.ticks == 0 {
		return linear, angular
	}
	exerted := d.wrenchOf(d.observer.speeds[:])
	return d.observer.present.attitude.Rotate(spatial.Vec{2: exerted[0] / d.Airframe.Mass}), d.inverseInertia.MulVec(spatial.Vec(exerted[1:]))
}

func onGround(m *robots.Measurement, ground float64) bool {
	return m.Position[2] < ground+groundBand && spatial.Vec(m.Velocity).Norm() < restingSpeed
}

// Estimate implements robots.Driver.
func (d *driver) Estimate(tick *robots.Tick) {
	o := &d.observer
	if !tick.Driving || o.ticks == 0 {
		d.detectLanded(tick)
	}
	exerted := o.spin(d.robot, tick)
	d.spoolUpLeft = max(d.spoolUpLeft-tick.Dt, 0)
	if !tick.Driving || d.landed || d.spoolUpLeft > 0 {
		o.restart(tick)
		o.linearBias, o.angularBias = spatial.Vec{}, spatial.Vec{}
	} else {
		o.update(d.robot, tick, exerted)
	}
	if !tick.Driving && !d.landed {
		d.hover(o.speeds[:]) // something else is flying it
	}

	copy(tick.State[rotorSpeeds:d.force()], o.speeds[:])
	clear(tick.State[d.force():])
	if d.Observer {
		o.present.write(tick.State)
		copy(tick.State[d.force():], o.linearBias[:])
		copy(tick.State[d.torque():], o.angularBias[:])
	}
}

// detectLanded decides whether a robot that this driver has not been flying is on the ground.
func (d *driver) detectLanded(tick *robots.Tick) {
	ground := d.Landing.GroundHeight
	if d.hasLanded {
		ground = d.ground
	}
	d.landed, d.contactTime = onGround(tick.Measurement, ground), 0
	if tick.Driving {
		copy(d.observer.speeds[:], tick.Last.Input)
	}
}

// Track implements robots.Driver.
func (d *driver) Track(tick *robots.Tick, command *robots.Command) {
	d.fallback.begun = false
	if d.updateLanded(tick, command, tick.Reference[referenceVertical]) {
		d.saturate(command.Input)
	}
}

// updateLanded follows take-offs and landings, given whether the robot is wanted higher or lower than it is.
// It reports whether the robot is flying; if not, it sets the command to idle.
func (d *driver) updateLanded(tick *robots.Tick, command *robots.Command, vertical float64) bool {
	climb := tick.Measurement.Velocity[2]
	carried := vertical <= heldUp || vertical <= wantedLower && d.wrenchOf(d.observer.speeds[:])[0] < touchdownThrust*d.weight
	switch {
	case d.landed && vertical >= wantedHigher:
		d.landed, d.spoolUpLeft = false, spoolUpTime
	case d.landed:
		d.landed = climb > -fallingSpeed
	case carried && math.Abs(climb) < touchdownSpeed:
		d.observer.angularBias = spatial.Vec{} // the ground's, which the rotors must not fight
		if d.contactTime += tick.Dt; d.contactTime > touchdownTime {
			d.landed, d.hasLanded, d.ground, d.contactTime = true, true, tick.Measurement.Position[2], 0
		}
	default:
		d.contactTime = max(d.contactTime-tick.Dt, 0)
	}
	if d.landed {
		for i := range command.Input {
			command.Input[i] = d.idleSpeed()
		}
	}
	return !d.landed
}

// Report implements robots.Driver.
func (d *driver) Report() []float64 {
	d.report[reportLanded] = 0
	if d.landed {
		d.report[reportLanded] = 1
	}
	return d.report[:]
}
