package kernel

import (
	"slices"

	"github.com/fmppi/fmppi/fmppi/internal/kernel/ir"
)

// Add is x + y.
func (b *Builder) Add(x, y Value) Value { return b.sum(x, y, false) }

// Sub is x - y.
func (b *Builder) Sub(x, y Value) Value { return b.sum(x, y, true) }

// sum is x ± y. It absorbs signs.
func (b *Builder) sum(x, y Value, minus bool) Value {
	if negative, ok := b.negated(y); ok {
		return b.sum(x, negative, !minus)
	}
	if negative, ok := b.negated(x); ok {
		if minus {
			return b.Neg(b.sum(negative, y, false))
		}
		return b.sum(y, negative, true)
	}
	if minus {
		return b.apply(ir.Sub, x, y)
	}
	return b.apply(ir.Add, x, y)
}

// Total adds up one or more values, from the first to the last.
func (b *Builder) Total(terms ...Value) Value {
	total := terms[0]
	for _, term := range terms[1:] {
		total = b.Add(total, term)
	}
	return total
}

// Product multiplies one or more values, and negates the result if minus is set. Signs move outward, where a sum absorbs them.
func (b *Builder) Product(minus bool, factors ...Value) Value {
	factors = slices.Clone(factors)
	for i, factor := range factors {
		if negative, ok := b.negated(factor); ok {
			factors[i], minus = negative, !minus
		}
	}
	product := factors[0]
	for _, factor := range factors[1:] {
		product = b.Mul(product, factor)
	}
	if minus {
		return b.Neg(product)
	}
	return product
}
