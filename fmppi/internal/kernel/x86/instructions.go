package x86

import (
	"github.com/fmppi/fmppi/fmppi/internal/kernel/ir"
	"github.com/fmppi/fmppi/fmppi/internal/kernel/machine"
)

// opcode is the same in both encodings. Bitwise operations take their integer forms, which AVX-512F has.
type opcode struct{ prefix, table, code uint8 }

const (
	no66, with66, withF3      = 0, 1, 2
	table0F, table38, table3A = 1, 2, 3
)

var (
	load      = opcode{no66, table0F, 0x10}   // vmovups
	store     = opcode{no66, table0F, 0x11}   // vmovups
	broadcast = opcode{with66, table38, 0x18} // vbroadcastss
	shift     = opcode{with66, table0F, 0x72} // vpslld, vpsrld, vpsrad
	blend     = opcode{with66, table3A, 0x4a} // vblendvps
	ternary   = opcode{with66, table3A, 0x25} // vpternlogd
)

var opcodes = [ir.Ops]opcode{
	ir.Sqrt:      {no66, table0F, 0x51},   // vsqrtps
	ir.ToFloat:   {no66, table0F, 0x5b},   // vcvtdq2ps
	ir.Add:       {no66, table0F, 0x58},   // vaddps
	ir.Sub:       {no66, table0F, 0x5c},   // vsubps
	ir.Mul:       {no66, table0F, 0x59},   // vmulps
	ir.Div:       {no66, table0F, 0x5e},   // vdivps
	ir.Min:       {no66, table0F, 0x5d},   // vminps
	ir.Max:       {no66, table0F, 0x5f},   // vmaxps
	ir.Less:      {no66, table0F, 0xc2},   // vcmpps
	ir.And:       {with66, table0F, 0xdb}, // vpand
	ir.Or:        {with66, table0F, 0xeb}, // vpor
	ir.Xor:       {with66, table0F, 0xef}, // vpxor
	ir.IntAdd:    {with66, table0F, 0xfe}, // vpaddd
	ir.IntSub:    {with66, table0F, 0xfa}, // vpsubd
	ir.IntMul:    {with66, table38, 0x40}, // vpmulld
	ir.MulAdd:    {with66, table38, 0x98}, // vfmadd132ps
	ir.MulSub:    {with66, table38, 0x9a}, // vfmsub132ps
	ir.NegMulAdd: {with66, table38, 0x9c}, // vfnmadd132ps
}

// shiftKinds stand in the encoding's register field.
var shiftKinds = [ir.Ops]uint8{ir.ShiftLeft: 6, ir.ShiftRight: 2, ir.ShiftRightSigned: 4}

func (a *assembler) instruction(in *machine.Instr) {
	x, y := in.Args[0], in.Args[1]
	switch in.Op {
	case ir.Load:
		op := load
		if x.Broadcast {
			op = broadcast
		}
		a.encode(form{opcode: op, reg: in.Dst, rm: x})
	case ir.Store:
		a.encode(form{opcode: store, reg: number(x), rm: y})
	case ir.Sqrt, ir.ToFloat:
		a.encode(form{opcode: opcodes[in.Op], reg: in.Dst, rm: x})
	case ir.ShiftLeft, ir.ShiftRight, ir.ShiftRightSigned:
		a.encode(form{opcode: shift, reg: shiftKinds[in.Op], extra: in.Dst, rm: x}, in.Imm)
	case ir.Gather:
		a.gather(in)
	case ir.Less:
		a.less(in.Dst, x, y)
	case ir.Select:
		a.choose(in)
	case ir.MulAdd, ir.MulSub, ir.NegMulAdd:
		a.fused(in)
	default:
		// vminps and vmaxps return their last operand when the comparison fails.
		if in.Op == ir.Min || in.Op == ir.Max || x.Place != machine.Register {
			x, y = y, x
		}
		a.encode(form{opcode: opcodes[in.Op], reg: in.Dst, extra: number(x), rm: y})
	}
}

func (a *assembler) less(dst uint8, x, y machine.Operand) {
	const lessThan, mask, allOnes = 1, 1, 0xff
	if !a.wide {
		a.encode(form{opcode: opcodes[ir.Less], reg: dst, extra: number(x), rm: y}, lessThan)
		return
	}
	a.encode(form{opcode: opcodes[ir.Less], reg: mask, extra: number(x), rm: y}, lessThan)
	a.encode(form{opcode: ternary, reg: dst, extra: number(x), rm: x, zeroingMask: mask}, allOnes)
}

func (a *assembler) choose(in *machine.Instr) {
	if !a.wide {
		a.encode(form{opcode: blend, reg: in.Dst, extra: number(in.Args[2]), rm: in.Args[1]}, number(in.Args[0])<<4)
		return
	}
	// The truth table of vpternlogd is the function applied to one column for each operand.
	tied, extra, rm := roles(in)
	var column [3]uint8
	column[tied], column[extra], column[rm] = 0xf0, 0xcc, 0xaa
	a.encode(form{opcode: ternary, reg: in.Dst, extra: number(in.Args[extra]), rm: in.Args[rm]},
		column[0]&column[1]|column[2]&^column[0])
}

// fused picks among the forms 132, 213 and 231, by where the term to add is.
func (a *assembler) fused(in *machine.Instr) {
	const term = 2
	tied, extra, rm := roles(in)
	op := opcodes[in.Op]
	switch term {
	case rm:
		op.code += 0x10
	case tied:
		op.code += 0x20
	}
	a.encode(form{opcode: op, reg: in.Dst, extra: number(in.Args[extra]), rm: in.Args[rm]})
}

// roles returns which of three arguments is overwritten, which is a register, and which may be memory.
func roles(in *machine.Instr) (tied, extra, rm int) {
	for in.Args[tied].Place != machine.Register || number(in.Args[tied]) != in.Dst {
		tied++
	}
	extra, rm = (tied+1)%3, (tied+2)%3
	if in.Args[extra].Place != machine.Register {
		extra, rm = rm, extra
	}
	return tied, extra, rm
}

func number(register machine.Operand) uint8 { return uint8(register.Offset) }
