package kernel

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/internal/kernel/ir"
)

// fit returns the coefficients, lowest power first, of the polynomial that meets f at the
// Chebyshev nodes of [low, high]. It is within a small factor of the best of its degree.
func fit(terms int, low, high float64, f func(float64) float64) []float32 {
	nodes, differences := make([]float64, terms), make([]float64, terms)
	for i := range nodes {
		nodes[i] = (low+high)/2 + (high-low)/2*math.Cos(math.Pi*(float64(i)+0.5)/float64(terms))
		differences[i] = f(nodes[i])
	}
	for order := 1; order < terms; order++ {
		for i := terms - 1; i >= order; i-- {
			differences[i] = (differences[i] - differences[i-1]) / (nodes[i] - nodes[i-order])
		}
	}
	// Multiply out Newton's form, from the innermost bracket.
	for i := terms - 2; i >= 0; i-- {
		for j := i; j < terms-1; j++ {
			differences[j] -= nodes[i] * differences[j+1]
		}
	}
	coefficients := make([]float32, terms)
	for i, c := range differences {
		coefficients[i] = float32(c)
	}
	return coefficients
}

// ofSquare turns a function of x into one of x².
func ofSquare(f func(float64) float64) func(float64) float64 {
	return func(square float64) float64 { return f(math.Sqrt(square)) }
}

// polynomial evaluates coefficients, lowest power first, at x.
func (b *Builder) polynomial(x Value, coefficients []float32) Value {
	last := len(coefficients) - 1
	sum := b.Const(coefficients[last])
	for i := last - 1; i >= 0; i-- {
		sum = b.mulAdd(sum, x, b.Const(coefficients[i]))
	}
	return sum
}

func (b *Builder) mulAdd(x, y, z Value) Value { return b.apply(ir.MulAdd, x, y, z) }
