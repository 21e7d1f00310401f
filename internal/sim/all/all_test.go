package all

import (
	"os/exec"
	"strings"
	"testing"
)

// The sim node imports this package, and should not carry fonts and image encoders.
func TestNoPlottingLibraryIsLinked(t *testing.T) {
	imports, err := exec.CommandContext(t.Context(), "go", "list", "-tags", "mujoco", "-deps", ".").Output()
	if err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(string(imports), "internal/sim/chart\n") || strings.Contains(string(imports), "gonum.org/v1/plot") {
		t.Errorf("figures should be described with package chart, and drawn by the tool; the imports are:\n%s", imports)
	}
}
