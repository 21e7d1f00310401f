package fmppi_test

import (
	"slices"
	"testing"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/expr"
	"gonum.org/v1/gonum/floats"
)

// cart is a double integrator with the cost 10 x² + v² + 0.5 u².
func cart() fmppi.Problem {
	onState := func(s fmppi.Stage) expr.Scalar { return expr.WeightedSquares([]float64{10, 1}, s.State) }
	return fmppi.Problem{
		States: 2, Inputs: 1, TerminalCost: onState,
		Dynamics: func(s fmppi.Stage) []expr.Scalar {
			return []expr.Scalar{s.State[0].Add(s.State[1].Mul(s.Dt)), s.State[1].Add(s.Input[0].Mul(s.Dt))}
		},
		Cost: func(s fmppi.Stage) expr.Scalar { return onState(s).Add(s.Input[0].Square().Scale(0.5)) },
	}
}

func cartSettings() fmppi.Settings {
	return fmppi.Settings{Samples: 500, Horizon: 8, Dt: 0.2, Temperature: 1, Sigma: []float64{1}, Seed: 7}
}

func shaped(s fmppi.Settings) fmppi.Settings {
	s.Shaped, s.Antithetic, s.Whiten = true, true, true
	return s
}

func clipTo(limit float64) func(fmppi.Stage) []expr.Scalar {
	return func(s fmppi.Stage) (clipped []expr.Scalar) {
		for _, u := range s.Input {
			clipped = append(clipped, expr.Clamp(u, -limit, limit))
		}
		return clipped
	}
}

// satellite is nonlinear, with a quaternion, three inputs, a wanted spin as parameter, and a last state that never changes.
func satellite() fmppi.Problem {
	onState := func(s fmppi.Stage) expr.Scalar {
		return expr.WeightedSquares([]float64{20, 10, 5, 1, 1}, s.State[1:6]).Add(s.State[6].Sub(s.Params[0]).Square())
	}
	return fmppi.Problem{
		States: 8, Inputs: 3, Params: 1, Quaternions: []int{0}, TerminalCost: onState,
		Dynamics: func(s fmppi.Stage) []expr.Scalar {
			omega := expr.Vec3(s.State[4:])
			gyroscopic := omega.Cross(expr.Vec3{omega[0], omega[1].Scale(1.5), omega[2].Scale(2)})
			omega = omega.Add(expr.Vec3(s.Input).Sub(gyroscopic).Add(expr.Vec3{expr.Sin(s.State[7])}).Mul(s.Dt))
			q := expr.Quat(s.State).Integrate(omega, s.Dt)
			return slices.Concat(q[:], omega[:], s.State[7:])
		},
		Cost: func(s fmppi.Stage) expr.Scalar {
			return onState(s).Add(expr.WeightedSquares([]float64{0.2, 0.2, 0.2}, s.Input))
		},
	}
}

func newSolver(t testing.TB, problem fmppi.Problem, settings fmppi.Settings) *fmppi.Solver {
	t.Helper()
	solver, err := fmppi.NewSolver(problem, settings)
	if err != nil {
		t.Fatal(err)
	}
	return solver
}

func requestAt(solver *fmppi.Solver, state ...float64) *fmppi.Request {
	request := solver.NewRequest()
	copy(request.State, state)
	return request
}

// solve returns a copy of the policy after that many iterations.
func solve(t testing.TB, solver *fmppi.Solver, request *fmppi.Request, iterations int) *fmppi.Policy {
	t.Helper()
	var kept fmppi.Policy
	for range iterations {
		policy, err := solver.Solve(request)
		if err != nil {
			t.Fatal(err)
		}
		kept.CopyFrom(policy)
	}
	return &kept
}

func wantNear(t testing.TB, what string, got, want []float64, share float64) {
	t.Helper()
	if miss := floats.Distance(got, want, 2) / floats.Norm(want, 2); !(miss <= share) {
		t.Errorf("%s is off by %.2g, more than %g:\n got %.4g\nwant %.4g", what, miss, share, got, want)
	}
}
