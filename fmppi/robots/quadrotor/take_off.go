package quadrotor

import (
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// takeOffWatch cuts the rotors when the measurements do not show the climb that the thrust must give. Flying on
// would be a fly-away, and nothing shows either cause while the robot is at rest.
type takeOffWatch struct {
	// rested is how long the robot idled on the ground, and elapsed the time since it set off from the height from.
	rested, elapsed, from float64
	watching              bool
	// climb is the fastest since the thrust was last too low to lift the robot.
	climb float64
	// The measurements have been level, and at the very same height, for flatFor.
	// Meanwhile the thrust should have given the climb rate owed.
	height, flatFor, owed float64

	failure failure
	// holdLeft is how long the rotors must still idle, for the robot to come down.
	holdLeft float64
}

// failure is why a take-off was given up. A driver's Report gives it, plus 1, in the place of whether the robot has landed.
type failure int

const (
	noFailure failure = iota
	heightIsFlat
	heightIsMirrored
	throttleDoesNothing
)

var failureTexts = [...]string{
	heightIsFlat:        "gave up the take-off, as the height stays exactly the same under a high thrust: if the odometry is planar, make it 3D. Else check that the motors run",
	heightIsMirrored:    "gave up the take-off, as the robot seems to sink into the ground: if the odometry is NED, with gravity along +z, give fmppi a frame whose z points up, such as ENU",
	throttleDoesNothing: "gave up the take-off, as the robot does not climb on nearly twice command.hover_throttle: check that figure, that the motors are armed, and that the odometry is 3D",
}

// failureHold is how long the rotors idle after a take-off is given up, s.
const failureHold = 1.5

// watchTakeOff reports whether the robot must idle, whatever it is told.
func (d *driver) watchTakeOff(tick *robots.Tick, wantsUp bool) bool {
	w, m := &d.takeOff, tick.Measurement
	if w.flatFor += tick.Dt; m.Position[2] != w.height || m.Attitude[1] != 0 || m.Attitude[2] != 0 || d.landed {
		w.height, w.flatFor, w.owed = m.Position[2], 0, 0
	}
	w.owed = max(w.owed+tick.Dt*(d.observer.lift()-spatial.Gravity), 0)
	switch {
	case w.failure != noFailure:
		if w.holdLeft -= tick.Dt; w.holdLeft <= 0 && !wantsUp {
			*w = takeOffWatch{}
		}
	case d.landed:
		if w.elapsed > 0 || m.Velocity[2] < -touchdownSpeed {
			w.rested = 0
		}
		w.rested, w.elapsed, w.from, w.climb = w.rested+tick.Dt, 0, m.Position[2], m.Velocity[2]
		w.watching = wantsUp
	case w.watching:
		const clear, longestWatch = 0.1, 2 // m, s
		w.elapsed += tick.Dt
		w.watching = w.elapsed < longestWatch && m.Position[2] < w.from+clear
		w.failure, w.holdLeft = d.judgeTakeOff(m), failureHold
	default:
		w.rested = 0
	}
	return w.failure != noFailure
}

func (d *driver) judgeTakeOff(m *robots.Measurement) failure {
	const flatTime, flatThrust, lifting, leastRest = 0.35, 1.6, 1.1, 0.15 // s, weights, weights, s
	const mostOwed = 1.8                                                  // m/s
	w, thrust := &d.takeOff, d.thrust()
	if w.climb = max(w.climb, m.Velocity[2]); thrust < lifting*d.weight {
		w.climb = m.Velocity[2]
	}
	// One that has not rested may have been handed over in the air, and be too heavy for that thrust.
	sunk, sinking := 0.04+d.fall.doubt, 0.4 // m, m/s
	if w.rested < leastRest {
		sinking = 1.2
	}
	full := d.weight + d.spare[0]
	switch {
	case (w.flatFor > flatTime || w.owed > mostOwed) && thrust > min(flatThrust*d.weight, 0.9*full):
		return heightIsFlat
	case m.Position[2] < w.from-sunk && m.Velocity[2] < min(w.climb, 0)-sinking:
		return heightIsMirrored
	}
	return noFailure
}

func square(x float64) float64 { return x * x }
