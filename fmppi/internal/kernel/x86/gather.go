package x86

import (
	"github.com/fmppi/fmppi/fmppi/internal/kernel/ir"
	"github.com/fmppi/fmppi/fmppi/internal/kernel/machine"
	"github.com/fmppi/fmppi/fmppi/internal/kernel/native"
)

var (
	truncate = opcode{withF3, table0F, 0x5b} // vcvttps2dq
	equal    = opcode{with66, table0F, 0x76} // vpcmpeqd
	gather   = opcode{with66, table38, 0x92} // vgatherdps
)

// gather clamps the index while it is a float, so that no lane reads outside the table.
func (a *assembler) gather(in *machine.Instr) {
	data, last := native.TableOffsets(in.Imm)
	index, spare := in.Args[1], in.Args[2]
	zero := func(register uint8) {
		a.encode(form{opcode: opcodes[ir.Xor], reg: register, extra: number(spare), rm: spare})
	}
	// No general register is free, so the tables borrow the spill register.
	a.withFrame(mov, spillRegister, native.TablesOffset)
	zero(number(spare))
	a.encode(form{opcode: opcodes[ir.Max], reg: number(index), extra: number(in.Args[0]), rm: spare}) // 0 for a NaN
	a.encode(form{opcode: broadcast, reg: number(spare), rm: machine.Operand{Place: machine.InSpill, Broadcast: true, Offset: last}})
	a.encode(form{opcode: opcodes[ir.Min], reg: number(index), extra: number(index), rm: spare})
	a.encode(form{opcode: truncate, reg: number(index), rm: index})

	// The instruction merges into its result, and so would wait for what was there. It also uses up its mask.
	zero(in.Dst)
	mask := number(spare)
	if a.wide {
		mask = 1
	}
	a.encode(form{opcode: equal, reg: mask, extra: number(spare), rm: spare})

	a.withField(mov, spillRegister, spillRegister, data)
	a.encodeGather(in.Dst, spillRegister, number(index), mask)
	a.withFrame(mov, spillRegister, native.SpillOffset)
}

// encodeGather emits the one instruction whose address has a vector for its index. The base is below 8, and is not RBP.
func (a *assembler) encodeGather(dst, base, index, mask uint8) {
	const baseNotExtended, bits256, bits512, timesFour = 1 << 5, 1 << 2, 2 << 5, 2 << 6
	extensions := notBit(dst, 3, 7) | notBit(index, 3, 6) | baseNotExtended | gather.table
	if a.wide {
		const noExtra = 15<<3 | 1<<2
		a.emit(0x62, extensions|notBit(dst, 4, 4), noExtra|gather.prefix, bits512|notBit(index, 4, 3)|mask)
	} else {
		a.emit(0xc4, extensions, ^mask&15<<3|bits256|gather.prefix)
	}
	a.emit(gather.code, modRM(noDisplacement, dst, sibFollows), timesFour|index&7<<3|base)
}
