package x86

import "github.com/fmppi/fmppi/fmppi/internal/kernel/machine"

// form is a vector instruction in the terms of Intel's manual, volume 2, chapter 2.
type form struct {
	opcode
	reg         uint8 // ModRM.reg
	extra       uint8 // vvvv
	rm          machine.Operand
	zeroingMask uint8 // AVX-512 only: lanes outside this mask register become 0
}

// The modes of ModRM.
const (
	noDisplacement = iota
	displacement8
	displacement32
	direct
)

// Special values of ModRM.rm and of SIB.index.
const (
	sibFollows  = 4
	noIndex     = 4
	ripRelative = 5
)

func modRM(mode, reg, rm uint8) byte { return mode<<6 | reg&7<<3 | rm&7 }

// notBit returns the complement of a bit of x, moved to another position.
func notBit(x, from, to uint8) byte { return ^x >> from & 1 << to }

func (a *assembler) encode(f form, immediate ...byte) {
	base := baseOf(f.rm)
	a.prefix(f, base)
	a.emit(f.code)
	switch f.rm.Place {
	case machine.Register:
		a.emit(modRM(direct, f.reg, base))
	case machine.InPool:
		a.emit(modRM(noDisplacement, f.reg, ripRelative))
		a.poolUses = append(a.poolUses, poolUse{len(a.code), len(a.code) + 4 + len(immediate)})
		a.emit32(f.rm.Offset)
	default:
		a.address(f, base)
	}
	a.emit(immediate...)
}

func baseOf(rm machine.Operand) uint8 {
	switch rm.Place {
	case machine.Register:
		return number(rm)
	case machine.InRow, machine.InUniform:
		return bufferRegisters[rm.Buf]
	case machine.InSpill:
		return spillRegister
	}
	return 0
}

// prefix emits EVEX for 512 bits, or VEX for 256.
func (a *assembler) prefix(f form, base uint8) {
	extensions := notBit(f.reg, 3, 7) | notBit(base, 4, 6) | notBit(base, 3, 5)
	operand := ^f.extra&15<<3 | 1<<2 | f.prefix
	switch {
	case a.wide:
		const bits512, embeddedBroadcast, zeroing = 2 << 5, 1 << 4, 1 << 7
		last := bits512 | notBit(f.extra, 4, 3) | f.zeroingMask
		if f.rm.Broadcast && f.opcode != broadcast {
			last |= embeddedBroadcast
		}
		if f.zeroingMask != 0 {
			last |= zeroing
		}
		a.emit(0x62, extensions|notBit(f.reg, 4, 4)|f.table, operand, last)
	case f.table == table0F && base < 8:
		a.emit(0xc5, notBit(f.reg, 3, 7)|operand)
	default:
		a.emit(0xc4, extensions|f.table, operand)
	}
}

func (a *assembler) address(f form, base uint8) {
	unit := int32(1) // EVEX counts a short displacement in operands
	if a.wide {
		if unit = machine.RowBytes; f.rm.Broadcast {
			unit = 4
		}
	}
	mode := uint8(displacement32)
	if f.rm.Offset/unit < 128 {
		mode = displacement8
	}
	switch {
	case f.rm.Place == machine.InRow && a.halves:
		a.emit(modRM(mode, f.reg, sibFollows), partRegister<<3|base&7)
	case base&7 == sibFollows:
		a.emit(modRM(mode, f.reg, sibFollows), noIndex<<3|base&7)
	default:
		a.emit(modRM(mode, f.reg, base))
	}
	if mode == displacement8 {
		a.emit(byte(f.rm.Offset / unit))
	} else {
		a.emit32(f.rm.Offset)
	}
}
