package lqr_test

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/fmppi/fmppi/fmppi/lqr"
)

func scalar(x float64) mat.Matrix { return mat.NewDense(1, 1, []float64{x}) }

func TestPendulumAgreesWithSciPy(t *testing.T) {
	const dt, g = 0.05, 9.81
	cost, gain, err := lqr.Solve(mat.NewDense(2, 2, []float64{1 + dt*dt*g, dt, dt * g, 1}), mat.NewDense(2, 1, []float64{dt * dt, dt}),
		mat.NewDiagDense(2, []float64{1, 1}), scalar(1))
	if err != nil {
		t.Fatal(err)
	}
	// From scipy.linalg.solve_discrete_are, 1.17.
	wantCost := mat.NewDense(2, 2, []float64{1256.47747288, 364.49071658, 364.49071658, 109.73199063})
	wantGain := mat.NewDense(1, 2, []float64{-18.2245358289, -5.4365995313})
	if !mat.EqualApprox(cost, wantCost, 1e-8) || !mat.EqualApprox(gain, wantGain, 1e-8) {
		t.Errorf("cost %v and gain %v", cost.RawMatrix().Data, gain.RawMatrix().Data)
	}
}

func TestShortStepsTendToTheContinuousRegulator(t *testing.T) {
	// For ẋ = x + u and unit weights the gain is −(1 + √2).
	const dt = 1e-6
	_, gain, err := lqr.Solve(scalar(1+dt), scalar(dt), scalar(1), scalar(1))
	if err != nil || math.Abs(gain.At(0, 0)+1+math.Sqrt2) > 1e-4 {
		t.Errorf("gain %v, error %v", gain, err)
	}
}

func TestAnUnstableModeOutOfReachHasNoSolution(t *testing.T) {
	for _, growth := range []float64{1, 2} {
		if _, _, err := lqr.Solve(scalar(growth), scalar(0), scalar(1), scalar(1)); !errors.Is(err, lqr.ErrNoSolution) {
			t.Errorf("growth %g: error %v", growth, err)
		}
	}
}
