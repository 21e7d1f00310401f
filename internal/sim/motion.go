package sim

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

// Tilt returns the angle between the body's z axis and the world's.
func Tilt(attitude spatial.Quat) float64 {
	return math.Acos(spatial.Clamp(attitude.Rotate(spatial.Vec{2: 1})[2], -1, 1))
}

// Tilt returns that of the true attitude.
func (s *Sample) Tilt() float64 { return Tilt(s.Truth.Attitude) }

// Speed returns the size of the true velocity.
func (s *Sample) Speed() float64 { return spatial.Vec(s.Truth.Velocity).Norm() }
