package control

// pacer decides when the feedback loop ticks. It answers each measurement at once where the rate allows,
// and fills the gaps between them. Ticks keep within half a period of a grid, so jitter does not add up.
type pacer struct {
	due float64
	// arrival is when the last measurement came, and interval the usual time between two.
	arrival, interval float64
	// ticked and stamp are the time and the newest stamp at the last tick.
	ticked, stamp float64
}

func (p *pacer) arrive(elapsed, period float64) {
	p.interval += 0.1 * (min(elapsed-p.arrival, 100*period) - p.interval)
	p.arrival = elapsed
}

// deadline is when to tick with no new measurement: later if one is about to come.
func (p *pacer) deadline(period float64) float64 {
	if expected := p.arrival + p.interval; expected > p.due-period && expected <= p.due+period/2+instant {
		return p.due + period/2
	}
	return p.due
}

// tick reports whether to tick now. arrived says that a measurement has just come.
func (p *pacer) tick(elapsed, stamp, period float64, arrived bool) bool {
	switch late := elapsed - p.due; {
	case arrived && late > -period/2+instant:
		// Drift toward late measurements, so that the timer stops forestalling them.
		p.due += 0.1 * min(max(late, 0), period/2)
	case elapsed >= p.deadline(period)-instant:
	case arrived && elapsed == p.ticked && stamp-p.stamp >= period-instant:
		// The node's clock is coarser than the rate, as /clock may be.
		p.stamp = stamp
		return true
	default:
		return false
	}
	p.due += period
	if p.due < elapsed+period/4 {
		p.due = elapsed + period
	}
	p.ticked, p.stamp = elapsed, stamp
	return true
}

// metronome keeps the planner's average rate, and drops the ticks that it has missed.
type metronome struct{ due float64 }

func (m *metronome) tick(elapsed, period float64) bool {
	if elapsed < m.due-instant {
		return false
	}
	m.due += period
	if m.due < elapsed+instant {
		m.due = elapsed + period/2
	}
	return true
}

// rateMeter counts events over about a second.
type rateMeter struct {
	start, rate float64
	count       int
}

func (m *rateMeter) update(elapsed float64) {
	if span := elapsed - m.start; span >= 1-instant {
		*m = rateMeter{start: elapsed, rate: float64(m.count) / span}
	}
}
