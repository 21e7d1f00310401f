package quadrotor

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// throttleRamp finds the throttle that lifts the robot, by raising it on the ground until the robot moves. A take-off
// on a hover throttle that is only a guess would be a leap.
type throttleRamp struct {
	// elapsed is the time on the ramp, and climb what the resting robot seemed to have at its start.
	elapsed, climb float64
	// coastLeft is how much longer the robot must do without the plan, which has yet to hear of the throttle found.
	coastLeft float64
}

// The ramp starts at a share of the hover throttle, grows at a rate in 1/s, and ends at another.
const rampStart, rampRate, rampEnd = 0.35, 1.25, 1.9

// rampUp reports whether it has written the command. The robot counts as landed meanwhile, so that the plan waits for it.
func (d *driver) rampUp(tick *robots.Tick, command *robots.Command, wantsUp bool) bool {
	const leastClimb, noiseMargin, coastTime = 0.12, 1.7, 0.06 // m/s, times the jitter, s
	ramp, o, climb := &d.ramp, &d.observer, tick.Measurement.Velocity[2]
	rates, ok := d.drive.(rateDrive)
	if ramp.coastLeft -= tick.Dt; ramp.coastLeft > 0 {
		rates.hover(&o.figures, command.Input)
		return true
	}
	if !ok || !d.learns() || !d.landed || !wantsUp || d.fall.free {
		*ramp = throttleRamp{}
		return false
	}
	if ramp.elapsed == 0 {
		ramp.climb = climb
	}
	ramp.elapsed += tick.Dt
	share := rampStart * math.Exp(rampRate*ramp.elapsed)
	rates.idle(command.Input)
	command.Input[0] = min(share*rates.hoverThrottle(&o.figures), 1)

	switch gained, least := climb-ramp.climb, leastClimb+noiseMargin*math.Sqrt(d.fall.climbs.meanSquare); {
	case gained < -least:
		d.landed = false // it was in the air already, or its height is mirrored, which the take-off's watch will see
	case gained > least:
		// The thrust has grown steadily since it passed the weight.
		growth := rampRate * o.figures[thrustPower]
		lift := spatial.Gravity + math.Sqrt(2*spatial.Gravity*growth*gained)
		o.assume(d.robot, lift/o.at(o.filtered - o.figures[commandDelay]).effort[0], spatial.Vec{})
		d.landed, ramp.coastLeft = false, coastTime
	case share > rampEnd:
		d.takeOff.failure, d.takeOff.holdLeft = throttleDoesNothing, failureHold
	}
	return true
}
