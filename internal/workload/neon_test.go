//go:build fmppi_benchmark

package workload_test

import (
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/internal/workload"
)

// BenchmarkNEON times nothing. It reports the instructions of one sample's step, and the cycles that LLVM predicts for it.
func BenchmarkNEON(b *testing.B) {
	const iterations = 20
	for _, named := range workload.All {
		b.Run(named.Name, func(b *testing.B) {
			code, samples := warmWorkload(b, named.Files).Solver.NEONStep()
			text := llvm(b, fmt.Sprintf("% #x", code), "llvm-mc", "--disassemble", "-triple=aarch64")
			b.ReportMetric(float64(len(code)/4)/float64(samples), "instructions")
			for _, core := range workload.ARMCores {
				report := llvm(b, text, "llvm-mca", "-mtriple=aarch64", "-mcpu="+core, fmt.Sprint("-iterations=", iterations), "-all-views=false", "-summary-view")
				var cycles float64
				if _, err := fmt.Sscanf(report[max(0, strings.Index(report, "Total Cycles:")):], "Total Cycles: %g", &cycles); err != nil {
					b.Fatal("no cycles in: ", report)
				}
				b.ReportMetric(cycles/iterations/float64(samples), core)
			}
		})
	}
}

func llvm(b *testing.B, input, tool string, arguments ...string) string {
	b.Helper()
	if _, err := exec.LookPath(tool); err != nil {
		b.Skip("needs LLVM's ", tool)
	}
	command := exec.CommandContext(b.Context(), tool, arguments...)
	command.Stdin = strings.NewReader(input)
	output, err := command.Output()
	if err != nil {
		b.Fatal(tool, ": ", err)
	}
	return string(output)
}
