package kernel

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/internal/kernel/ir"
)

const (
	// Adding rounder to a small number rounds it to an integer, which the sum's low bits then hold.
	rounder        = 3 << 22
	mantissaBits   = 23
	exponentBias   = 127
	smallestNormal = 0x1p-126
)

// What remains of each function after its leading terms, on its reduced range.
var (
	expTail = fit(6, 0, math.Ln2, func(x float64) float64 { return math.Expm1(x) / x })
	logTail = fit(9, math.Sqrt2/2-1, math.Sqrt2-1, func(x float64) float64 { return (math.Log1p(x) - x) / (x * x) })
	sinTail = fit(3, 0, math.Pi*math.Pi/16, ofSquare(func(x float64) float64 { return (math.Sin(x) - x) / (x * x * x) }))
	cosTail = fit(4, 0, math.Pi*math.Pi/16, ofSquare(func(x float64) float64 { return (math.Cos(x) - 1) / (x * x) }))
	tanTail = fit(9, 0, 1, ofSquare(func(x float64) float64 { return (math.Atan(x) - x) / (x * x * x) }))
)

// Constants in parts so short that their products with a small integer are exact.
var (
	ln2Parts    = []float32{0x1.62ep-1, math.Ln2 - 0x1.62ep-1}
	halfPiParts = []float32{0x1.92p0, 0x1.fb4p-12, 0x1.444p-24, math.Pi/2 - 0x1.92p0 - 0x1.fb4p-12 - 0x1.444p-24}
)

// Floor is ⌊x⌋ for x from 0 to 2²³. Up to 2²⁴, where every float32 is whole, it may be one less.
func (b *Builder) Floor(x Value) Value {
	whole := b.Const(1 << mantissaBits)
	nearest := b.apply(ir.Sub, b.apply(ir.Add, x, whole), whole)
	return b.Sub(nearest, b.And(b.Less(x, nearest), b.Const(1)))
}

// Exp is eˣ. A result too small to be a normal number is 0.
func (b *Builder) Exp(x Value) Value {
	x = b.Min(b.Max(x, b.Const(-88)), b.Const(89))
	// Rounding down makes the exponent field 0 just when the result underflows, and 255 when it overflows.
	const biasRoundingDown = exponentBias - 0.49999
	exponent := b.Add(b.mulAdd(x, b.Const(math.Log2E), b.Const(biasRoundingDown)), b.Const(rounder))
	rest := b.subtractMultiple(x, b.Sub(exponent, b.Const(rounder+exponentBias)), ln2Parts)
	mantissa := b.mulAdd(rest, b.polynomial(rest, expTail), b.Const(1))
	return b.Mul(mantissa, b.shift(ir.ShiftLeft, exponent, mantissaBits))
}

// Log is the natural logarithm: -Inf at 0 and at denormal numbers, NaN below 0.
func (b *Builder) Log(x Value) Value {
	exponent, f := b.splitExponent(x)
	y := b.mulAdd(b.Mul(f, f), b.polynomial(f, logTail), f)
	y = b.mulAdd(exponent, b.Const(ln2Parts[0]), b.mulAdd(exponent, b.Const(ln2Parts[1]), y))
	y = b.Select(b.Less(x, b.Const(float32(math.Inf(1)))), y, x)
	y = b.Select(b.Less(x, b.Const(smallestNormal)), b.Const(float32(math.Inf(-1))), y)
	return b.Or(y, b.Less(x, b.Const(0))) // all ones is a NaN
}

// splitExponent returns e and f such that a positive x is (1+f)·2^e, with 1+f in [√½, √2).
func (b *Builder) splitExponent(x Value) (e, f Value) {
	low := math.Float32bits(math.Sqrt2 / 2)
	above := b.apply(ir.IntSub, x, b.Bits(low))
	mantissa := b.apply(ir.IntAdd, b.And(above, b.Bits(1<<mantissaBits-1)), b.Bits(low))
	return b.apply(ir.ToFloat, b.shift(ir.ShiftRightSigned, above, mantissaBits)), b.Sub(mantissa, b.Const(1))
}

// Sin is the sine. It is accurate for |x| up to 10⁴, and stays within [-1, 1] for any finite x.
func (b *Builder) Sin(x Value) Value { return b.sine(x, 0) }

// Cos is the cosine, with the accuracy of Sin.
func (b *Builder) Cos(x Value) Value { return b.sine(x, 1) }

// sine is sin(x + quarters·π/2). Sin and Cos of one angle share all but its last steps.
func (b *Builder) sine(x Value, quarters uint32) Value {
	quadrant := b.mulAdd(x, b.Const(2/math.Pi), b.Const(rounder))
	rest := b.subtractMultiple(x, b.Sub(quadrant, b.Const(rounder)), halfPiParts)
	rest = b.Min(b.Max(rest, b.Const(-1)), b.Const(1))
	square := b.Mul(rest, rest)
	sin := b.mulAdd(b.Mul(rest, square), b.polynomial(square, sinTail), rest)
	cos := b.mulAdd(square, b.polynomial(square, cosTail), b.Const(1))

	odd := b.shift(ir.ShiftRightSigned, b.shift(ir.ShiftLeft, quadrant, 31), 31)
	if quarters == 1 {
		sin, cos = cos, sin
		quadrant = b.apply(ir.IntAdd, quadrant, b.Bits(1))
	}
	sign := b.And(b.shift(ir.ShiftLeft, quadrant, 30), b.Bits(ir.SignBit))
	return b.Xor(b.Select(odd, cos, sin), sign)
}

// subtractMultiple is x - n·Σparts.
func (b *Builder) subtractMultiple(x, n Value, parts []float32) Value {
	for _, part := range parts {
		x = b.mulAdd(n, b.Const(-part), x)
	}
	return x
}

// Atan2 is the angle of the point (x, y), with the special cases of math.Atan2.
func (b *Builder) Atan2(y, x Value) Value {
	width, height := b.Abs(x), b.Abs(y)
	short, long := b.Min(width, height), b.Max(width, height)
	// Equal sides are apart, because they include 0/0 and Inf/Inf.
	ratio := b.Select(b.Less(short, long), b.Div(short, long), b.And(b.Less(b.Const(0), long), b.Const(1)))
	square := b.Mul(ratio, ratio)
	angle := b.mulAdd(b.Mul(ratio, square), b.polynomial(square, tanTail), ratio)
	angle = b.Select(b.Less(width, height), b.Sub(b.Const(math.Pi/2), angle), angle)
	angle = b.Select(b.shift(ir.ShiftRightSigned, x, 31), b.Sub(b.Const(math.Pi), angle), angle)
	angle = b.Xor(angle, b.And(y, b.Bits(ir.SignBit)))
	sum := b.Add(width, height)
	return b.Select(b.Less(b.Const(-1), sum), angle, sum) // only a NaN fails the comparison
}
