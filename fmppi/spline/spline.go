// Package spline maps a few knots to an input over the whole horizon.
package spline

import (
	"math"

	"gonum.org/v1/gonum/interp"
)

// Kind is an input parametrisation.
type Kind string

const (
	// ZeroOrder holds each knot until the next. With a knot for each step it is direct sampling.
	ZeroOrder Kind = "zero_order"
	// Linear joins the knots by lines.
	Linear Kind = "linear"
	// Cubic is the natural cubic spline through the knots.
	Cubic Kind = "cubic"
	// Halton is Cubic, with knots drawn from a scrambled Halton sequence.
	Halton Kind = "halton"
)

// Valid reports whether k is one of the kinds above.
func (k Kind) Valid() bool { return k == ZeroOrder || k == Linear || k == Cubic || k == Halton }

// Basis is a spline whose knots are spread evenly over the steps of a horizon.
// Positions count steps; the first knot is at 0, and is the spline's value there.
type Basis struct {
	positions []float64
	cardinals []interp.Predictor // the spline that is 1 at one knot and 0 at the others
}

// New returns the basis for a valid kind and 1 ≤ knots ≤ steps.
func New(kind Kind, knots, steps int) *Basis {
	b := &Basis{positions: make([]float64, knots)}
	for j := 1; j < knots; j++ {
		if kind == ZeroOrder {
			b.positions[j] = math.Ceil(float64(j*steps) / float64(knots))
		} else {
			b.positions[j] = float64(j*(steps-1)) / float64(knots-1)
		}
	}
	for j := range knots {
		b.cardinals = append(b.cardinals, b.cardinal(kind, j))
	}
	return b
}

func (b *Basis) cardinal(kind Kind, knot int) interp.Predictor {
	knots := len(b.positions)
	if knots == 1 {
		return interp.Constant(1)
	}
	if kind == ZeroOrder {
		return interp.Function(func(position float64) float64 {
			if (knot == 0 || position >= b.positions[knot]) && (knot == knots-1 || position < b.positions[knot+1]) {
				return 1
			}
			return 0
		})
	}
	var curve interp.FittablePredictor = &interp.NaturalCubic{}
	if kind == Linear || knots == 2 {
		curve = &interp.PiecewiseLinear{}
	}
	values := make([]float64, knots)
	values[knot] = 1
	if err := curve.Fit(b.positions, values); err != nil {
		panic(err) // the positions increase, so the system is regular
	}
	return curve
}

// Position returns where a knot is, in steps.
func (b *Basis) Position(knot int) float64 { return b.positions[knot] }

// Weights sets dst[j] to the share of knot j in the value at a position. The ends are held.
func (b *Basis) Weights(dst []float64, position float64) {
	for j, cardinal := range b.cardinals {
		dst[j] = cardinal.Predict(position)
	}
}
