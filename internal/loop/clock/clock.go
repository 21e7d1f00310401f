// Package clock follows the two clocks that a loop deals with, either of which may be set, paused or reset.
// [Node] is the node's own, and times the timeouts. [Robot] is whatever stamps the measurements, and dates
// the policies. All times are in seconds.
package clock

import "math"

const (
	// Epsilon is below any period, and above the rounding of a float64 that counts seconds since 1970.
	Epsilon = 1e-6
	// Jitter is how far a clock may stray before that counts as a step.
	Jitter = 0.05
	// RestartStep is the least step back of the robot's clock that means a new run.
	RestartStep = 0.5
	// GracePeriod is how long an odd clock must stay so before it is believed.
	GracePeriod = 0.25
	// Confirmations is how many odd messages in a row make the new normal.
	Confirmations = 3
)

// Never is the time of what has not happened yet.
var Never = math.Inf(-1)

// Monotonic hides the small steps back that jitter gives a time.
func Monotonic(previous, next float64) float64 {
	if next < previous && next > previous-Jitter {
		return previous
	}
	return next
}
