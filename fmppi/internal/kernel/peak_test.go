package kernel

import (
	"math"
	"testing"
	"time"

	"github.com/fmppi/fmppi/fmppi/internal/kernel/ir"
)

// BenchmarkPeak measures the core's highest arithmetic rate: independent fused multiply-adds on registers.
func BenchmarkPeak(b *testing.B) {
	// The body is too long to be doubled, which would need twice the registers.
	const chains, length, iterations = 12, 96, 100
	backend, _, err := Choose("")
	if err != nil {
		b.Fatal(err)
	}
	builder := NewBuilder()
	var sums [chains]Value
	for i := range sums {
		sums[i] = builder.Load(0, i)
	}
	for range length {
		last := sums
		for i, x := range last {
			// The neighbour keeps the chains in step, or the scheduler would finish some before it began the others.
			sums[i] = builder.apply(ir.MulAdd, x, last[(i+1)%chains], x)
		}
	}
	for i, x := range sums {
		builder.Store(1, i, x)
	}
	k := mustCompile(b, builder, backend)
	var scratch Scratch
	in, out, best := Alloc(chains*Lanes), Alloc(chains*Lanes), time.Duration(math.MaxInt64)
	for b.Loop() {
		start := time.Now()
		k.Run(&scratch, iterations, Buffer{Data: in}, Buffer{Data: out})
		best = min(best, time.Since(start))
	}
	b.ReportMetric(float64(k.Flops()*Lanes*iterations)/float64(best), "GFLOP/s")
}
