//go:build mujoco

package hopper

import (
	"fmt"
	"testing"

	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/study"
)

func hop(t *testing.T, seed uint64, seconds float64, settings ...string) *run {
	t.Helper()
	r, err := bounce(sim.NewSetup("hopper", wholePeriod).With(settings...), seed, seconds)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestItBouncesAtTheTarget(t *testing.T) {
	for _, setting := range []string{"model.dynamics=traced", "model.dynamics=mujoco", "sim.start.height=0", "robot.mass=2.5"} {
		r := hop(t, 1, 6, setting)
		if !r.succeeded() || r.stuck() || len(r.apexes) < 9 {
			t.Errorf("%s: %v", setting, r.outcome().Metrics)
		}
	}
}

func TestGainsMakeTheTakeOffMoreExact(t *testing.T) {
	total := map[bool]float64{}
	for _, gains := range []bool{true, false} {
		for seed := range uint64(3) {
			r := hop(t, seed, duration, fmt.Sprint("solver.gains=", gains))
			total[gains] += r.rms(r.takeOffMiss)
		}
	}
	if total[true] > 0.85*total[false] {
		t.Errorf("the error is %g with gains, and %g without", total[true], total[false])
	}
}

func TestWithoutNoiseTheTakeOffDecidesTheApex(t *testing.T) {
	r := hop(t, 1, 3, "sim.kicks=0")
	if difference := r.rms(func(i int) float64 { return r.apexMiss(i) - r.takeOffMiss(i) }); !(difference < 0.003) {
		t.Errorf("they differ by %g m", difference)
	}
}

func TestALegThatCannotExtendFails(t *testing.T) {
	if r := hop(t, 1, 8, "robot.leg.max_extension=0.001", "sim.kicks=0"); r.succeeded() || !r.stuck() {
		t.Error(r.outcome().Metrics)
	}
}

func TestTheReportHasEachVariantWithAndWithoutGains(t *testing.T) {
	r, err := report(&study.Context{Setup: sim.NewSetup("hopper"), Seeds: 1}, 1.2)
	if err != nil {
		t.Fatal(err)
	}
	if n := len(variants(sim.Setup{})); len(r.Tables[0].Rows) != 2*n || len(r.Tables[1].Rows) != n || len(r.Figures[0].Panels) != 2*n {
		t.Error(r.Markdown())
	}
}
