// Package machine orders a program's instructions and gives them registers, for any vector
// instruction set. It is the boundary between the compiler and the assemblers.
package machine

import (
	"encoding/binary"

	"github.com/fmppi/fmppi/fmppi/internal/kernel/ir"
)

// RowBytes is the size of a row.
const RowBytes = 4 * ir.Lanes

// longestToDouble keeps a doubled body within a core's cache of decoded instructions.
const longestToDouble = 1000

// Args is a set of argument positions.
type Args uint8

// The argument positions.
const (
	A Args = 1 << iota
	B
	C
)

// Has reports whether position i is in the set.
func (s Args) Has(i int) bool { return s>>i&1 != 0 }

// Target describes an instruction set.
type Target struct {
	// Registers is the number of vector registers, from 0, that the allocator may use.
	Registers int
	// Bytes is the size of a register, and so of a part of a row.
	Bytes int
	// Memory lists the arguments of which one may be read straight from memory.
	Memory [ir.Ops]Args
	// Broadcasts says whether such an argument may be a single float32.
	Broadcasts bool
	// Tied lists the arguments of which one must be in the result's register.
	Tied [ir.Ops]Args
	// Temporaries counts the registers that an operation may overwrite besides its result's. They follow its arguments.
	Temporaries [ir.Ops]int
	// Assemble returns a position-independent leaf function that takes a *native.Frame.
	Assemble func(*Listing) []byte
}

// Place is where an operand is.
type Place uint8

// The places.
const (
	Nowhere   Place = iota
	Register        // Offset is its number
	InRow           // in buffer Buf, moving on with each part
	InUniform       // in buffer Buf, the same for all parts
	InPool          // among the constants
	InSpill         // in the scratch buffer
)

// Operand is a register or an address.
type Operand struct {
	Place     Place
	Buf       uint8
	Broadcast bool  // one float32 for all lanes
	Offset    int32 // in bytes
}

// Instr is an ir.Instr with operands. Load moves Args[0], which may be anywhere, to register Dst.
// Store writes register Args[0] to Args[1].
type Instr struct {
	Op   ir.Op
	Dst  uint8
	Imm  uint8
	Args [3]Operand
}

// Listing is a loop's body, ready to assemble.
type Listing struct {
	Body       []Instr
	Buffers    []uint8 // those in use
	Pool       []byte  // to be aligned to RowBytes
	SpillBytes int
	// Width is how many bytes of each row the body works on. It runs RowBytes/Width times an iteration.
	Width int
}

// Lower schedules a program and allocates its registers.
func (t *Target) Lower(p ir.Program) *Listing {
	spans, order, width := p.Spans(), depthFirst(p), t.Bytes
	if width < RowBytes && (len(order) <= longestToDouble || mostlyUniforms(p, order)) {
		p, order = doubled(p, order)
		width *= 2
	}
	schedule(p, order, t.Registers)
	listing := allocate(t, p, order)
	listing.Width = width
	for _, span := range spans {
		listing.Buffers = append(listing.Buffers, span.Buf)
	}
	return listing
}

// home returns where a value that needs no computing is, adding a constant to the pool.
func (l *Listing) home(t *Target, in *ir.Instr) Operand {
	switch in.Op {
	case ir.Load:
		return t.row(in)
	case ir.Uniform:
		return Operand{Place: InUniform, Buf: in.Buf, Broadcast: true, Offset: int32(4 * in.Imm)}
	case ir.Const:
		home := Operand{Place: InPool, Broadcast: t.Broadcasts, Offset: int32(len(l.Pool))}
		copies := t.Bytes / 4
		if t.Broadcasts {
			copies = 1
		}
		for range copies {
			l.Pool = binary.LittleEndian.AppendUint32(l.Pool, in.Imm)
		}
		return home
	}
	return Operand{}
}

func (t *Target) row(in *ir.Instr) Operand {
	return Operand{Place: InRow, Buf: in.Buf, Offset: int32(RowBytes*int(in.Imm) + t.Bytes*int(in.Part))}
}
