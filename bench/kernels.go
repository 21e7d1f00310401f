package main

import (
	"fmt"
	"os/exec"
	"regexp"
	"strconv"

	"github.com/fmppi/fmppi/internal/workload"
)

// kernels reads the figures that need the solver's insides from its own benchmarks.
func (b *benchmark) kernels() error {
	out, err := exec.Command("go", "test", "-tags=fmppi_benchmark", "-run=^$", "-bench=^Benchmark(Rollouts|Peak)$",
		"./internal/workload", "./fmppi/internal/kernel").CombinedOutput()
	if err != nil {
		return fmt.Errorf("%w: %s", err, out)
	}
	metric := func(name, unit string) (value float64) {
		if m := regexp.MustCompile(`Benchmark` + name + `\b.*\s(\S+) ` + unit).FindSubmatch(out); m == nil {
			err = fmt.Errorf("no %s for %s in: %s", unit, name, out)
		} else if err == nil {
			value, err = strconv.ParseFloat(string(m[1]), 64)
		}
		return value
	}
	peak := metric("Peak", "GFLOP/s")
	var outside, ofPeak []float64
	for _, robot := range workload.Robots {
		outside = append(outside, metric("Rollouts/"+robot, "%outside"))
		ofPeak = append(ofPeak, 100*metric("Rollouts/"+robot, "GFLOP/s")/peak)
	}
	b.record("Share of a solve outside the rollouts", "%.0f %%", outside)
	b.record(fmt.Sprintf("Rollouts' share of the core's peak, %.0f GFLOP/s", peak), "%.0f %%", ofPeak)
	return err
}
