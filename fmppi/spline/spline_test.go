package spline_test

import (
	"testing"

	"github.com/fmppi/fmppi/fmppi/spline"
	"gonum.org/v1/gonum/floats"
)

func TestWeights(t *testing.T) {
	for _, c := range []struct {
		kind         spline.Kind
		knots, steps int
		position     float64
		want         []float64
	}{
		{spline.ZeroOrder, 3, 6, 1.9, []float64{1, 0, 0}},
		{spline.ZeroOrder, 3, 6, 2, []float64{0, 1, 0}},
		{spline.ZeroOrder, 3, 6, 9, []float64{0, 0, 1}},
		{spline.Linear, 3, 5, 0.5, []float64{0.75, 0.25, 0}},
		{spline.Linear, 3, 5, 7, []float64{0, 0, 1}},
		// The natural spline through three even knots, solved by hand, halfway along its first piece.
		{spline.Cubic, 3, 5, 1, []float64{13.0 / 32, 22.0 / 32, -3.0 / 32}},
		{spline.Halton, 3, 5, 1, []float64{13.0 / 32, 22.0 / 32, -3.0 / 32}},
		{spline.Cubic, 3, 5, -1, []float64{1, 0, 0}},
		{spline.Cubic, 2, 5, 1, []float64{0.75, 0.25}},
		{spline.Cubic, 1, 5, 3, []float64{1}},
	} {
		got := make([]float64, c.knots)
		if spline.New(c.kind, c.knots, c.steps).Weights(got, c.position); !floats.EqualApprox(got, c.want, 1e-12) {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestEachKnotIsTheValueAtItsPosition(t *testing.T) {
	for _, kind := range []spline.Kind{spline.ZeroOrder, spline.Linear, spline.Cubic} {
		for knots := 1; knots <= 7; knots++ {
			basis := spline.New(kind, knots, 7)
			for j := range knots {
				got, want := make([]float64, knots), make([]float64, knots)
				want[j] = 1
				if basis.Weights(got, basis.Position(j)); !floats.EqualApprox(got, want, 1e-12) {
					t.Errorf("%s, knot %d of %d: %v", kind, j, knots, got)
				}
			}
		}
	}
}
