package sim

import (
	"math/rand/v2"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

// Uniform draws a number from low to high.
func Uniform(random *rand.Rand, low, high float64) float64 { return low + (high-low)*random.Float64() }

// Noise draws a vector of independent Gaussian entries.
func Noise(random *rand.Rand, deviation float64) spatial.Vec {
	return spatial.Vec{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}.Scale(deviation)
}
