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

// Kernel is a compiled loop. It is immutable, and safe for concurrent Runs.
type Kernel struct {
	extents     [ir.MaxBuffers]int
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
		interpreted := portable.Compile(program)
		return &Kernel{extents: program.Extents(), scratchSize: interpreted.ScratchSize(), interpreted: interpreted}, nil
	}
	return compileNative(program, targets[backend])
}

func compileNative(program ir.Program, target *machine.Target) (*Kernel, error) {
	listing := target.Lower(program)
	compiled, err := native.Load(target.Assemble(listing))
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrNative, err)
	}
	k := &Kernel{extents: program.Extents(), scratchSize: listing.SpillBytes / 4, compiled: compiled}
	run := func(buffers []Buffer) { k.Run(&Scratch{}, 1, buffers...) }
	if err := portable.Compile(program).Verify(run, 1, trialBlock(k.extents)); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrNative, err)
	}
	return k, nil
}

// trialBlock returns inputs for one iteration. Most are positive, so that few roots and logarithms are NaN.
func trialBlock(extents [ir.MaxBuffers]int) []Buffer {
	random := rand.New(rand.NewPCG(1, 2))
	buffers := make([]Buffer, len(extents))
	for buf, extent := range extents {
		data := make([]float32, extent)
		for i := range data {
			if data[i] = 0.25 + random.Float32(); random.IntN(8) == 0 && i%2 == 1 {
				data[i] = -data[i]
			}
		}
		buffers[buf].Data = data
	}
	return buffers
}

// Run runs the loop, and panics beforehand if a buffer is too short. Unused buffers may be empty.
func (k *Kernel) Run(s *Scratch, iterations int, buffers ...Buffer) {
	if iterations <= 0 {
		return
	}
	k.checkBounds(iterations, buffers)
	if len(s.floats) < k.scratchSize {
		s.floats = Alloc(k.scratchSize)
	}
	if k.compiled != nil {
		k.compiled.Run(s.floats, iterations, buffers)
	} else {
		k.interpreted.Run(s.floats, iterations, buffers)
	}
}

func (k *Kernel) checkBounds(iterations int, buffers []Buffer) {
	for i, extent := range &k.extents {
		if extent == 0 {
			continue
		}
		if i >= len(buffers) {
			panic(fmt.Sprintf("kernel: buffer %d is missing", i))
		}
		length, stride := len(buffers[i].Data), buffers[i].Stride
		overflow, last := bits.Mul(uint(iterations-1), uint(stride))
		if stride < 0 || length < extent || overflow != 0 || last > uint(length-extent) {
			panic(fmt.Sprintf("kernel: buffer %d has %d floats, too few for %d iterations over %d with stride %d",
				i, length, iterations, extent, stride))
		}
	}
}

// Alloc returns zeroed memory that starts on a cache line, where rows are fastest.
func Alloc(floats int) []float32 {
	memory := make([]float32, floats+Lanes)
	skip := int(-uintptr(unsafe.Pointer(&memory[0])) % (4 * Lanes) / 4)
	return memory[skip : skip+floats : skip+floats]
}
