package fmppi_test

import (
	"testing"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/spline"
	"gonum.org/v1/gonum/floats"
)

// manyWeighty gives so many samples weight that none can be neglected, and the gain comes from a regression.
func manyWeighty() fmppi.Settings {
	return fmppi.Settings{
		Samples: 6000, Horizon: 10, Knots: 3, Spline: spline.Linear, Dt: 0.05, Temperature: 1, Sigma: []float64{0.5}, Seed: 3, NeglectedWeight: 0.01,
	}
}

func gainsOf(t *testing.T, problem fmppi.Problem, settings fmppi.Settings, solves int, state ...float64) (gains [][]float64) {
	t.Helper()
	solver := newSolver(t, problem, settings)
	for range solves {
		gains = append(gains, solve(t, solver, requestAt(solver, state...), 1).Gain)
	}
	return gains
}

func exactly(settings fmppi.Settings) fmppi.Settings {
	settings.NeglectedWeight = 0
	return settings
}

func TestFewGradientsGiveTheGainOfAll(t *testing.T) {
	state := []float64{0.96, 0.28, 0, 0, 0.3, -0.2, 0.1, 0.2}
	want := gainsOf(t, satellite(), exactly(manyWeighty()), 10, state...)
	for i, got := range gainsOf(t, satellite(), manyWeighty(), 10, state...) {
		wantNear(t, "F", got, want[i], 0.03)
		// From the second solve on, a solver that took all gradients would give the exact gain.
		if floats.Distance(got, want[i], 2) < 1e-4*floats.Norm(got, 2) {
			t.Errorf("solve %d differentiated every sample", i)
		}
	}
}

func TestACostFarFromQuadraticGetsAllGradients(t *testing.T) {
	problem := satellite()
	smooth := problem.Cost
	problem.Cost = func(s fmppi.Stage) expr.Scalar { return smooth(s).Add(expr.Sin(s.State[4].Scale(200))) }
	want := gainsOf(t, problem, exactly(manyWeighty()), 4, 0.96, 0.28)
	for i, got := range gainsOf(t, problem, manyWeighty(), 4, 0.96, 0.28)[1:] {
		wantNear(t, "F", got, want[i+1], 1e-3)
	}
}

func TestARegressionSurvivesGradientsThatAreNotFinite(t *testing.T) {
	problem := satellite()
	smooth := problem.Cost
	// Beyond the threshold the cost is finite, and its slope is not.
	problem.Cost = func(s fmppi.Stage) expr.Scalar {
		room := s.State[4].Neg().Offset(0.3)
		return smooth(s).Add(expr.Sqrt(expr.Abs(room).Add(room)).Scale(0.01))
	}
	solver := newSolver(t, problem, manyWeighty())
	wantNear(t, "F", solve(t, solver, requestAt(solver, 1), 1).Gain, gainsOf(t, problem, exactly(manyWeighty()), 1, 1)[0], 0.1)
	if solver.Report().Diverged == 0 {
		t.Error("no sample was excluded")
	}
}

func TestTheGainHoldsWhereOneSampleHasNearlyAllTheWeight(t *testing.T) {
	settings, lopsided := cartSettings(), 0
	settings.Temperature, settings.NeglectedWeight = 0.05, 0.01
	for settings.Seed = range uint64(30) {
		solver := newSolver(t, cart(), settings)
		got := solve(t, solver, requestAt(solver, 1, 0), 1).Gain
		if ess := solver.Report().ESS; 1.001 < ess && ess < 1.1 {
			lopsided++
			wantNear(t, "F", got, gainsOf(t, cart(), exactly(settings), 1, 1, 0)[0], 0.1)
		}
	}
	if lopsided == 0 {
		t.Error("no solve was that lopsided")
	}
}

func TestAFewPoorFitsAreSoonForgotten(t *testing.T) {
	problem := satellite()
	smooth := problem.Cost
	// The cost is rough only where the state that it reads is large.
	problem.Cost = func(s fmppi.Stage) expr.Scalar {
		far := s.State[4].Offset(-2)
		return smooth(s).Add(expr.Sin(expr.Abs(far).Add(far).Scale(100)))
	}
	settings := manyWeighty()
	usual, exact := newSolver(t, problem, settings), newSolver(t, problem, exactly(settings))
	// Once a fit has failed, the next solve takes all gradients, and its gain is exact.
	isExactAfter := func(solves int, state ...float64) bool {
		got, want := solve(t, usual, requestAt(usual, state...), solves).Gain, solve(t, exact, requestAt(exact, state...), solves).Gain
		return floats.Distance(got, want, 2) < 1e-4*floats.Norm(want, 2)
	}
	if !isExactAfter(2, 1, 0, 0, 0, 3) {
		t.Error("a fit was trusted on the rough cost")
	}
	if isExactAfter(2, 1) {
		t.Error("every sample is still differentiated on the smooth cost")
	}
}
