package kernel

import (
	"fmt"
	"math"
	"slices"

	"github.com/fmppi/fmppi/fmppi/internal/kernel/ir"
)

// Lanes is the number of float32 in a row, whatever the back end.
const Lanes = ir.Lanes

// A kernel can gather from MaxTables tables of up to MaxTableSize elements. Table i is buffer FirstTable + i of Kernel.Run.
const (
	FirstTable   = ir.MaxBuffers
	MaxTables    = ir.MaxTables
	MaxTableSize = ir.MaxTableSize
)

// maxIndex keeps every byte offset within a 32-bit displacement.
const maxIndex = 1 << 24

// Value is a row computed by a Builder.
type Value int32

// Builder records the straight-line body of a loop, sharing common subexpressions.
//
// Memory is addressed by buf, an index into the buffers of Kernel.Run. In iteration i, a row is
// Data[i*Stride+Lanes*row:][:Lanes]. Different buffers must not overlap within an iteration, but
// a later iteration may load what an earlier one stored. Lanes are independent.
type Builder struct {
	code   ir.Program
	known  map[ir.Instr]Value
	stores []ir.Instr
	stored map[ir.Row]int // index into stores
	err    error
}

// NewBuilder returns an empty Builder.
func NewBuilder() *Builder {
	return &Builder{known: map[ir.Instr]Value{}, stored: map[ir.Row]int{}}
}

// Const is x in every lane.
func (b *Builder) Const(x float32) Value { return b.Bits(math.Float32bits(x)) }

// Bits is the bit pattern x in every lane.
func (b *Builder) Bits(x uint32) Value { return b.intern(ir.Instr{Op: ir.Const, Imm: x}) }

// Load is a row as it was before this iteration's Store to it.
func (b *Builder) Load(buf, row int) Value { return b.intern(b.access(ir.Load, buf, row)) }

// Uniform is Data[i*Stride+index] in every lane. The kernel must not store to that element.
func (b *Builder) Uniform(buf, index int) Value { return b.intern(b.access(ir.Uniform, buf, index)) }

// Gather is element ⌊index⌋ of a table, in each lane. An index outside the table reads its nearest end, and a NaN its start.
func (b *Builder) Gather(table int, index Value) Value {
	if table < 0 || table >= MaxTables {
		b.err = fmt.Errorf("kernel: table %d is out of range (%d tables)", table, MaxTables)
	}
	return b.intern(ir.Instr{Op: ir.Gather, Imm: uint32(table), Args: [3]ir.Value{ir.Value(index)}})
}

// Store writes v to a row. Of two stores to one row, the later wins.
func (b *Builder) Store(buf, row int, v Value) {
	in := b.access(ir.Store, buf, row)
	in.Args[0] = ir.Value(v)
	if i, ok := b.stored[in.Row()]; ok {
		b.stores[i] = in
		return
	}
	b.stored[in.Row()] = len(b.stores)
	b.stores = append(b.stores, in)
}

// Sum adds v to a row. With Stride 0, the row gathers v over all iterations.
func (b *Builder) Sum(buf, row int, v Value) {
	total := b.Load(buf, row)
	if i, ok := b.stored[b.code[total].Row()]; ok {
		total = Value(b.stores[i].Args[0])
	}
	b.Store(buf, row, b.Add(total, v))
}

// Mul is x * y. A back end may fuse it with an addition, rounding once.
func (b *Builder) Mul(x, y Value) Value { return b.apply(ir.Mul, x, y) }

// Div is x / y.
func (b *Builder) Div(x, y Value) Value { return b.apply(ir.Div, x, y) }

// Min is y < x ? y : x, so a NaN in x stays.
func (b *Builder) Min(x, y Value) Value { return b.apply(ir.Min, x, y) }

// Max is x < y ? y : x, so a NaN in x stays.
func (b *Builder) Max(x, y Value) Value { return b.apply(ir.Max, x, y) }

// Neg is -x.
func (b *Builder) Neg(x Value) Value {
	if negative, ok := b.negated(x); ok {
		return negative
	}
	return b.Xor(x, b.Bits(ir.SignBit))
}

// Abs is |x|.
func (b *Builder) Abs(x Value) Value { return b.And(x, b.Bits(ir.SignBit-1)) }

// Sqrt is √x.
func (b *Builder) Sqrt(x Value) Value { return b.apply(ir.Sqrt, x) }

// Less is a mask: all ones where x < y, and zero elsewhere.
func (b *Builder) Less(x, y Value) Value { return b.apply(ir.Less, x, y) }

// Select is then where mask is all ones, and otherwise where it is zero.
func (b *Builder) Select(mask, then, otherwise Value) Value {
	if in := b.code[otherwise]; in.Op == ir.Const && in.Imm == 0 {
		return b.And(mask, then)
	}
	return b.apply(ir.Select, mask, then, otherwise)
}

// And is x & y, bit by bit.
func (b *Builder) And(x, y Value) Value { return b.apply(ir.And, x, y) }

// Or is x | y, bit by bit.
func (b *Builder) Or(x, y Value) Value { return b.apply(ir.Or, x, y) }

// Xor is x ^ y, bit by bit.
func (b *Builder) Xor(x, y Value) Value { return b.apply(ir.Xor, x, y) }

func (b *Builder) negated(v Value) (Value, bool) {
	x, ok := b.code.Negated(ir.Value(v))
	return Value(x), ok
}

func (b *Builder) shift(op ir.Op, x Value, bits uint32) Value {
	return b.intern(ir.Instr{Op: op, Imm: bits, Args: [3]ir.Value{ir.Value(x)}})
}

func (b *Builder) apply(op ir.Op, args ...Value) Value {
	in := ir.Instr{Op: op}
	for i, arg := range args {
		in.Args[i] = ir.Value(arg)
	}
	if op.Commutes() && in.Args[0] > in.Args[1] {
		in.Args[0], in.Args[1] = in.Args[1], in.Args[0]
	}
	return b.intern(in)
}

func (b *Builder) access(op ir.Op, buf, index int) ir.Instr {
	if buf < 0 || buf >= ir.MaxBuffers || index < 0 || index >= maxIndex {
		b.err = fmt.Errorf("kernel: buffer %d, position %d is out of range (%d buffers, %d positions)",
			buf, index, ir.MaxBuffers, maxIndex)
		return ir.Instr{Op: op}
	}
	return ir.Instr{Op: op, Buf: uint8(buf), Imm: uint32(index)}
}

func (b *Builder) intern(in ir.Instr) Value {
	v, ok := b.known[in]
	if !ok {
		v = Value(len(b.code))
		b.code = append(b.code, in)
		b.known[in] = v
	}
	return v
}

// program returns the optimised body.
func (b *Builder) program() (ir.Program, error) {
	if b.err != nil {
		return nil, b.err
	}
	p := ir.Optimise(slices.Concat(b.code, b.stores))
	for _, in := range p {
		if in.Op != ir.Uniform {
			continue
		}
		if _, ok := b.stored[in.Row()]; ok {
			return nil, fmt.Errorf("kernel: uniform %d of buffer %d lies in a row that is stored to", in.Imm, in.Buf)
		}
	}
	return p, nil
}
