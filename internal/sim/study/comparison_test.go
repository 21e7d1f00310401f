package study

import (
	"math"
	"testing"

	_ "github.com/fmppi/fmppi/fmppi/robots/pendulum"
	"github.com/fmppi/fmppi/internal/must"
	"github.com/fmppi/fmppi/internal/sim"
)

// numbers are trials that fail when they are negative.
var numbers = Comparison[float64]{
	Measures: []Measure[float64]{{"value", func(x float64) float64 { return x }}},
	Failures: "failures", Failed: func(x float64) bool { return x < 0 },
}

func TestAComparisonPairsTheSeedsOnWhichNeitherFailed(t *testing.T) {
	a, b := Batch[float64]{"a", []float64{-1, 10, 20, 60}}, Batch[float64]{"b", []float64{500, 12, 22, -1}}
	if row := numbers.Means("", a).Rows[0]; row[1] != Mean([]float64{10, 20, 60}) || row[2] != (Count{1, 4}) {
		t.Errorf("means: %v", row)
	}
	if row := numbers.Differences(a, b).Rows[0]; row[1] != (Estimate{Mean: 2, N: 2}) || row[2] != 2 {
		t.Errorf("differences: %v", row)
	}
}

func TestASweepRunsEachValueWithTheGainAndWithout(t *testing.T) {
	rates := numbers
	rates.Trial = func(setup sim.Setup, _ uint64) (float64, error) {
		planner := must.Value(setup.Load()).Planner.Planner
		if planner.Solver.Gains {
			return planner.Rate, nil
		}
		return 3*planner.Rate - 40, nil
	}
	report := must.Value(rates.Sweep(&Context{Seeds: 2}, sim.NewSetup("pendulum"), RateSweep(10, 50)))
	if row := report.Tables[1].Rows[1]; row[1] != (Estimate{Mean: 60, N: 2}) {
		t.Errorf("the difference at 50 Hz: %v", row)
	}
	means, failures := report.Figures[0].Panels[0].Series, report.Figures[0].Panels[1].Series
	if means[0].Y[0] != 10 || !math.IsNaN(means[1].Y[0]) || means[1].Y[1] != 110 || failures[0].Y[0] != 0 || failures[1].Y[0] != 100 {
		t.Errorf("means %v, failures %v", means, failures)
	}
}
