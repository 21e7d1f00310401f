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

// latticeMultiplier is one of Steele and Vigna's for generators modulo 2³². A word and that multiple of it cover the square evenly.
const latticeMultiplier = 0x915f77f5

// octave is what doubling adds to a float's bits.
const octave = 1 << mantissaBits

// Noise needs about four digits, so these polynomials are shorter than those of Log and Sin.
var (
	// What the logarithm differs by from a straight line within an octave, over x.
	octaveTail = fit(4, 0, octave, func(x float64) float64 { return -math.Log1p(-x/(2*octave))/x - math.Ln2/octave })
	// √2·sin(πx/2)/x and √2·cos(πx/2), as functions of x².
	halfSin = fit(3, 0, 1, ofSquare(func(x float64) float64 { return math.Sqrt2 * math.Sin(math.Pi/2*x) / x }))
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
	// Only the high bits of a word and of its multiple matter below, so it needs no closing shift.
	word := func() Value {
		x := b.apply(ir.IntMul, b.Xor(state0, b.Bits(uint32(salts.Uint64()))), b.Bits(firstMultiplier))
		return b.apply(ir.IntMul, b.apply(ir.IntAdd, b.xorShift(x, 15), state1), b.Bits(secondMultiplier))
	}
	normals := make([]Value, 0, n+1)
	for len(normals) < n {
		bits := word()
		x, y := b.onCircle(b.apply(ir.IntMul, bits, b.Bits(latticeMultiplier)), b.rayleigh(bits))
		normals = append(normals, x, y)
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
	signed := b.apply(ir.ToFloat, word)
	// A float's bits are nearly its logarithm, so these count the octaves by which u² is below 1.
	octaves := b.apply(ir.IntSub, b.Const(0x1p62), b.mulAdd(signed, signed, b.Const(1)))
	part := b.apply(ir.ToFloat, b.And(octaves, b.Bits(octave-1)))
	return b.Sqrt(b.mulAdd(part, b.polynomial(part, octaveTail), b.Mul(b.apply(ir.ToFloat, octaves), b.Const(math.Ln2/octave))))
}

// onCircle turns random bits into a point at a radius, by doubling an angle in [-π/2, π/2].
func (b *Builder) onCircle(word, radius Value) (x, y Value) {
	angle := b.Mul(b.apply(ir.ToFloat, word), b.Const(0x1p-31))
	square := b.Mul(angle, angle)
	sin, cos := b.Mul(angle, b.polynomial(square, halfSin)), b.polynomial(square, halfCos)
	chord := b.Mul(radius, sin)
	return b.Sub(radius, b.Mul(chord, sin)), b.Mul(chord, cos)
}
