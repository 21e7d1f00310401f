package main

import (
	"fmt"
	"log"
	"os/exec"
	"strings"

	"github.com/fmppi/fmppi/internal/workload"
)

// arm predicts how fast small ARM boards would run a step.
func (b *benchmark) arm() error {
	version, err := exec.Command("llvm-mca", "--version").Output()
	if err != nil {
		log.Printf("nothing is predicted for ARM: %v", err)
		return nil
	}
	in := b.runInsides("NEON", "1x")
	t := table{append([]string{"One sample's step on `neon`", "Instructions"}, workload.ARMCores...)}
	for _, named := range workload.All {
		row := []string{named.Name, fmt.Sprintf("%.0f", in.metric("NEON/"+named.Name, "instructions"))}
		for _, core := range workload.ARMCores {
			row = append(row, fmt.Sprintf("%.0f", in.metric("NEON/"+named.Name, core)))
		}
		t.add(row...)
	}
	if in.err == nil {
		t.print()
		fmt.Printf("The cycles are predictions of llvm-mca (%s).\n\n", strings.TrimSpace(strings.SplitN(string(version), "\n", 2)[0]))
	}
	return in.err
}
