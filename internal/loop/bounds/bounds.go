// Package bounds says how large a number from a message may be.
package bounds

import "math"

const (
	// Largest bounds every number taken from a message, so that sums and products stay finite.
	Largest = 1e12
	// Farthest bounds positions, m. It is beyond any map of the Earth.
	Farthest = 1e8
	// ShortestQuaternion is the size below which a quaternion counts as zero.
	ShortestQuaternion = 1e-3
)

// Within reports whether every value is a number of at most that size.
func Within(limit float64, values ...float64) bool {
	for _, value := range values {
		if !(math.Abs(value) <= limit) {
			return false
		}
	}
	return true
}
