package looptest

import (
	"slices"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/bounds"
	"github.com/fmppi/fmppi/internal/loop/diagnostics"
	"github.com/fmppi/fmppi/internal/loop/faults"
)

// WantWarning checks that a fault is on show, with a text that has all the words.
func WantWarning(t testing.TB, d diagnostics.Report, name string, words ...string) {
	t.Helper()
	i := slices.IndexFunc(d.Warnings, func(w faults.Warning) bool { return w.Name == name })
	if i < 0 {
		t.Errorf("there is no warning %s among %v", name, d.Warnings)
		return
	}
	text := d.Warnings[i].Text
	for _, word := range words {
		if !strings.Contains(text, word) {
			t.Errorf("%q lacks %q", text, word)
		}
	}
	if strings.Contains(text, "%!") || strings.Contains(text, "{}") {
		t.Errorf("%q is ill-formed", text)
	}
}

// WantNoFaults checks that nothing has gone wrong, though the machine may lack a fast back end.
func WantNoFaults(t testing.TB, d diagnostics.Report) {
	t.Helper()
	counts := d.Faults()
	if delete(counts, faults.SlowBackend.Name()); len(counts) > 0 {
		t.Errorf("there were faults: %v", counts)
	}
}

// CheckCommand ends the test if a command is not finite or not within limits.
func CheckCommand(t testing.TB, model *robots.Model, command *robots.Command) {
	for i, u := range command.Input {
		if !(spatial.Finite(u) && u >= model.InputMin[i] && u <= model.InputMax[i]) {
			t.Fatalf("input %d is %g", i, u)
		}
	}
	for i, effort := range command.Efforts {
		if !bounds.Within(model.EffortMax[i], effort) {
			t.Fatalf("effort %d is %g", i, effort)
		}
	}
	for i, target := range command.Targets {
		if !spatial.Finite(target.Position, target.Velocity, target.Stiffness, target.Damping) ||
			min(target.Stiffness, target.Damping) < 0 || !bounds.Within(model.EffortMax[i], target.Torque) {
			t.Fatalf("target %d is %+v", i, target)
		}
	}
	for _, foot := range command.Feet {
		if !spatial.Finite(foot[:]...) {
			t.Fatalf("a foot is at %v", foot)
		}
	}
}
