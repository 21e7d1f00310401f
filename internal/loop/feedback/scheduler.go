package feedback

import (
	"github.com/fmppi/fmppi/internal/loop/clock"
)

// tickScheduler decides when the feedback loop ticks. It answers each measurement at once where the rate allows,
// and fills the gaps between them. Ticks keep within half a period of a grid, so jitter does not add up.
type tickScheduler struct {
	due float64
	// arrival is when the last measurement came, and interval the usual time between two.
	arrival, interval float64
	// ticked and stamp are the time and the newest stamp at the last tick.
	ticked, stamp float64
}

func (s *tickScheduler) arrive(elapsed, period float64) {
	s.interval += 0.1 * (min(elapsed-s.arrival, 100*period) - s.interval)
	s.arrival = elapsed
}

// deadline is when to tick with no new measurement: later if one is about to come.
func (s *tickScheduler) deadline(period float64) float64 {
	if expected := s.arrival + s.interval; expected > s.due-period && expected <= s.due+period/2+clock.Epsilon {
		return s.due + period/2
	}
	return s.due
}

// tick reports whether to tick now. arrived says that a measurement has just come.
func (s *tickScheduler) tick(elapsed, stamp, period float64, arrived bool) bool {
	switch late := elapsed - s.due; {
	case arrived && late > -period/2+clock.Epsilon:
		// Drift toward late measurements, so that the timer stops forestalling them.
		s.due += 0.1 * min(max(late, 0), period/2)
	case elapsed >= s.deadline(period)-clock.Epsilon:
	case arrived && elapsed == s.ticked && stamp-s.stamp >= period-clock.Epsilon:
		// The node's clock is coarser than the rate, as /clock may be.
		s.stamp = stamp
		return true
	default:
		return false
	}
	s.due += period
	if s.due < elapsed+period/4 {
		s.due = elapsed + period
	}
	s.ticked, s.stamp = elapsed, stamp
	return true
}
