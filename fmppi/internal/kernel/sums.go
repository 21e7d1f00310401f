package kernel

import "github.com/fmppi/fmppi/fmppi/internal/kernel/ir"

// Add is x + y.
func (b *Builder) Add(x, y Value) Value { return b.sum(x, y, false) }

// Sub is x - y.
func (b *Builder) Sub(x, y Value) Value { return b.sum(x, y, true) }

// sum is x ± y. It absorbs signs, and takes a shared constant factor out of neighbouring terms: symmetric
// robots and equal weights have many, and multipliers are what a rollout runs short of.
func (b *Builder) sum(x, y Value, minus bool) Value {
	if negative, ok := b.negated(y); ok {
		return b.sum(x, negative, !minus)
	}
	if negative, ok := b.negated(x); ok && !minus {
		return b.sum(y, negative, true)
	}
	if v, ok := b.factored(x, y, minus); ok {
		return v
	}
	if earlier := b.code[x]; earlier.Op == ir.Add || earlier.Op == ir.Sub {
		left, right, subtracted := Value(earlier.Args[0]), Value(earlier.Args[1]), earlier.Op == ir.Sub
		if v, ok := b.factored(right, y, minus != subtracted); ok {
			return b.sum(left, v, subtracted)
		}
		if v, ok := b.factored(left, y, minus); ok {
			return b.sum(v, right, subtracted)
		}
	}
	if minus {
		return b.apply(ir.Sub, x, y)
	}
	return b.apply(ir.Add, x, y)
}

// factored returns x ± y as c·(p ± q), if x is c·p and y is ±c·q.
func (b *Builder) factored(x, y Value, minus bool) (Value, bool) {
	c, p, xScaled := b.scaled(x)
	d, q, yScaled := b.scaled(y)
	if !xScaled || !yScaled || (c^d)&^ir.SignBit != 0 {
		return 0, false
	}
	return b.Mul(b.Bits(c), b.sum(p, q, minus != (c != d))), true
}

// scaled splits a product into the bits of a finite constant and the rest.
func (b *Builder) scaled(v Value) (factor uint32, rest Value, ok bool) {
	const infinity = 0xff << mantissaBits
	if product := b.code[v]; product.Op == ir.Mul {
		for i, arg := range product.Inputs() {
			if c := b.code[arg]; c.Op == ir.Const && c.Imm&^ir.SignBit < infinity {
				return c.Imm, Value(product.Args[1-i]), true
			}
		}
	}
	return 0, 0, false
}
