// Package ir is the instruction set that every back end runs, and the passes over it.
//
// A value is 32 bits in each lane, read as a float or an integer by the instruction that uses it.
package ir

import "slices"

const (
	// Lanes is the number of float32 in a row.
	Lanes = 16
	// MaxBuffers is the number of buffers a program can address.
	MaxBuffers = 10
	// MaxTables is the number of tables a program can gather from. In a list of buffers, they follow all the others.
	MaxTables = 8
	// MaxTableSize is the number of elements that a float32 can index exactly.
	MaxTableSize = 1 << 24
	// SignBit is the sign of a float32.
	SignBit = 1 << 31
)

// Value is the index of the instruction that computes it.
type Value int32

// Op is an operation on the arguments a, b and c.
type Op uint8

// The operations, in order of their number of arguments.
const (
	Const   Op = iota // the bits Imm
	Load              // row Imm of buffer Buf
	Uniform           // element Imm of buffer Buf, in every lane

	Store            // writes a to row Imm of buffer Buf
	Sqrt             // √a
	ToFloat          // float32(int32(a))
	Gather           // element ⌊a⌋ of table Imm: the nearest if there is no such element, and the first for a NaN
	ShiftLeft        // a << Imm, for Imm in 1..31
	ShiftRight       // uint32(a) >> Imm
	ShiftRightSigned // int32(a) >> Imm

	Add    // a + b
	Sub    // a - b
	Mul    // a * b
	Div    // a / b
	Min    // b < a ? b : a
	Max    // a < b ? b : a
	Less   // a < b ? all ones : 0
	And    // a & b
	Or     // a | b
	Xor    // a ^ b
	IntAdd // a + b, modulo 2³²
	IntSub // a - b, modulo 2³²
	IntMul // a * b, modulo 2³²

	MulAdd    // a*b + c
	MulSub    // a*b - c
	NegMulAdd // c - a*b
	Select    // a ? b : c, where a is all ones or 0

	// Ops is the number of operations.
	Ops
)

// Arity is the number of arguments.
func (op Op) Arity() int {
	switch {
	case op >= MulAdd:
		return 3
	case op >= Add:
		return 2
	case op >= Store:
		return 1
	}
	return 0
}

// Commutes reports whether the first two arguments can be swapped.
func (op Op) Commutes() bool {
	switch op {
	case Add, Mul, And, Or, Xor, IntAdd, IntMul, MulAdd, MulSub, NegMulAdd:
		return true
	}
	return false
}

// Instr is one instruction.
type Instr struct {
	Op   Op
	Buf  uint8
	Part uint8 // of a row, where a back end works on several at once
	Imm  uint32
	Args [3]Value
}

// Inputs returns the arguments in use.
func (in *Instr) Inputs() []Value { return in.Args[:in.Op.Arity()] }

// Row names a row of a buffer.
type Row struct {
	Buf, Part uint8
	Index     uint32
}

// Row is the row that a Load, Uniform or Store touches.
func (in *Instr) Row() Row {
	if in.Op == Uniform {
		return Row{in.Buf, in.Part, in.Imm / Lanes}
	}
	return Row{in.Buf, in.Part, in.Imm}
}

// Program is the body of a loop. Arguments come before their uses. A row has at most one
// Load and one Store, in that order.
type Program []Instr

// Span says how much of a buffer one iteration reaches over.
type Span struct {
	Buf    uint8
	Floats int
}

// Spans lists the buffers in use.
func (p Program) Spans() (spans []Span) {
	var extents [MaxBuffers]int
	for _, in := range p {
		switch in.Op {
		case Load, Store:
			extents[in.Buf] = max(extents[in.Buf], (int(in.Imm)+1)*Lanes)
		case Uniform:
			extents[in.Buf] = max(extents[in.Buf], int(in.Imm)+1)
		}
	}
	for buf, floats := range extents {
		if floats > 0 {
			spans = append(spans, Span{uint8(buf), floats})
		}
	}
	return spans
}

// Tables lists the tables in use.
func (p Program) Tables() (tables []int) {
	for _, in := range p {
		if in.Op == Gather && !slices.Contains(tables, int(in.Imm)) {
			tables = append(tables, int(in.Imm))
		}
	}
	return tables
}

// Flops counts additions, multiplications, divisions and roots.
func (p Program) Flops() (flops int) {
	for _, in := range p {
		switch in.Op {
		case Add, Sub, Mul, Div, Sqrt:
			flops++
		case MulAdd, MulSub, NegMulAdd:
			flops += 2
		}
	}
	return flops
}

// Negated returns x if v is -x.
func (p Program) Negated(v Value) (x Value, ok bool) {
	if in := p[v]; in.Op == Xor {
		for i, arg := range in.Inputs() {
			if p[arg].Op == Const && p[arg].Imm == SignBit {
				return in.Args[1-i], true
			}
		}
	}
	return v, false
}

// Buffer is the memory behind a buffer index. Iteration i starts at Data[i*Stride].
type Buffer struct {
	Data   []float32
	Stride int
}
