package quadrotor

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// blindFlight is the descent of a robot that has lost its measurements.
type blindFlight struct {
	heading float64
	// unaided is the time spent without even an IMU.
	unaided float64
	// The thrust has been low for lowFor, at the start of which the robot seemed to climb at climb.
	lowFor, climb float64
}

const (
	// blindThrust is the share of the thrust of a hover that a robot keeps without an IMU.
	blindThrust = 0.95
	// blindHaste speeds the descent up, so that the drift of an accelerometer cannot turn it into a climb, m/s².
	blindHaste = 0.04
	// blindRate is how fast the velocity is brought to that of the descent, 1/s.
	blindRate = 3
)

// Reckon implements robots.Reckoner.
func (d *driver) Reckon(m *robots.Measurement) bool {
	o, center := &d.observer, d.Airframe.CenterOfMass
	if o.ticks < 2 {
		return true // it is on the ground, or has only just been measured
	}
	b := &o.present
	m.Time, m.Attitude, m.AngularVelocity = o.newest().time, b.attitude.Normalize(), b.spin
	m.Position, m.Velocity = b.position.Sub(b.attitude.Rotate(center)), b.velocity.Sub(b.attitude.Rotate(b.spin.Cross(center)))
	return true
}

// FallbackBlind implements robots.Reckoner.
func (d *driver) FallbackBlind(tick *robots.Tick, command *robots.Command, inertial bool) (done bool) {
	f, here := &d.blind, &d.observer.present
	if d.fallback.begun = false; tick.FallbackTime == 0 {
		*f = blindFlight{heading: here.attitude.Yaw()}
	}
	thrust := spatial.Vec{2: blindThrust * (spatial.Gravity - d.observer.linearBias[2])}
	if inertial {
		wanted := spatial.Vec{2: -d.Landing.Speed - blindHaste*tick.FallbackTime}
		acceleration := wanted.Sub(here.velocity).Scale(blindRate * d.slowness()).Limit(max(d.Limits.Acceleration, spatial.Gravity/4))
		thrust = acceleration.Sub(d.observer.linearBias).Add(spatial.Vec{2: spatial.Gravity})
		d.landed = d.landed || d.touchedDownBlind(tick)
	} else {
		f.unaided += tick.Dt
	}
	if d.landed || !inertial && f.unaided >= d.Landing.BlindTime {
		return true
	}
	d.exert(command, d.wrenchFor(thrust, f.heading, 0, here))
	return false
}

// touchedDownBlind goes by a low thrust that does not speed the descent up, since the speed itself has drifted.
func (d *driver) touchedDownBlind(tick *robots.Tick) bool {
	const span, steady = 0.3, 0.4 // s, m/s
	f, climb := &d.blind, tick.Measurement.Velocity[2]
	if d.wrenchOf(d.observer.speeds[:])[0] > touchdownThrust*d.weight || math.Abs(climb-f.climb) > steady {
		f.lowFor, f.climb = 0, climb
		return false
	}
	d.observer.angularBias = spatial.Vec{} // the ground's, which the rotors must not fight
	f.lowFor += tick.Dt
	return f.lowFor > span
}
