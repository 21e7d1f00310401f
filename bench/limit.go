package main

import (
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"

	"github.com/fmppi/fmppi/internal/workload"
)

// insides is the output of the solver's own benchmarks, which have the figures that its API does not give.
type insides struct {
	output []byte
	err    error
}

func (b *benchmark) runInsides(names, duration string) *insides {
	command := exec.Command("go", "test", "-p=1", "-tags=fmppi_benchmark", "-run=^$", "-bench=^Benchmark("+names+")$", "-benchtime="+duration,
		"./internal/workload", "./fmppi/internal/kernel")
	command.Env = append(os.Environ(), "FMPPI_BACKEND="+b.backend)
	output, err := command.CombinedOutput()
	if err != nil {
		err = fmt.Errorf("%w: %s", err, output)
	}
	return &insides{output, err}
}

func (in *insides) metric(name, unit string) (value float64) {
	found := regexp.MustCompile(`Benchmark` + strings.ReplaceAll(name, " ", "_") + `\b.*\s(\S+) ` + unit).FindSubmatch(in.output)
	switch {
	case in.err != nil:
	case found == nil:
		in.err = fmt.Errorf("no %s for %s in: %s", unit, name, in.output)
	default:
		value, in.err = strconv.ParseFloat(string(found[1]), 64)
	}
	return value
}

// limit compares each solve with the time that its rollouts' arithmetic would take at the core's peak.
func (b *benchmark) limit() error {
	in := b.runInsides("Rollouts|Peak", "3s")
	peak := in.metric("Peak", "GFLOP/s")
	t := table{{
		fmt.Sprintf("On `%s`, whose peak is %.0f GFLOP/s", b.backend, peak),
		"Limit, µs", "Solve over limit", "Outside the rollouts", "Rollouts' share of the peak", "Allocations",
	}}
	for _, named := range workload.All {
		metric := func(unit string) float64 { return in.metric("Rollouts/"+named.Name, unit) }
		limit, solve, rollouts := metric("flops")/peak, metric("solve-ns"), metric("rollouts-ns")
		t.add(named.Name, fmt.Sprintf("%.0f", limit/1e3), fmt.Sprintf("%.1f", solve/limit),
			fmt.Sprintf("%.0f %%", 100*(1-rollouts/solve)), fmt.Sprintf("%.0f %%", 100*limit/rollouts), fmt.Sprint(metric("allocs/op")))
	}
	if in.err == nil {
		t.print()
	}
	return in.err
}
