package diagnostics

import (
	"github.com/fmppi/fmppi/internal/loop/faults"
)

// ClockMonitor compares the node's clock with a steady one.
type ClockMonitor struct {
	checks      int
	now, steady float64
	// ran says that the clock has started at some time, though a reset may have put it back to 0.
	ran bool
}

// Check notices a clock that is silent, paused or slow.
func (m *ClockMonitor) Check(now, steady float64, log *faults.Log) {
	// A simulator and its bridge take a few seconds to start.
	const interval, startUp, slow = 1.0, 4, 0.5
	m.ran = m.ran || now > 0
	if m.checks > 0 && steady-m.steady < interval {
		return
	}
	speed := (now - m.now) / (steady - m.steady)
	log.Clear(faults.ClockSilent, faults.ClockPaused, faults.ClockSlow)
	switch {
	case m.checks == 0, !m.ran && m.checks < startUp, now > 0 && m.now <= 0:
	case !m.ran:
		log.Raise(faults.ClockSilent)
	case speed == 0:
		log.Raise(faults.ClockPaused)
	case speed > 0 && speed < slow:
		log.Raise(faults.ClockSlow, speed)
	}
	m.checks, m.now, m.steady = m.checks+1, now, steady
}
