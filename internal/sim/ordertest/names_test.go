//go:build mujoco

package ordertest

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots/quadruped/legs"
	"github.com/fmppi/fmppi/internal/must"
)

func TestJointNamesStayTextInATrace(t *testing.T) {
	names := legs.Unitree().Joints
	names[0], names[1], names[2] = "=FL_hip", `FL_thigh,"x"`, "FL_calf\n\x1b[2J"
	p := newPilot(t, "quadruped", 1, coarseSteps, "robot.joints="+string(must.Value(json.Marshal(names))))
	p.wait(0.1)
	var file bytes.Buffer
	must.Succeed(t, p.Trace.WriteCSV(&file))
	lines := strings.Count(file.String(), "\n")
	rows := must.Value(csv.NewReader(&file).ReadAll())
	for _, want := range []string{"'=FL_hip", "'=FL_hip_effort", `FL_thigh,"x"`, `FL_calf\n\x1b[2J`} {
		if !slices.Contains(rows[0], want) || len(rows) != lines {
			t.Errorf("%d rows on %d lines, and the header should have %q: %q", len(rows), lines, want, rows[0])
		}
	}
}
