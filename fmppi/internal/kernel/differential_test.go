package kernel

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/fmppi/fmppi/fmppi/internal/kernel/ir"
	"github.com/fmppi/fmppi/fmppi/internal/kernel/machine"
	"github.com/fmppi/fmppi/fmppi/internal/kernel/portable"
)

// trial is a random program with its inputs.
type trial struct {
	builder    *Builder
	program    ir.Program
	iterations int
	buffers    []Buffer
}

// sizeFor gives mostly small programs, and some too long to be doubled.
func sizeFor(seed uint64) int {
	if seed%32 == 7 {
		return 3000
	}
	return 4 << (seed % 8)
}

// Rows from uniformRow on are never stored to, so that uniforms may lie there.
const uniformRow = 6

func newTrial(t testing.TB, seed uint64, size int) trial {
	t.Helper()
	r := rand.New(rand.NewPCG(seed, 7))
	tr := trial{builder: randomProgram(r, size), iterations: 1 + r.IntN(3)}
	var err error
	if tr.program, err = tr.builder.program(); err != nil {
		t.Fatal(err)
	}
	tr.buffers = make([]Buffer, FirstTable+MaxTables)
	for _, table := range tr.program.Tables() {
		for range 1 + r.IntN(40) {
			tr.buffers[FirstTable+table].Data = append(tr.buffers[FirstTable+table].Data, randomFloat(r, seed%3 == 0))
		}
	}
	for _, span := range tr.program.Spans() {
		// Rows stay in step, and uniforms stay clear of what earlier iterations stored.
		stride := Lanes * r.IntN(8)
		data := make([]float32, span.Floats+(tr.iterations-1)*stride+Lanes)
		for i := range data {
			data[i] = randomFloat(r, seed%3 == 0)
		}
		tr.buffers[span.Buf] = Buffer{Data: data, Stride: stride}
	}
	return tr
}

func randomFloat(r *rand.Rand, withEdges bool) float32 {
	switch {
	case withEdges && r.IntN(4) == 0:
		return edges[r.IntN(len(edges))]
	case withEdges && r.IntN(8) == 0:
		return math.Float32frombits(r.Uint32())
	}
	return float32(r.NormFloat64())
}

// randomProgram uses every instruction, buffer and width of displacement. Its reach sets how many values are live.
func randomProgram(r *rand.Rand, size int) *Builder {
	b := NewBuilder()
	values, reach, far := []Value{b.Load(0, 0)}, 2<<r.IntN(7), []int{1, 1, 1, 200, 1100}[r.IntN(5)]
	pick := func() Value { return values[len(values)-1-r.IntN(min(reach, len(values)))] }
	for range size {
		buf, x, y := r.IntN(ir.MaxBuffers), pick(), pick()
		var v Value
		switch op := ir.Op(r.IntN(int(ir.Ops))); op {
		case ir.Const:
			v = b.Const(randomFloat(r, true))
		case ir.Load:
			v = b.Load(buf, r.IntN(uniformRow+far))
		case ir.Uniform:
			v = b.Uniform(buf, Lanes*uniformRow+r.IntN(Lanes*far))
		case ir.Store:
			b.Store(buf, r.IntN(uniformRow), x)
			b.Sum(r.IntN(ir.MaxBuffers), r.IntN(uniformRow), y)
			v = b.Load(buf, r.IntN(uniformRow))
		case ir.Gather:
			v = b.Gather(r.IntN(MaxTables), []Value{x, b.Mul(b.Abs(x), b.Const(15))}[r.IntN(2)])
		case ir.Sqrt:
			v = b.Sqrt(b.Abs(x))
		case ir.ShiftLeft, ir.ShiftRight, ir.ShiftRightSigned:
			v = b.apply(ir.ToFloat, b.shift(op, x, 1+r.Uint32N(31)))
		case ir.And, ir.Or, ir.Xor, ir.IntAdd, ir.IntSub, ir.IntMul:
			// Random bits would soon make everything NaN, so keep the mantissa alone.
			v = b.Or(b.And(b.apply(op, x, y), b.Bits(ir.SignBit|1<<mantissaBits-1)), b.Const(1))
		case ir.Less:
			v = b.And(b.Less(x, y), pick())
		case ir.Select:
			v = b.Select(b.Less(x, y), pick(), pick())
		default:
			v = b.apply(op, []Value{x, y, pick()}[:op.Arity()]...)
		}
		values = append(values, v)
	}
	for row := range uniformRow {
		b.Store(r.IntN(ir.MaxBuffers), row, pick())
	}
	return b
}

func (tr trial) verify(run func([]Buffer)) error {
	return portable.Compile(tr.program).Verify(run, tr.iterations, tr.buffers)
}

func (tr trial) verifyTarget(target *machine.Target) error {
	k, err := compileNative(tr.program, target)
	if err != nil {
		return err
	}
	return tr.verify(func(buffers []Buffer) { k.Run(&Scratch{}, tr.iterations, buffers...) })
}

func eachNativeTarget(t *testing.T, test func(*testing.T, machine.Target)) {
	t.Helper()
	eachBackend(t, func(t *testing.T, backend Backend) {
		if backend != Portable {
			test(t, *targets[backend])
		}
	})
}

func TestRandomProgramsMatchTheInterpreter(t *testing.T) {
	seeds := uint64(600)
	if testing.Short() {
		seeds = 120
	}
	eachNativeTarget(t, func(t *testing.T, target machine.Target) {
		starved := target
		starved.Registers = 4
		for seed := range seeds {
			tr := newTrial(t, seed, sizeFor(seed))
			if err := errors.Join(tr.verifyTarget(&target), tr.verifyTarget(&starved)); err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
		}
	})
}

// edgeTrial applies every instruction to every triple of edge values.
func edgeTrial() trial {
	b := NewBuilder()
	x, y, z := b.Load(0, 0), b.Load(0, 1), b.Load(0, 2)
	for op := ir.Sqrt; op < ir.Ops; op++ {
		switch op {
		case ir.ShiftLeft, ir.ShiftRight, ir.ShiftRightSigned:
			b.Store(1, int(op), b.Xor(b.shift(op, x, 1), b.shift(op, y, 31)))
		case ir.Select:
			b.Store(1, int(op), b.Select(b.Less(x, y), y, z))
		default:
			b.Store(1, int(op), b.apply(op, []Value{x, y, z}[:op.Arity()]...))
		}
	}
	n := len(edges)
	iterations := (n*n*n + Lanes - 1) / Lanes
	in := make([]float32, 3*Lanes*iterations)
	for i := range n * n * n {
		at := i/Lanes*3*Lanes + i%Lanes
		in[at], in[at+Lanes], in[at+2*Lanes] = edges[i%n], edges[i/n%n], edges[i/n/n]
	}
	const outputs = int(ir.Ops) * Lanes
	buffers := []Buffer{{Data: in, Stride: 3 * Lanes}, {Data: make([]float32, iterations*outputs), Stride: outputs}, FirstTable: {Data: edges}}
	return trial{b, ir.Optimise(slices.Concat(b.code, b.stores)), iterations, buffers}
}

func TestEdgeValuesMatchTheInterpreter(t *testing.T) {
	eachNativeTarget(t, func(t *testing.T, target machine.Target) {
		if err := edgeTrial().verifyTarget(&target); err != nil {
			t.Fatal(err)
		}
	})
}

// A wrong instruction that reaches an output must not pass the check that Compile makes.
func TestCompileRefusesWrongCode(t *testing.T) {
	b := NewBuilder()
	b.Store(1, 0, b.Exp(b.Sub(b.Load(0, 0), b.Sin(b.Load(0, 1)))))
	program, err := b.program()
	if err != nil {
		t.Fatal(err)
	}
	eachNativeTarget(t, func(t *testing.T, target machine.Target) {
		assemble := target.Assemble
		target.Assemble = func(l *machine.Listing) []byte {
			l.Body[slices.IndexFunc(l.Body, func(in machine.Instr) bool { return in.Op == ir.Sub })].Op = ir.Add
			return assemble(l)
		}
		if _, err := compileNative(program, &target); !errors.Is(err, ErrNative) {
			t.Fatalf("got %v, want ErrNative", err)
		}
	})
}

func FuzzBackendsMatchTheInterpreter(f *testing.F) {
	f.Add(uint64(1), uint16(2500), uint8(0))
	f.Add(uint64(3), uint16(40), uint8(12))
	f.Fuzz(func(t *testing.T, seed uint64, size uint16, fewerRegisters uint8) {
		tr := newTrial(t, seed, int(size%3000))
		eachNativeTarget(t, func(t *testing.T, target machine.Target) {
			target.Registers = max(4, target.Registers-int(fewerRegisters%32))
			if err := tr.verifyTarget(&target); err != nil {
				t.Fatal(err)
			}
		})
	})
}
