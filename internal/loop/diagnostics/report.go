// Package diagnostics is how a loop measures itself, and shows the result to other goroutines.
package diagnostics

import (
	"sync"

	"github.com/fmppi/fmppi/internal/loop/faults"
	"github.com/fmppi/fmppi/internal/loop/wire"
)

// Report says how a loop is doing.
type Report struct {
	// Level is that of the worst of the Warnings, and Summary its text, or else the mode.
	Level   faults.Level
	Summary string
	// Warnings are the faults of the last two seconds.
	Warnings []faults.Warning
	Stats

	counts [faults.Count]uint64
}

// Faults counts all so far, by name.
func (r Report) Faults() map[string]uint64 {
	counts := map[string]uint64{}
	for f, count := range r.counts {
		if count > 0 {
			counts[faults.Fault(f).Name()] = count
		}
	}
	return counts
}

// Stats are a loop's measurements of itself. Rates are over the last second, and times are in seconds.
type Stats struct {
	// Mode is the feedback loop's, as far as this loop knows.
	Mode               wire.Mode
	Rate, OdometryRate float64
	// Delay is Request.Delay in the planner, and FeedbackState.PolicyDelay in the feedback loop.
	Delay float64

	// Of the feedback loop. PolicyAge is the time since the measurement behind the policy in use.
	PolicyRate, PolicyAge float64

	// Of the planner. SolveTime and ESS are smoothed, and the shares are of all solves.
	Backend                    string
	Threads, Samples           int
	Solves                     uint64
	SolveTime, LongestSolve    float64
	ESS, Temperature           float64
	GainsShrunk, GainsReplaced float64
	// Refusal says why the last order was refused, until another is taken.
	Refusal string
}

// Buffer passes a loop's statistics and faults to other goroutines.
type Buffer struct {
	mutex  sync.Mutex
	stats  Stats
	faults faults.Snapshot
}

// Store never waits: while someone reads, it leaves the buffer for the next call to update.
func (b *Buffer) Store(stats *Stats, log *faults.Log) {
	if b.mutex.TryLock() {
		b.stats = *stats
		log.CopyTo(&b.faults)
		b.mutex.Unlock()
	}
}

// Load may be called from any goroutine. It allocates only for warnings.
func (b *Buffer) Load() Report {
	b.mutex.Lock()
	stats, snapshot := b.stats, b.faults
	b.mutex.Unlock()

	r := Report{Stats: stats, Summary: stats.Mode.String(), Warnings: snapshot.Warnings(), counts: snapshot.Counts()}
	for _, warning := range r.Warnings {
		if warning.Level > r.Level {
			r.Level, r.Summary = warning.Level, warning.Text
		}
	}
	return r
}
