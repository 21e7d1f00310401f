// Package neon assembles kernels for the Advanced SIMD instructions of 64-bit ARM.
package neon

import (
	"encoding/binary"

	"github.com/fmppi/fmppi/fmppi/internal/kernel/ir"
	"github.com/fmppi/fmppi/fmppi/internal/kernel/machine"
	"github.com/fmppi/fmppi/fmppi/internal/kernel/native"
)

const vectorBytes = 16

// The general registers. X18 belongs to the platform, and X27 and above to Go.
const (
	frameRegister = 0
	firstRow      = 1 // X1 to X10 point to the part of each buffer's rows being worked on
	spillRegister = 11
	poolRegister  = 12
	partsLeft     = 13
	lanesLeft     = 14
	temporary     = 15
)

// uniformRegisters point to the start of each buffer in this iteration.
var uniformRegisters = [ir.MaxBuffers]uint32{16, 17, 19, 20, 21, 22, 23, 24, 25, 26}

// Target describes the instruction set: 32 registers of 4 lanes, the last kept for the assembler.
func Target() *machine.Target {
	t := &machine.Target{Registers: spareVector, Bytes: vectorBytes, Assemble: assemble}
	t.Tied[ir.MulAdd], t.Tied[ir.NegMulAdd] = machine.C, machine.C
	t.Tied[ir.Select] = machine.A | machine.B | machine.C
	return t
}

// Instructions on general registers, named as in ARM's manual.
const (
	ldrX    = 0xf9400000
	addX    = 0x8b000000
	addImm  = 0x91000000
	subsImm = 0xf1000000
	movz    = 0xd2800000
	movk16  = 0xf2a00000
	adr     = 0x10000000
	beq     = 0x54000000
	bgt     = 0x5400000c
	branch  = 0x14000000
	ret     = 0xd65f03c0
)

type assembler struct{ code []byte }

func assemble(l *machine.Listing) []byte {
	a := &assembler{}
	// The pool comes first, so that it is in reach however long the body is.
	poolBytes := (len(l.Pool) + machine.RowBytes - 1) / machine.RowBytes * machine.RowBytes
	a.emit(adr | machine.RowBytes/4<<5 | poolRegister)
	a.jump(machine.RowBytes + poolBytes)
	a.code = append(a.code, make([]byte, machine.RowBytes+poolBytes-len(a.code))...)
	copy(a.code[machine.RowBytes:], l.Pool)

	a.loadField(spillRegister, native.SpillOffset)
	a.loadField(lanesLeft, native.LanesOffset)
	for _, buf := range l.Buffers {
		a.loadField(uniformRegisters[buf], native.DataOffset+8*uint32(buf))
	}
	iteration := len(a.code)
	a.parts(l)
	for _, buf := range l.Buffers {
		a.loadField(temporary, native.StrideOffset+8*uint32(buf))
		a.three(addX, uniformRegisters[buf], uniformRegisters[buf], temporary)
	}
	a.jump(iteration)
	return a.code
}

// Body returns the code of a listing's body alone.
func Body(l *machine.Listing) []byte {
	a := &assembler{}
	for i := range l.Body {
		a.instruction(&l.Body[i])
	}
	return a.code
}

// parts runs the body on each part of the rows, and returns after the last lane that is wanted.
func (a *assembler) parts(l *machine.Listing) {
	for _, buf := range l.Buffers {
		a.immediate(addImm, firstRow+uint32(buf), uniformRegisters[buf], 0)
	}
	a.emit(movz | uint32(machine.RowBytes/l.Width)<<5 | partsLeft)
	top := len(a.code)
	a.code = append(a.code, Body(l)...)
	a.immediate(subsImm, lanesLeft, lanesLeft, uint32(l.Width/4))
	a.emit(bgt | 2<<5)
	a.emit(ret)
	for _, buf := range l.Buffers {
		a.immediate(addImm, firstRow+uint32(buf), firstRow+uint32(buf), uint32(l.Width))
	}
	a.countDown(partsLeft, top)
}

// countDown loops to top until the register reaches 0. A conditional branch alone reaches only 1 MiB.
func (a *assembler) countDown(register uint32, top int) {
	a.immediate(subsImm, register, register, 1)
	a.emit(beq | 2<<5)
	a.jump(top)
}

func (a *assembler) jump(to int) { a.emit(branch | uint32((to-len(a.code))/4)&(1<<26-1)) }

func (a *assembler) loadField(register, offset uint32) {
	a.immediate(ldrX, register, frameRegister, offset/8)
}

// immediate emits an instruction on two registers and a 12-bit number.
func (a *assembler) immediate(opcode, d, n, x uint32) { a.emit(opcode | x<<10 | n<<5 | d) }

// three emits an instruction on three registers, general or vector.
func (a *assembler) three(opcode, d, n, m uint32) { a.emit(opcode | m<<16 | n<<5 | d) }

func (a *assembler) emit(word uint32) { a.code = binary.LittleEndian.AppendUint32(a.code, word) }
