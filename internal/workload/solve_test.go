package workload_test

import (
	"fmt"
	"testing"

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
