package spatial

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"
)

func near(a, b Vec) bool { return floats.EqualApprox(a[:], b[:], 1e-9) }

func TestRotationsAgreeWithGonum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 100 {
		turn := Vec{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}.Limit(3)
		q, v := FromRotationVector(turn), Vec{1, 2, 3}
		want := r3.Rotate(r3.Vec{X: 1, Y: 2, Z: 3}, turn.Norm(), r3.Vec{X: turn[0], Y: turn[1], Z: turn[2]})
		if got := q.Rotate(v); !near(got, Vec{want.X, want.Y, want.Z}) {
			t.Errorf("turning by %v gives %v, not %v", turn, got, want)
		}
		if !near(q.RotationVector(), turn) || !near(q.Scale(-1).RotationVector(), turn) {
			t.Errorf("%v came back as %v", turn, q.RotationVector())
		}
		if again := FromEuler(q.Euler()); !near(again.Rotate(v), q.Rotate(v)) {
			t.Errorf("%v came back from Euler angles as %v", q, again)
		}
	}
}

func TestInertia(t *testing.T) {
	m, err := Inertia([]float64{2, 0.1, 0, 0.1, 3, 0.2, 0, 0.2, 4})
	if v := (Vec{1, -2, 3}); err != nil || !near(m.Inverse().MulVec(m.MulVec(v)), v) {
		t.Errorf("got %v, %v", m, err)
	}
	for _, entries := range [][]float64{{1, 2}, {1, 0, 1}, {1, -1, -1}, {1, 2, 0, 2, 1, 0, 0, 0, 1}, {1, 0.5, 0, 0, 1, 0, 0, 0, 1}} {
		if _, err := Inertia(entries); err == nil {
			t.Errorf("%v was accepted", entries)
		}
	}
}

func TestFromSegment(t *testing.T) {
	from, to := [2]float64{0, 0}, [2]float64{2, 0}
	if !near(FromSegment([2]float64{1, 3}, from, to), Vec{0, 3}) || !near(FromSegment([2]float64{5, 4}, from, to), Vec{3, 4}) ||
		FromSegment([2]float64{1, 1}, from, from).Norm() != math.Sqrt2 {
		t.Error("wrong way from a segment's side, its end or a point")
	}
}
