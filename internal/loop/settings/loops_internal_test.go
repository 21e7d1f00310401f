package settings

import (
	"slices"
	"testing"
)

func TestSolverSettings(t *testing.T) {
	planner := defaultPlanner()
	planner.Solver.Sigma = []float64{1, 2}
	got := planner.solverSettings(3)
	if !slices.Equal(got.Sigma, []float64{3, 6}) || got.Hold < 1/planner.Rate || got.NoGains || got.Shaped || got.Whiten {
		t.Errorf("%+v", got)
	}
	planner.Solver.Playback, planner.Solver.Gains = "trajectory", false
	if got = planner.solverSettings(1); got.Hold != 0 || !got.NoGains {
		t.Errorf("%+v", got)
	}
}
