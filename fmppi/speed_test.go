package fmppi_test

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/fmppi/fmppi/internal/workload"
)

func warmWorkload(b *testing.B, file string, assignments ...string) *workload.Workload {
	b.Helper()
	w, err := workload.New(file, "", assignments...)
	for i := 0; i < 20 && err == nil; i++ {
		err = w.Solve()
	}
	if err != nil {
		b.Fatal(err)
	}
	return w
}

func BenchmarkSolve(b *testing.B) {
	for _, folder := range []string{"paper/", ""} {
		for _, robot := range workload.Robots {
			for _, gains := range []bool{false, true} {
				b.Run(fmt.Sprintf("%s%s/gains=%t", folder, robot, gains), func(b *testing.B) {
					w := warmWorkload(b, folder+robot+".yaml", fmt.Sprint("solver.gains=", gains))
					for b.Loop() {
						if err := w.Solve(); err != nil {
							b.Fatal(err)
						}
					}
					b.ReportMetric(w.Solver.Report().ESS, "ESS")
				})
			}
		}
	}
}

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
