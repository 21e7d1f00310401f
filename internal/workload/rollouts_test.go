//go:build fmppi_benchmark

package workload_test

import (
	"math"
	"testing"
	"time"

	"github.com/fmppi/fmppi/internal/workload"
)

// BenchmarkRollouts compares a solve of the paper's problems with its rollouts alone, each at its fastest.
func BenchmarkRollouts(b *testing.B) {
	for _, robot := range workload.Robots {
		b.Run(robot, func(b *testing.B) {
			w := warmWorkload(b, "paper/"+robot+".yaml")
			solve, rollouts, rate := time.Duration(math.MaxInt64), time.Duration(math.MaxInt64), 0.0
			for b.Loop() {
				start := time.Now()
				if err := w.Solve(); err != nil {
					b.Fatal(err)
				}
				solve = min(solve, time.Since(start))
				start = time.Now()
				flops := w.Solver.RepeatRollouts()
				if took := time.Since(start); took < rollouts {
					rollouts, rate = took, float64(flops)/float64(took)
				}
			}
			b.ReportMetric(100*(1-float64(rollouts)/float64(solve)), "%outside")
			b.ReportMetric(rate, "GFLOP/s")
		})
	}
}
