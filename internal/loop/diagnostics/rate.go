package diagnostics

import (
	"github.com/fmppi/fmppi/internal/loop/clock"
)

// RateMeter gives the rate of events over about a second.
type RateMeter struct {
	start, rate float64
	before      uint64
}

// Update takes the time and the count of all events so far, and returns their rate.
func (m *RateMeter) Update(elapsed float64, count uint64) float64 {
	if span := elapsed - m.start; span >= 1-clock.Epsilon {
		*m = RateMeter{start: elapsed, rate: float64(count-m.before) / span, before: count}
	}
	return m.rate
}
