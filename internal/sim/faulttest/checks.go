package faulttest

import (
	"maps"
	"testing"

	"github.com/fmppi/fmppi/internal/loop/looptest"
	"github.com/fmppi/fmppi/internal/must"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/outage"
)

// NewWorld returns a world that is closed when the test ends.
func NewWorld(t *testing.T, robot string, assignments ...string) *sim.World {
	t.Helper()
	w, err := sim.NewWorld(sim.NewSetup(robot, assignments...), 1)
	must.Succeed(t, err)
	t.Cleanup(w.Close)
	return w
}

// WantCounted checks that one of the loops has counted a fault, if one is named, and that every command was finite.
func WantCounted(t *testing.T, w *sim.World, name string) {
	t.Helper()
	counts := w.Feedback.Diagnostics().Faults()
	maps.Copy(counts, w.Planner.Diagnostics().Faults())
	if name != "" && counts[name] == 0 || counts["command_not_finite"] > 0 {
		t.Errorf("the faults counted are %v, want %s", counts, name)
	}
}

// WantOutagesSurvived runs a robot's outage scenarios on a few seeds.
func WantOutagesSurvived(t *testing.T, robot string, seeds uint64) {
	for _, o := range outage.All {
		scenario, _ := sim.FindScenario(o.Scenario(robot))
		for seed := range seeds {
			outcome, err := scenario.Run(scenario.Setup(sim.Setup{}), seed)
			if must.Succeed(t, err); !outcome.Success {
				t.Errorf("fmppi sim %s --seed %d: %v", scenario.Name, seed, outcome.Metrics)
			}
		}
	}
}

// WantReplay loses the planner, and checks that the recording of that gives the same commands again.
func WantReplay(t *testing.T, w *sim.World, tolerance float64) {
	t.Helper()
	w.KillPlanner()
	w.Run(2)
	recording, replayed := looptest.Replay(t, w.Feedback)
	t.Logf("from the start: %v; %d ticks in %.1f s, error %.2g", recording.FromStart, len(recording.Entries),
		recording.Entries[len(recording.Entries)-1].Time-recording.Entries[0].Time, replayed.LargestError)
	if replayed.Compared < 500 || replayed.LargestError > tolerance {
		t.Errorf("%d commands differ by up to %.2g of their range", replayed.Compared, replayed.LargestError)
	}
}
