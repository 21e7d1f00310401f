// Package native maps machine code into executable pages and calls it.
package native

import (
	"runtime"
	"unsafe"

	"github.com/fmppi/fmppi/fmppi/internal/kernel/ir"
)

// Frame is the one argument of a kernel, passed in RDI or X0.
type Frame struct {
	Data   [ir.MaxBuffers]*float32
	Stride [ir.MaxBuffers]int64 // in bytes
	Spill  *float32
	Lanes  int64                // of all iterations together, at least 1; the kernel may count it down
	Tables *[ir.MaxTables]Table // apart, so that a kernel without tables need not clear them
}

// Table is an array to gather from, with the index of its last element.
type Table struct {
	Data *float32
	Last float32
}

// The offsets of the fields of a Frame on a 64-bit machine.
const (
	DataOffset   = 0
	StrideOffset = DataOffset + 8*ir.MaxBuffers
	SpillOffset  = StrideOffset + 8*ir.MaxBuffers
	LanesOffset  = SpillOffset + 8
	TablesOffset = LanesOffset + 8
)

// TableOffsets returns the offsets in Frame.Tables of a table's Data and Last, on a 64-bit machine.
func TableOffsets(table uint8) (data, last int32) {
	data = 16 * int32(table)
	return data, data + 8
}

// Function is executable code. Its pages are released when it becomes unreachable.
type Function struct{ pages []byte }

// Call runs the function with denormal numbers flushed to zero. It checks no bounds.
func (f *Function) Call(frame *Frame) {
	call(unsafe.SliceData(f.pages), frame)
	runtime.KeepAlive(f)
}
