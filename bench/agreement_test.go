package main

import (
	"math"
	"testing"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/spline"
)

// With no cost all samples weigh the same, so the first input is the mean of the first knot's noise.
func TestFirstNoiseIsTheSolversOwn(t *testing.T) {
	settings := fmppi.Settings{Samples: 100, Horizon: 9, Knots: 3, Spline: spline.Cubic, Dt: 0.1, Temperature: 1, Sigma: []float64{2}, Seed: 5}
	solver, err := fmppi.NewSolver(fmppi.Problem{
		States: 2, Inputs: 2,
		Dynamics: func(s fmppi.Stage) []expr.Scalar { return s.Input },
		Cost:     func(fmppi.Stage) expr.Scalar { return expr.Const(0) },
	}, settings)
	if err != nil {
		t.Fatal(err)
	}
	policy, err := solver.Solve(solver.NewRequest())
	if err != nil {
		t.Fatal(err)
	}
	noise, err := firstNoise(settings, 2)
	if err != nil {
		t.Fatal(err)
	}
	for i, got := range policy.Input[:2] {
		var mean float64
		for _, sample := range noise {
			mean += sample[i] / float64(len(noise))
		}
		if math.Abs(got-mean) > 1e-5 || mean == 0 {
			t.Errorf("input %d is %g, and the mean of the noise %g", i, got, mean)
		}
	}
}
