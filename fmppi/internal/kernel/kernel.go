// Package kernel compiles straight-line loops over rows of 16 float32 to vector machine code.
//
// A Builder records the loop's body, Compile turns it into a Kernel for one Backend, and
// Kernel.Run runs it. Back ends agree up to rounding: the native ones fuse multiplication with
// addition and flush denormal numbers to zero.
package kernel

import (
	"errors"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"
	"sync"
	"unsafe"

	"github.com/fmppi/fmppi/fmppi/internal/kernel/ir"
	"github.com/fmppi/fmppi/fmppi/internal/kernel/machine"
	"github.com/fmppi/fmppi/fmppi/internal/kernel/native"
	"github.com/fmppi/fmppi/fmppi/internal/kernel/portable"
)

// ErrNative is wrapped by the error of Compile when the system forbids executable pages, or the
// machine code fails its check against the interpreter. The portable back end still works then.
var ErrNative = errors.New("native kernels are unusable")

// Buffer is Data []float32 with a Stride, the number of float32 (0 or more) between iterations.
type Buffer = ir.Buffer

// Scratch is a thread's working memory. The zero value is usable, and grows on first use.
type Scratch struct{ floats []float32 }

// largestScratch is the most that any kernel so far has needed.
var largestScratch struct {
	sync.Mutex
	size int
}

// NewScratch has room for every kernel compiled so far, so that it will not grow when a rare one first runs.
func NewScratch() Scratch {
	largestScratch.Lock()
	defer largestScratch.Unlock()
	return Scratch{Alloc(largestScratch.size)}
}

func (k *Kernel) needScratch(size int) {
	largestScratch.Lock()
	defer largestScratch.Unlock()
	k.scratchSize, largestScratch.size = size, max(size, largestScratch.size)
}

// Kernel is a compiled loop. It is immutable, and safe for concurrent Runs.
type Kernel struct {
	program     ir.Program
	spans       []ir.Span
	tables      []int
	flops       int
	scratchSize int
	interpreted *portable.Program // or else
	compiled    *native.Function
}

// Compile compiles what b has recorded.
func Compile(b *Builder, backend Backend) (*Kernel, error) {
	if err := backend.usable(); err != nil {
		return nil, err
	}
	program, err := b.program()
	if err != nil {
		return nil, err
	}
	if backend == Portable {
		k := newKernel(program)
		k.interpreted = portable.Compile(program)
		k.needScratch(k.interpreted.ScratchSize())
		return k, nil
	}
	return compileNative(program, targets[backend])
}

func newKernel(program ir.Program) *Kernel {
	return &Kernel{program: program, spans: program.Spans(), tables: program.Tables(), flops: program.Flops()}
}

func compileNative(program ir.Program, target *machine.Target) (*Kernel, error) {
	listing := target.Lower(program)
	compiled, err := native.Load(target.Assemble(listing))
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrNative, err)
	}
	k := newKernel(program)
	k.compiled = compiled
	k.needScratch(listing.SpillBytes / 4)
	run := func(buffers []Buffer) { k.Run(&Scratch{}, 1, buffers...) }
	if err := portable.Compile(program).Verify(run, 1, k.trialBlock()); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrNative, err)
	}
	return k, nil
}

// trialBlock returns inputs for one iteration. Most are positive, so that few roots and logarithms are NaN.
func (k *Kernel) trialBlock() []Buffer {
	random := rand.New(rand.NewPCG(1, 2))
	buffers, spans := make([]Buffer, FirstTable+MaxTables), slices.Clone(k.spans)
	for _, table := range k.tables {
		spans = append(spans, ir.Span{Buf: uint8(FirstTable + table), Floats: Lanes})
	}
	for _, span := range spans {
		data := make([]float32, span.Floats)
		for i := range data {
			if data[i] = 0.25 + random.Float32(); random.IntN(8) == 0 && i%2 == 1 {
				data[i] = -data[i]
			}
		}
		buffers[span.Buf].Data = data
	}
	return buffers
}

// Run runs the loop, and panics beforehand if a buffer is too short. Unused buffers may be empty.
func (k *Kernel) Run(s *Scratch, iterations int, buffers ...Buffer) {
	k.RunLanes(s, iterations*Lanes, buffers...)
}

// RunLanes is Run for as many iterations as hold that many lanes. It may skip the last iteration's other lanes.
func (k *Kernel) RunLanes(s *Scratch, lanes int, buffers ...Buffer) {
	iterations := (lanes + Lanes - 1) / Lanes
	if iterations <= 0 {
		return
	}
	if len(s.floats) < k.scratchSize {
		s.floats = Alloc(k.scratchSize)
	}
	frame := native.Frame{Spill: unsafe.SliceData(s.floats), Lanes: int64(lanes)}
	for _, span := range k.spans {
		buffer := &buffers[span.Buf]
		overflow, last := bits.Mul(uint(iterations-1), uint(buffer.Stride))
		if room := len(buffer.Data) - span.Floats; room|buffer.Stride < 0 || overflow != 0 || last > uint(room) {
			panic(fmt.Sprintf("kernel: buffer %d has %d floats, too few for %d iterations over %d with stride %d",
				span.Buf, len(buffer.Data), iterations, span.Floats, buffer.Stride))
		}
		frame.Data[span.Buf], frame.Stride[span.Buf] = unsafe.SliceData(buffer.Data), 4*int64(buffer.Stride)
	}
	if len(k.tables) > 0 {
		var tables [MaxTables]native.Table
		k.bindTables(&tables, buffers[FirstTable:])
		frame.Tables = &tables
	}
	if k.compiled != nil {
		k.compiled.Call(&frame)
	} else {
		k.interpreted.Run(s.floats, iterations, buffers)
	}
}

func (k *Kernel) bindTables(tables *[MaxTables]native.Table, buffers []Buffer) {
	for _, table := range k.tables {
		data := buffers[table].Data
		if len(data) == 0 || len(data) > MaxTableSize {
			panic(fmt.Sprintf("kernel: table %d has %d floats, not 1 to %d", table, len(data), MaxTableSize))
		}
		tables[table] = native.Table{Data: &data[0], Last: float32(len(data) - 1)}
	}
}

// Flops counts the floating-point operations of one iteration in one lane. A fused one counts as two.
func (k *Kernel) Flops() int { return k.flops }

// Alloc returns zeroed memory that starts on a cache line, where rows are fastest.
func Alloc(floats int) []float32 {
	memory := make([]float32, floats+Lanes)
	skip := int(-uintptr(unsafe.Pointer(&memory[0])) % (4 * Lanes) / 4)
	return memory[skip : skip+floats : skip+floats]
}
