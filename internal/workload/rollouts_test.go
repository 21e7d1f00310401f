//go:build fmppi_benchmark

package workload_test

import (
	"math"
	"testing"
	"time"

	"github.com/fmppi/fmppi/internal/workload"
)

// BenchmarkRollouts compares a solve with its rollouts alone. It reports the turn in which the two together were fastest,
// since the solves of a workload differ in the samples that they differentiate.
func BenchmarkRollouts(b *testing.B) {
	const solves = 8
	for _, named := range workload.All {
		b.Run(named.Name, func(b *testing.B) {
			b.ReportAllocs()
			w := warmWorkload(b, named.Files)
			bestSolve, bestRollouts, bestFlops := time.Duration(math.MaxInt64), time.Duration(0), 0
			for b.Loop() {
				var solve, rollouts time.Duration
				flops := 0
				for range solves {
					start := time.Now()
					if err := w.Solve(); err != nil {
						b.Fatal(err)
					}
					between := time.Now()
					flops += w.Solver.RepeatRollouts()
					solve, rollouts = solve+between.Sub(start), rollouts+time.Since(between)
				}
				if solve+rollouts < bestSolve+bestRollouts {
					bestSolve, bestRollouts, bestFlops = solve, rollouts, flops
				}
			}
			b.ReportMetric(float64(bestSolve)/solves, "solve-ns")
			b.ReportMetric(float64(bestRollouts)/solves, "rollouts-ns")
			b.ReportMetric(float64(bestFlops)/solves, "flops")
		})
	}
}
