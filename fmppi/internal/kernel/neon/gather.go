package neon

import "github.com/fmppi/fmppi/fmppi/internal/kernel/native"

// The instructions of a gather, named as in ARM's manual.
const (
	fmin    = 0x4ea0f400
	fcvtzu  = 0x6ea1b800
	umov    = 0x0e043c00 // from lane 0
	ld1Lane = 0x0d408000 // to lane 0
	lsl2    = 2 << 10    // for addX
)

// gather loads one lane at a time. fmin keeps a NaN, and fcvtzu turns that and what is negative into 0.
func (a *assembler) gather(d, index uint32, table uint8) {
	data, last := native.TableOffsets(table)
	// No general register is free, so the tables borrow the spill register.
	a.loadField(spillRegister, native.TablesOffset)
	a.address(spillRegister, uint32(last))
	a.three(ld1r, spareVector, temporary, 0)
	a.three(fmin, spareVector, index, spareVector)
	a.three(fcvtzu, spareVector, spareVector, 0)

	a.immediate(ldrX, spillRegister, spillRegister, uint32(data)/8)
	for lane := range uint32(vectorBytes / 4) {
		a.three(umov|lane<<19, temporary, spareVector, 0)
		a.three(addX|lsl2, temporary, spillRegister, temporary)
		a.three(ld1Lane|lane>>1<<30|lane&1<<12, d, temporary, 0)
	}
	a.loadField(spillRegister, native.SpillOffset)
}
