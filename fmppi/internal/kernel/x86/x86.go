// Package x86 assembles kernels for AVX2 with FMA, and for AVX-512F.
package x86

import (
	"encoding/binary"

	"github.com/fmppi/fmppi/fmppi/internal/kernel/ir"
	"github.com/fmppi/fmppi/fmppi/internal/kernel/machine"
	"github.com/fmppi/fmppi/fmppi/internal/kernel/native"
)

// The general registers, by their numbers in an encoding.
const (
	frameRegister = 7 // RDI
	spillRegister = 6 // RSI
	partRegister  = 0 // RAX: the offset of the half of the rows being worked on
)

// mov loads a general register.
const mov = 0x8b

// bufferRegisters are RCX, RDX, RBX, R8 to R13, and R15.
var bufferRegisters = [ir.MaxBuffers]uint8{1, 2, 3, 8, 9, 10, 11, 12, 13, 15}

// AVX2 describes the instruction set with 16 registers of 8 lanes.
func AVX2() *machine.Target {
	t := target(false)
	t.Registers, t.Bytes = 16, 32
	t.Memory[ir.Select] = machine.B
	return t
}

// AVX512 describes the instruction set with 32 registers of 16 lanes.
func AVX512() *machine.Target {
	t := target(true)
	t.Registers, t.Bytes, t.Broadcasts = 32, 64, true
	t.Memory[ir.Select], t.Tied[ir.Select] = anyArgument, anyArgument
	return t
}

const anyArgument = machine.A | machine.B | machine.C

func target(wide bool) *machine.Target {
	t := &machine.Target{Assemble: func(l *machine.Listing) []byte {
		return (&assembler{wide: wide, halves: l.Width < machine.RowBytes}).function(l)
	}}
	t.Temporaries[ir.Gather] = 2
	for op := range ir.Ops {
		switch {
		case op == ir.MulAdd, op == ir.MulSub, op == ir.NegMulAdd:
			t.Memory[op], t.Tied[op] = anyArgument, anyArgument
		case op.Commutes():
			t.Memory[op] = machine.A | machine.B
		case op == ir.Sqrt, op == ir.ToFloat, op == ir.Min, op == ir.Max:
			t.Memory[op] = machine.A
		case op.Arity() == 2:
			t.Memory[op] = machine.B
		}
	}
	return t
}

type assembler struct {
	wide     bool // AVX-512
	halves   bool // the body runs once for each half of the rows
	code     []byte
	poolUses []poolUse
}

// poolUse is a 32-bit displacement that still lacks the distance to the pool.
type poolUse struct{ at, instructionEnd int }

func (a *assembler) function(l *machine.Listing) []byte {
	const (
		add          = 0x03
		subtract     = 0x83 // a byte, with 5 in place of a register
		ret, padding = 0xc3, 0xcc
	)
	for _, buf := range l.Buffers {
		a.withFrame(mov, bufferRegisters[buf], native.DataOffset+8*int32(buf))
	}
	a.withFrame(mov, spillRegister, native.SpillOffset)
	a.emit(0x31, 0xc0) // xor eax, eax

	top := len(a.code)
	for i := range l.Body {
		a.instruction(&l.Body[i])
	}
	a.withFrame(subtract, 5, native.LanesOffset)
	a.emit(byte(l.Width / 4))
	a.emit(0x7f, 1, ret) // jg over the return
	if a.halves {
		a.emit(0x83, 0xf0, 32)  // xor eax, 32
		a.jump(top, 0x0f, 0x85) // jnz
	}
	for _, buf := range l.Buffers {
		a.withFrame(add, bufferRegisters[buf], native.StrideOffset+8*int32(buf))
	}
	a.jump(top, 0xe9)

	for len(a.code)%machine.RowBytes != 0 {
		a.emit(padding)
	}
	for _, use := range a.poolUses {
		field := a.code[use.at:]
		binary.LittleEndian.PutUint32(field, binary.LittleEndian.Uint32(field)+uint32(len(a.code)-use.instructionEnd))
	}
	return append(a.code, l.Pool...)
}

// withFrame emits a 64-bit instruction on a general register and a field of the frame.
func (a *assembler) withFrame(opcode, register uint8, offset int32) {
	a.withField(opcode, register, frameRegister, offset)
}

// withField is withFrame for what another register points to. That base is below 8, and is not RSP.
func (a *assembler) withField(opcode, register, base uint8, offset int32) {
	a.emit(0x48|register>>3<<2, opcode, modRM(displacement32, register, base))
	a.emit32(offset)
}

func (a *assembler) jump(to int, opcode ...byte) {
	a.emit(opcode...)
	a.emit32(int32(to - (len(a.code) + 4)))
}

func (a *assembler) emit(bytes ...byte) { a.code = append(a.code, bytes...) }

func (a *assembler) emit32(x int32) { a.code = binary.LittleEndian.AppendUint32(a.code, uint32(x)) }
