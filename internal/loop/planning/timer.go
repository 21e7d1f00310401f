package planning

import (
	"github.com/fmppi/fmppi/internal/loop/clock"
)

// rateTimer keeps the planner's average rate, and drops the ticks that it has missed.
type rateTimer struct{ due float64 }

func (t *rateTimer) tick(elapsed, period float64) bool {
	if elapsed < t.due-clock.Epsilon {
		return false
	}
	t.due += period
	if t.due < elapsed+clock.Epsilon {
		t.due = elapsed + period/2
	}
	return true
}
