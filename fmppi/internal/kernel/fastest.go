package kernel

import (
	"math"
	"sync"
	"time"
)

// fastest is the default back end. A core may have AVX-512 and yet run it slower than AVX2, as when it lowers its
// clock for it. The two give the same bits, so timing them changes no result.
var fastest = sync.OnceValue(func() Backend {
	available := Available()
	if available[0] != AVX512 || available[1] != AVX2 {
		return available[0]
	}
	wide, wideErr := newProbe(AVX512)
	narrow, narrowErr := newProbe(AVX2)
	if wideErr == nil && narrowErr == nil && clearlyFaster(narrow, wide) {
		return AVX2
	}
	return AVX512
})

// newProbe returns what times some tens of microseconds of a typical mix of instructions.
func newProbe(backend Backend) (func() time.Duration, error) {
	const rows, iterations = 16, 500
	b := NewBuilder()
	for row, noise := range b.Normals(b.Load(0, 0), b.Uniform(1, 0), b.Uniform(1, 1), rows) {
		b.Store(2, row, b.Sin(noise))
	}
	k, err := Compile(b, backend)
	scratch, inputs, outputs := &Scratch{}, Buffer{Data: Alloc(Lanes)}, Buffer{Data: Alloc(rows * Lanes)}
	return func() time.Duration {
		start := time.Now()
		k.Run(scratch, iterations, inputs, inputs, outputs)
		return time.Since(start)
	}, err
}

// clearlyFaster compares the best of a few turns. A narrow lead is not enough, since AVX-512's registers help
// long kernels more than a probe.
func clearlyFaster(challenger, holder func() time.Duration) bool {
	const turns, lead = 8, 1.1
	challengers, holders := time.Duration(math.MaxInt64), time.Duration(math.MaxInt64)
	for range turns {
		challengers, holders = min(challengers, challenger()), min(holders, holder())
	}
	return lead*float64(challengers) < float64(holders)
}
