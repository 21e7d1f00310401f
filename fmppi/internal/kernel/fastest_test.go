package kernel

import (
	"testing"
	"time"
)

func TestOnlyAClearLeadInTheBestTurnWins(t *testing.T) {
	turns := func(times ...time.Duration) func() time.Duration {
		turn := 0
		return func() time.Duration { turn++; return times[turn%len(times)] }
	}
	if !clearlyFaster(turns(500, 80, 900), turns(100)) {
		t.Error("turns that were disturbed lost a clear lead")
	}
	if clearlyFaster(turns(95), turns(100)) || clearlyFaster(turns(150), turns(900, 100, 900)) {
		t.Error("a narrow lead won, or one over disturbed turns")
	}
}

func TestTheProbeRuns(t *testing.T) {
	eachBackend(t, func(t *testing.T, backend Backend) {
		if probe, err := newProbe(backend); err != nil || probe() <= 0 {
			t.Errorf("it took no time, or failed: %v", err)
		}
	})
}
