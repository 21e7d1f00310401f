package kernel

import (
	"math"
	"math/rand/v2"

	"github.com/fmppi/fmppi/fmppi/internal/kernel/ir"
)

// The odd multipliers of Chris Wellons's "lowbias32" integer hash.
const (
	firstMultiplier  = 0x7feb352d
	secondMultiplier = 0x846ca68b
)

// Noise needs four or five digits, so these polynomials are shorter than those of Log and Sin.
var (
	radiusTail = fit(5, math.Sqrt2/2-1, math.Sqrt2-1, func(x float64) float64 { return -2 * math.Log1p(x) / x })
	// √2·sin(πx/2)/x and √2·cos(πx/2), as functions of x².
	halfSin = fit(4, 0, 1, ofSquare(func(x float64) float64 { return math.Sqrt2 * math.Sin(math.Pi/2*x) / x }))
	halfCos = fit(4, 0, 1, ofSquare(func(x float64) float64 { return math.Sqrt2 * math.Cos(math.Pi/2*x) }))
)

// Normals returns n independent standard normals for each lane, by Box and Muller's method.
// They are a pure function of their position in the list and of the bit patterns of sample
// (any distinct patterns, such as an index as a float32), key0 and key1 (uniform random bits).
func (b *Builder) Normals(sample, key0, key1 Value, n int) []Value {
	// Two words of state keep apart the streams of different samples and keys.
	state1 := b.hash(b.Xor(sample, key0))
	state0 := b.hash(b.Xor(state1, key1))
	salts := rand.NewPCG(firstMultiplier, secondMultiplier)
	// Only the high bits of a word matter below, so it needs no closing shift.
	word := func() Value {
		x := b.apply(ir.IntMul, b.Xor(state0, b.Bits(uint32(salts.Uint64()))), b.Bits(firstMultiplier))
		return b.apply(ir.IntMul, b.apply(ir.IntAdd, b.xorShift(x, 15), state1), b.Bits(secondMultiplier))
	}
	normals := make([]Value, 0, n+1)
	for len(normals) < n {
		radius := b.rayleigh(word())
		cos, sin := b.direction(word())
		normals = append(normals, b.Mul(radius, cos), b.Mul(radius, sin))
	}
	return normals[:n]
}

func (b *Builder) hash(x Value) Value {
	x = b.apply(ir.IntMul, b.xorShift(x, 16), b.Bits(firstMultiplier))
	x = b.apply(ir.IntMul, b.xorShift(x, 15), b.Bits(secondMultiplier))
	return b.xorShift(x, 16)
}

func (b *Builder) xorShift(x Value, bits uint32) Value {
	return b.Xor(x, b.shift(ir.ShiftRight, x, bits))
}

// rayleigh turns random bits into √(-2 ln u) with u uniform in (0, 1]. It is at most 6.6.
func (b *Builder) rayleigh(word Value) Value {
	u := b.apply(ir.ToFloat, b.Or(b.shift(ir.ShiftRight, word, 1), b.Bits(1)))
	exponent, f := b.splitExponent(u, 31)
	return b.Sqrt(b.mulAdd(f, b.polynomial(f, radiusTail), b.Mul(exponent, b.Const(-2*math.Ln2))))
}

// direction turns random bits into a point on the unit circle, by doubling an angle in [-π/2, π/2].
func (b *Builder) direction(word Value) (cos, sin Value) {
	x := b.Mul(b.apply(ir.ToFloat, word), b.Const(0x1p-31))
	square := b.Mul(x, x)
	s, c := b.Mul(x, b.polynomial(square, halfSin)), b.polynomial(square, halfCos)
	return b.Sub(b.Const(1), b.Mul(s, s)), b.Mul(s, c)
}
