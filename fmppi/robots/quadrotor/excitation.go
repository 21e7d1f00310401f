package quadrotor

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

// excitation tells which figures the flight can teach. In a hover the commands only echo the gusts and the noise, and
// a fit to them would describe the controller more than the robot.
type excitation struct {
	// usual is the recent mean of the thrust and the torques, and left how much longer each counts as varied.
	usual, left wrench
	begun       bool
}

// assumeTilting is for a robot that rocks, however little: that is its own doing, and no echo.
func (x *excitation) assumeTilting() { x.left[1] = excitationHold }

const excitationHold = 0.3 // s

// follow takes a step of the filter, and returns the figures that may be learned.
func (x *excitation) follow(r *robot, e *estimate, mean *effort, dt float64) (excited [figureCount]bool) {
	const memory, brisk = 0.15, 0.7 // s, m/s
	if !x.begun {
		x.usual, x.begun = wrench(mean[:]), true
	}
	spare, weight := r.spareSpin(), spatial.Gravity
	if r.takesRates() { // whose scale may be far from 1
		weight /= e.figures[thrustScale]
	}
	for i, least := range (wrench{0.1 * weight, 0.03 * spare[0], 0.03 * spare[1], 0.15 * spare[2]}) {
		x.usual[i] += dt / memory * (mean[i] - x.usual[i])
		if x.left[i] -= dt; math.Abs(mean[i]-x.usual[i]) > least {
			x.left[i] = excitationHold
		}
	}
	airspeed := e.attitude.Conj().Rotate(e.velocity)
	across, along := math.Hypot(airspeed[0], airspeed[1]) > brisk, math.Abs(airspeed[2]) > brisk
	tilting := x.left[1] > 0 || x.left[2] > 0
	return [...]bool{
		thrustScale: true, offCentreX: true, offCentreY: true,
		dragAcross: across, bodyDragAcross: across, translationalLift: across, dragAlong: along, bodyDragAlong: along,
		rollGain: tilting, pitchGain: tilting, yawGain: x.left[3] > 0,
		thrustPower: x.left[0] > 0, lagRatio: tilting || x.left[0] > 0, commandDelay: tilting || x.left[0] > 0,
	}
}
