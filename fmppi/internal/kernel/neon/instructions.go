package neon

import (
	"github.com/fmppi/fmppi/fmppi/internal/kernel/ir"
	"github.com/fmppi/fmppi/fmppi/internal/kernel/machine"
)

const (
	spareVector    = 31
	immediateLimit = 1 << 12
)

// Vector instructions on four 32-bit lanes, named as in ARM's manual.
const (
	ldrQ  = 0x3dc00000
	strQ  = 0x3d800000
	ld1r  = 0x4d40c800
	orr   = 0x4ea01c00
	fneg  = 0x6ea0f800
	fcmgt = 0x6ea0e400
	fmla  = 0x4e20cc00
	bsl   = 0x6e601c00 // d = d ? n : m
	bit   = 0x6ea01c00 // d = m ? n : d
	bif   = 0x6ee01c00 // d = m ? d : n
)

var opcodes = [ir.Ops]uint32{
	ir.Sqrt:             0x6ea1f800, // fsqrt
	ir.ToFloat:          0x4e21d800, // scvtf
	ir.ShiftLeft:        0x4f005400, // shl
	ir.ShiftRight:       0x6f000400, // ushr
	ir.ShiftRightSigned: 0x4f000400, // sshr
	ir.Add:              0x4e20d400, // fadd
	ir.Sub:              0x4ea0d400, // fsub
	ir.Mul:              0x6e20dc00, // fmul
	ir.Div:              0x6e20fc00, // fdiv
	ir.And:              0x4e201c00, // and
	ir.Or:               orr,
	ir.Xor:              0x6e201c00, // eor
	ir.IntAdd:           0x4ea08400, // add
	ir.IntSub:           0x6ea08400, // sub
	ir.IntMul:           0x4ea09c00, // mul
	ir.MulAdd:           fmla,
	ir.NegMulAdd:        0x4ea0cc00, // fmls
}

func (a *assembler) instruction(in *machine.Instr) {
	d, x, y, z := uint32(in.Dst), uint32(in.Args[0].Offset), uint32(in.Args[1].Offset), uint32(in.Args[2].Offset)
	switch in.Op {
	case ir.Load:
		a.load(d, in.Args[0])
	case ir.Store:
		a.transfer(strQ, x, in.Args[1])
	case ir.ShiftLeft:
		a.three(opcodes[in.Op], d, x, 32+uint32(in.Imm))
	case ir.ShiftRight, ir.ShiftRightSigned:
		a.three(opcodes[in.Op], d, x, 64-uint32(in.Imm))
	case ir.Gather:
		a.gather(d, x, in.Imm)
	case ir.Less:
		a.three(fcmgt, d, y, x)
	case ir.Min: // fmin and fmax treat NaN and signed zeros otherwise
		a.three(fcmgt, spareVector, x, y)
		a.choose(d, spareVector, y, x)
	case ir.Max:
		a.three(fcmgt, spareVector, y, x)
		a.choose(d, spareVector, y, x)
	case ir.Select:
		a.choose(d, x, y, z)
	case ir.MulSub:
		a.three(fneg, spareVector, z, 0)
		a.three(fmla, spareVector, x, y)
		a.move(d, spareVector)
	default:
		a.three(opcodes[in.Op], d, x, y)
	}
}

func (a *assembler) choose(d, mask, then, otherwise uint32) {
	switch d {
	case mask:
		a.three(bsl, d, then, otherwise)
	case then:
		a.three(bif, d, otherwise, mask)
	default:
		a.move(d, otherwise)
		a.three(bit, d, then, mask)
	}
}

func (a *assembler) move(d, source uint32) {
	if d != source {
		a.three(orr, d, source, source)
	}
}

func (a *assembler) load(d uint32, from machine.Operand) {
	switch from.Place {
	case machine.Register:
		a.move(d, uint32(from.Offset))
	case machine.InUniform:
		a.address(uniformRegisters[from.Buf], uint32(from.Offset))
		a.three(ld1r, d, temporary, 0)
	default:
		a.transfer(ldrQ, d, from)
	}
}

// transfer loads or stores a whole register.
func (a *assembler) transfer(opcode, register uint32, memory machine.Operand) {
	base, offset := firstRow+uint32(memory.Buf), uint32(memory.Offset)
	switch memory.Place {
	case machine.InPool:
		base = poolRegister
	case machine.InSpill:
		base = spillRegister
	}
	if offset/vectorBytes >= immediateLimit {
		a.address(base, offset)
		base, offset = temporary, 0
	}
	a.immediate(opcode, register, base, offset/vectorBytes)
}

// address puts base + offset in the temporary register.
func (a *assembler) address(base, offset uint32) {
	if offset < immediateLimit {
		a.immediate(addImm, temporary, base, offset)
		return
	}
	a.emit(movz | offset&0xffff<<5 | temporary)
	a.emit(movk16 | offset>>16<<5 | temporary)
	a.three(addX, temporary, base, temporary)
}
