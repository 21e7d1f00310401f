package fmppi_test

import (
	"math"
	"testing"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/spline"
)

// walker heads for (4, 0). An obstacle is the stretch of the wall at x = 2 that lies between two values of y.
func walker() fmppi.Problem {
	return fmppi.Problem{
		States: 2, Inputs: 2, ObstacleSize: 2,
		Dynamics: func(s fmppi.Stage) []expr.Scalar {
			return []expr.Scalar{s.State[0].Add(s.Input[0].Mul(s.Dt)), s.State[1].Add(s.Input[1].Mul(s.Dt))}
		},
		Cost: func(s fmppi.Stage) expr.Scalar { return expr.WeightedSquares([]float64{1, 1}, s.Input) },
		TerminalCost: func(s fmppi.Stage) expr.Scalar {
			return s.State[0].Offset(-4).Square().Add(s.State[1].Square()).Scale(100)
		},
		ObstacleCost: func(s fmppi.Stage, o []expr.Scalar) expr.Scalar {
			outside := expr.Max(expr.Abs(s.State[0].Offset(-2)).Offset(-0.5), expr.Max(o[0].Sub(s.State[1]), s.State[1].Sub(o[1])))
			return expr.Indicator(outside.Less(expr.Const(0))).Scale(1e6)
		},
	}
}

func walkerSettings(wideShare float64) fmppi.Settings {
	settings := shaped(fmppi.Settings{Samples: 256, Horizon: 30, Dt: 0.1, Temperature: 1e-3, Sigma: []float64{1}, Spline: spline.Linear, Knots: 6})
	settings.WideShare = wideShare
	return settings
}

// passingAt returns y where a plan passes the wall, or NaN if it does not.
func passingAt(policy *fmppi.Policy) float64 {
	for i := 0; i < len(policy.Setpoint); i += 2 {
		if policy.Setpoint[i] > 2 {
			return policy.Setpoint[i+1]
		}
	}
	return math.NaN()
}

func TestWideSamplesFindTheWayRoundAnIndicator(t *testing.T) {
	endsAt := func(wideShare float64) float64 {
		solver := newSolver(t, walker(), walkerSettings(wideShare))
		request := solver.NewRequest()
		request.Obstacles = []float64{-1, 1}
		policy := solve(t, solver, request, 100)
		if report := solver.Report(); report.Blocked || report.Cost > 1e4 {
			t.Errorf("with a wide share of %g the plan collides: %+v", wideShare, report)
		}
		return policy.Setpoint[60]
	}
	if with, without := endsAt(0.25), endsAt(0); with < 3 || without > 1.6 {
		t.Errorf("the wall is from 1.5 to 2.5; plans end at %.2f with wide samples and %.2f without", with, without)
	}
}

func TestItKeepsToOneSideAndHasTheOtherReady(t *testing.T) {
	const seeds = 20
	changes, ready := 0, 0
	for seed := range uint64(seeds) {
		settings := walkerSettings(0.5)
		settings.Seed = seed
		solver := newSolver(t, walker(), settings)
		request := solver.NewRequest()
		request.Obstacles = []float64{-1, 1}
		side := passingAt(solve(t, solver, request, 60))
		cost := solver.Report().Cost
		for range 40 {
			y := passingAt(solve(t, solver, request, 1))
			if !(math.Abs(y) >= 1) {
				t.Fatalf("seed %d: the plan passes at y = %.2f", seed, y)
			}
			if y*side < 0 {
				changes, side = changes+1, y
			}
		}
		// The wall grows across the chosen side. A search that began now would cost ten times as much, or stop short.
		request.Obstacles = []float64{min(-1, 100*side), max(1, 100*side)}
		if y := passingAt(solve(t, solver, request, 1)); y*side < 0 && solver.Report().Cost < 1.5*cost {
			ready++
		}
	}
	if changes > seeds/10 || ready < seeds*9/10 {
		t.Errorf("on %d seeds it changed sides %d times, and had a good plan on the other side %d times", seeds, changes, ready)
	}
}
