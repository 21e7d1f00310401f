// Package expr is the arithmetic in which dynamics and costs are written.
//
// A model is an ordinary Go function over [Scalar] values. The solver calls it once, records what it
// computes, and differentiates and compiles the record. Go's own if and for therefore run once, while
// tracing; use [If] for a choice that depends on the state.
//
// Arithmetic on constants is done at once, in float64, so a model can also be called with plain numbers.
package expr

import "github.com/fmppi/fmppi/fmppi/internal/graph"

// Scalar is a real number, known now or when the model runs. The zero Scalar is the constant 0.
type Scalar graph.Value

// Cond is a condition on scalars.
type Cond struct{ holds Scalar }

// Const returns a constant.
func Const(c float64) Scalar { return Scalar(graph.Constant(c)) }

// Consts returns a constant for each number.
func Consts(c ...float64) []Scalar {
	scalars := make([]Scalar, len(c))
	for i := range c {
		scalars[i] = Const(c[i])
	}
	return scalars
}

// Float returns the value of a scalar computed from constants alone. It panics for any other.
func (a Scalar) Float() float64 {
	value, ok := graph.Number(graph.Value(a))
	if !ok {
		panic("expr: Float of a value that is known only when the model runs")
	}
	return value
}

func binary(op graph.Op, a, b Scalar) Scalar {
	return Scalar(graph.Combine(op, graph.Value(a), graph.Value(b), graph.Value{}))
}

func unary(op graph.Op, a Scalar) Scalar { return binary(op, a, Scalar{}) }

// Add returns a + b.
func (a Scalar) Add(b Scalar) Scalar { return binary(graph.Add, a, b) }

// Sub returns a − b.
func (a Scalar) Sub(b Scalar) Scalar { return binary(graph.Sub, a, b) }

// Mul returns a · b. A product with the constant 0 is 0, whatever the other factor.
func (a Scalar) Mul(b Scalar) Scalar { return binary(graph.Mul, a, b) }

// Div returns a / b.
func (a Scalar) Div(b Scalar) Scalar { return binary(graph.Div, a, b) }

// Scale returns c · a.
func (a Scalar) Scale(c float64) Scalar { return a.Mul(Const(c)) }

// Offset returns a + c.
func (a Scalar) Offset(c float64) Scalar { return a.Add(Const(c)) }

// Neg returns −a.
func (a Scalar) Neg() Scalar { return unary(graph.Neg, a) }

// Square returns a². In a cost, the solver's curvature takes a as a Gauss-Newton residual.
func (a Scalar) Square() Scalar { return unary(graph.Square, a) }

// Abs returns |a|.
func Abs(a Scalar) Scalar { return unary(graph.Abs, a) }

// Sqrt returns √a. Its derivative at 0 is infinite: add a small constant under a norm.
func Sqrt(a Scalar) Scalar { return unary(graph.Sqrt, a) }

// Exp returns eᵃ.
func Exp(a Scalar) Scalar { return unary(graph.Exp, a) }

// Log returns the natural logarithm of a.
func Log(a Scalar) Scalar { return unary(graph.Log, a) }

// Sin returns the sine of a radians.
func Sin(a Scalar) Scalar { return unary(graph.Sin, a) }

// Cos returns the cosine of a radians.
func Cos(a Scalar) Scalar { return unary(graph.Cos, a) }

// Atan2 returns the angle of the point (x, y).
func Atan2(y, x Scalar) Scalar { return binary(graph.Atan2, y, x) }

// Min returns the lesser of a and b. On a tie its derivative is a's.
func Min(a, b Scalar) Scalar { return binary(graph.Min, a, b) }

// Max returns the greater of a and b. On a tie its derivative is a's.
func Max(a, b Scalar) Scalar { return binary(graph.Max, a, b) }

// Clamp returns a, kept between low and high.
func Clamp(a Scalar, low, high float64) Scalar { return Min(Max(a, Const(low)), Const(high)) }

// Less is the condition a < b.
func (a Scalar) Less(b Scalar) Cond { return Cond{binary(graph.Less, a, b)} }

// If returns then where the condition holds, and otherwise elsewhere. Both are always computed.
func If(c Cond, then, otherwise Scalar) Scalar {
	return Scalar(graph.Combine(graph.Select, graph.Value(c.holds), graph.Value(then), graph.Value(otherwise)))
}

// Indicator is 1 where the condition holds and 0 elsewhere. It has no derivative, so the gain does not see it.
func Indicator(c Cond) Scalar { return c.holds }

// Sum adds its arguments.
func Sum(terms ...Scalar) Scalar {
	var total Scalar
	for _, term := range terms {
		total = total.Add(term)
	}
	return total
}

// WeightedSquares returns Σ weights[i] · values[i]².
func WeightedSquares(weights []float64, values []Scalar) Scalar {
	var total Scalar
	for i, weight := range weights {
		total = total.Add(values[i].Square().Scale(weight))
	}
	return total
}
