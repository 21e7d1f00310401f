package quadrotor

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

// saturate brings rotor speeds within their limits, and leaves alone those that are.
func (r rotorDrive) saturate(speeds []float64) {
	low, high := r.idleSpeed(), r.Airframe.MaxSpeed
	for _, speed := range speeds {
		if r.Limits.AttitudeFirst && (speed < low || speed > high) {
			r.keepAttitude(speeds, low*low, high*high)
			break
		}
	}
	for i, speed := range speeds {
		speeds[i] = spatial.Clamp(speed, low, high)
	}
}

// keepAttitude fits the squared speeds between low and high. Roll and pitch get their torque first, then the
// thrust comes as near as it can, and yaw has what is left.
func (r *robot) keepAttitude(speeds []float64, low, high float64) {
	wanted := r.wrenchOf(speeds)
	var tilting [maxRotors]float64
	for i, rotor := range r.rotors {
		tilting[i] = rotor.share[1]*wanted[1] + rotor.share[2]*wanted[2]
	}
	scale := r.fittingScale(&tilting, low, high)
	least, most := r.thrustRange(&tilting, scale, low, high)
	thrust := spatial.Clamp(wanted[0], least, most)

	var kept, rest [maxRotors]float64
	restScale := 1.0
	for i, rotor := range r.rotors {
		kept[i] = scale*tilting[i] + rotor.share[0]*thrust
		rest[i] = speeds[i]*math.Abs(speeds[i]) - tilting[i] - rotor.share[0]*wanted[0]
		if sum := kept[i] + rest[i]; (sum > high || sum < low) && math.Abs(rest[i]) > 1e-9*high {
			restScale = min(restScale, max((spatial.Clamp(sum, low, high)-kept[i])/rest[i], 0))
		}
	}
	for i := range speeds {
		speeds[i] = math.Sqrt(max(kept[i]+restScale*rest[i], 0))
	}
}

// thrustRange returns the thrusts that fit beside a share of the tilting torque.
func (r *robot) thrustRange(tilting *[maxRotors]float64, scale, low, high float64) (least, most float64) {
	least, most = math.Inf(-1), math.Inf(1)
	for i, rotor := range r.rotors {
		least = max(least, (low-scale*tilting[i])/rotor.share[0])
		most = min(most, (high-scale*tilting[i])/rotor.share[0])
	}
	return least, most
}

// fittingScale returns the greatest share of the tilting torque beside which some thrust fits.
func (r *robot) fittingScale(tilting *[maxRotors]float64, low, high float64) float64 {
	scale := 1.0
	for i, floor := range r.rotors {
		for j, ceiling := range r.rotors {
			if need := tilting[j]/ceiling.share[0] - tilting[i]/floor.share[0]; need > 0 {
				scale = min(scale, max(high/ceiling.share[0]-low/floor.share[0], 0)/need)
			}
		}
	}
	return scale
}
