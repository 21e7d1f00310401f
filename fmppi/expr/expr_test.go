package expr_test

import (
	"math"
	"testing"

	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"gonum.org/v1/gonum/floats"
)

func numbers(scalars ...expr.Scalar) (values []float64) {
	for _, s := range scalars {
		values = append(values, s.Float())
	}
	return values
}

func TestConstantsAreComputedAtOnce(t *testing.T) {
	a, b := expr.Const(0.5), expr.Const(-2)
	got := numbers(a.Add(b), a.Sub(b), a.Mul(b), a.Div(b), b.Square(), expr.Abs(b), expr.Sqrt(a), expr.Exp(a), expr.Log(a), expr.Sin(a),
		expr.Cos(a), expr.Atan2(a, b), expr.Clamp(b, -1, 1), expr.If(a.Less(b), a, b), expr.Indicator(b.Less(a)),
		expr.WeightedSquares([]float64{4, 1}, []expr.Scalar{a, b}))
	want := []float64{
		-1.5, 2.5, -1, -0.25, 4, 2, math.Sqrt(0.5), math.Exp(0.5), math.Log(0.5), math.Sin(0.5),
		math.Cos(0.5), math.Atan2(0.5, -2), -1, -2, 1, 5,
	}
	if !floats.EqualApprox(got, want, 1e-15) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestQuaternionsTurnVectors(t *testing.T) {
	first, second, v := spatial.FromEuler(0.3, -0.8, 2), spatial.FromEuler(-1, 0.2, 0.5), spatial.Vec{1, 2, 3}
	q := expr.Quat(expr.Consts(first[:]...)).Mul(expr.Quat(expr.Consts(second[:]...)).Conj())
	got, want := q.Matrix().MulVec(expr.ConstVec3(v)), first.Rotate(second.Conj().Rotate(v))
	if !floats.EqualApprox(numbers(got[:]...), want[:], 1e-12) {
		t.Errorf("got %v, want %v", numbers(got[:]...), want)
	}
}

func TestIntegrateTurnsAboutTheBodysAxes(t *testing.T) {
	start, omega := spatial.FromEuler(0.3, -0.8, 2), spatial.Vec{1, -2, 0.5}
	q := expr.Quat(expr.Consts(start[:]...))
	for range 1000 {
		q = q.Integrate(expr.ConstVec3(omega), expr.Const(0.001))
	}
	if want := start.Mul(spatial.FromRotationVector(omega)); !floats.EqualApprox(numbers(q[:]...), want[:], 1e-6) {
		t.Errorf("got %v, want %v", numbers(q[:]...), want)
	}
}
