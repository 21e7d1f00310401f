// Package portable interprets a program in plain Go, one instruction at a time over a whole row.
package portable

import (
	"math"
	"unsafe"

	"github.com/fmppi/fmppi/fmppi/internal/kernel/ir"
)

// step is an instruction whose result and arguments are slots in the scratch buffer.
type step struct {
	op         ir.Op
	buf        uint8
	imm        uint32
	d, a, b, c uint32
}

// Program is ready to run.
type Program struct {
	constants []float32 // the first slots
	steps     []step
	slots     int
}

// Compile gives each value a slot, reusing those of dead values so that the slots stay in the cache.
func Compile(p ir.Program) *Program {
	out := &Program{}
	slot, lastUse := make([]uint32, len(p)), make([]int, len(p))
	for v, in := range p {
		for _, arg := range in.Inputs() {
			lastUse[arg] = v
		}
		if in.Op == ir.Const {
			slot[v] = uint32(out.slots)
			out.slots++
			for range ir.Lanes {
				out.constants = append(out.constants, math.Float32frombits(in.Imm))
			}
		}
	}
	var free []uint32
	for v, in := range p {
		if in.Op == ir.Const {
			continue
		}
		for _, arg := range in.Inputs() {
			if lastUse[arg] == v && p[arg].Op != ir.Const {
				free, lastUse[arg] = append(free, slot[arg]), 0
			}
		}
		if in.Op != ir.Store {
			if len(free) == 0 {
				free = append(free, uint32(out.slots))
				out.slots++
			}
			slot[v], free = free[len(free)-1], free[:len(free)-1]
		}
		out.steps = append(out.steps, step{in.Op, in.Buf, in.Imm, slot[v], slot[in.Args[0]], slot[in.Args[1]], slot[in.Args[2]]})
	}
	return out
}

// ScratchSize is the number of float32 that Run needs.
func (p *Program) ScratchSize() int { return p.slots * ir.Lanes }

// Run runs the loop.
func (p *Program) Run(scratch []float32, iterations int, buffers []ir.Buffer) {
	slots := p.prepare(scratch)
	for iteration := range iterations {
		execute(p.steps, slots, iteration, buffers)
	}
}

func (p *Program) prepare(scratch []float32) []row {
	copy(scratch, p.constants)
	if p.slots == 0 {
		return nil
	}
	return unsafe.Slice((*row)(scratch), p.slots)
}

func execute(steps []step, slots []row, iteration int, buffers []ir.Buffer) {
	for i := range steps {
		s := &steps[i]
		d, a, b := &slots[s.d], &slots[s.a], &slots[s.b]
		switch s.op {
		case ir.Load:
			*d = *rowAt(&buffers[s.buf], iteration, s.imm)
		case ir.Store:
			*rowAt(&buffers[s.buf], iteration, s.imm) = *a
		case ir.Uniform:
			d.fill(buffers[s.buf].Data[iteration*buffers[s.buf].Stride+int(s.imm)])
		case ir.Gather:
			d.gather(buffers[ir.MaxBuffers+s.imm].Data, a)
		case ir.Add:
			d.add(a, b)
		case ir.Sub:
			d.sub(a, b)
		case ir.Mul:
			d.mul(a, b)
		case ir.MulAdd:
			d.mulAdd(a, b, &slots[s.c])
		case ir.MulSub:
			d.mulSub(a, b, &slots[s.c])
		case ir.NegMulAdd:
			d.negMulAdd(a, b, &slots[s.c])
		case ir.Select:
			d.bits().choose(a.bits(), b.bits(), slots[s.c].bits())
		case ir.Div, ir.Sqrt, ir.Min, ir.Max, ir.Less, ir.ToFloat:
			d.apply(s.op, a, b)
		default:
			d.bits().apply(s.op, a.bits(), b.bits(), s.imm)
		}
	}
}

func rowAt(buffer *ir.Buffer, iteration int, index uint32) *row {
	return (*row)(buffer.Data[iteration*buffer.Stride+int(index)*ir.Lanes:])
}
