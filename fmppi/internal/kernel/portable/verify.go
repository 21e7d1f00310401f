package portable

import (
	"fmt"
	"math"
	"slices"

	"github.com/fmppi/fmppi/fmppi/internal/kernel/ir"
)

// certainty is how much of a lane's value every correct back end agrees on.
type certainty uint8

const (
	exact   certainty = iota
	someNaN           // processors differ in the sign and payload of a NaN
	unknown           // it depends on such bits, on a denormal number, or on a malformed mask
)

// verifier interprets a program as the hardware does, rounding fused operations once.
type verifier struct {
	slots    []row
	inSlots  [][ir.Lanes]certainty
	inMemory map[*float32]certainty
}

// Verify checks that run changes a copy of the buffers as the program would, bit for bit. It needs no
// tolerance, and so raises no false alarm: it skips just the lanes that processors may disagree on.
func (p *Program) Verify(run func([]ir.Buffer), iterations int, buffers []ir.Buffer) error {
	want, got := clone(buffers), clone(buffers)
	run(got)
	v := verifier{p.prepare(make([]float32, p.ScratchSize())), make([][ir.Lanes]certainty, p.slots), map[*float32]certainty{}}
	for iteration := range iterations {
		for i := range p.steps {
			v.execute(p.steps[i:i+1], iteration, want)
		}
	}
	for buf := range want {
		for i, x := range want[buf].Data {
			y := got[buf].Data[i]
			if math.Float32bits(x) == math.Float32bits(y) {
				continue
			}
			if c := v.inMemory[&want[buf].Data[i]]; c == exact || c == someNaN && !isNaN(y) {
				return fmt.Errorf("element %d of buffer %d is %g (%#x), but the interpreter gives %g (%#x)",
					i, buf, y, math.Float32bits(y), x, math.Float32bits(x))
			}
		}
	}
	return nil
}

func clone(buffers []ir.Buffer) []ir.Buffer {
	buffers = slices.Clone(buffers)
	for i := range buffers {
		buffers[i].Data = slices.Clone(buffers[i].Data)
	}
	return buffers
}

// execute runs a list of one step.
func (v *verifier) execute(one []step, iteration int, buffers []ir.Buffer) {
	s := &one[0]
	args := [3]row{v.slots[s.a], v.slots[s.b], v.slots[s.c]}
	known := [3][ir.Lanes]certainty{v.inSlots[s.a], v.inSlots[s.b], v.inSlots[s.c]}
	execute(one, v.slots, iteration, buffers)
	for lane := range ir.Lanes {
		result, certain := &v.slots[s.d][lane], &v.inSlots[s.d][lane]
		x := [3]float32{args[0][lane], args[1][lane], args[2][lane]}
		from := [3]certainty{known[0][lane], known[1][lane], known[2][lane]}
		switch s.op {
		case ir.Uniform:
			*certain = exact
		case ir.Load:
			*certain = v.inMemory[&rowAt(&buffers[s.buf], iteration, s.imm)[lane]]
		case ir.Store:
			v.remember(&rowAt(&buffers[s.buf], iteration, s.imm)[lane], from[0])
		case ir.Gather:
			if *certain = exact; from[0] == unknown {
				*certain = unknown
			}
		case ir.Select:
			*certain = selected(math.Float32bits(x[0]), from)
		case ir.MulAdd, ir.MulSub, ir.NegMulAdd:
			*result = fused(s.op, x)
			fallthrough
		case ir.Add, ir.Sub, ir.Mul, ir.Div, ir.Sqrt, ir.Min, ir.Max, ir.Less:
			*certain = computed(s.op, *result, x, from)
		default: // an operation on bits
			if *certain = exact; slices.Max(from[:s.op.Arity()]) != exact {
				*certain = unknown
			}
		}
	}
}

func (v *verifier) remember(address *float32, c certainty) {
	if c == exact {
		delete(v.inMemory, address)
	} else {
		v.inMemory[address] = c
	}
}

func selected(mask uint32, from [3]certainty) certainty {
	switch {
	case from[0] == exact && mask == math.MaxUint32:
		return from[1]
	case from[0] == exact && mask == 0:
		return from[2]
	}
	return unknown
}

func computed(op ir.Op, result float32, args [3]float32, from [3]certainty) certainty {
	for i := range op.Arity() {
		if from[i] == unknown || mayFlush(args[i]) {
			return unknown
		}
	}
	switch {
	case mayFlush(result):
		return unknown
	case isNaN(result) && op != ir.Less:
		return someNaN
	}
	return exact
}

// mayFlush includes the smallest normal number, which a denormal one can round up to.
func mayFlush(x float32) bool {
	magnitude := math.Float32bits(x) &^ ir.SignBit
	return magnitude > 0 && magnitude <= 1<<23
}

func isNaN(x float32) bool { return math.IsNaN(float64(x)) }

// fused rounds once. The product is exact in float64, and the sum is rounded to an odd last bit,
// which keeps the later rounding to float32 right (Boldo and Melquiond, 2008).
func fused(op ir.Op, args [3]float32) float32 {
	product, term := float64(args[0])*float64(args[1]), float64(args[2])
	switch op {
	case ir.MulSub:
		term = -term
	case ir.NegMulAdd:
		product = -product
	}
	sum := product + term
	part := sum - product
	lost := (product - (sum - part)) + (term - part)
	if math.Abs(lost) > 0 && math.Float64bits(sum)&1 == 0 {
		sum = math.Nextafter(sum, math.Copysign(math.Inf(1), lost))
	}
	return float32(sum)
}
