package quadrotor

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/internal/must"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/study"
)

func TestTheAblationCreditsAllButTheSamples(t *testing.T) {
	ablation, _ := study.Find("ablation")
	table := must.Value(ablation.Run(&study.Context{Setup: sim.Setup{}.With("robot.type=quadrotor"), Seeds: 1, FirstSeed: 1})).Tables[0]
	cell := func(label, column string) float64 {
		row := table.Rows[slices.IndexFunc(table.Rows, func(row []any) bool { return row[0] == label })]
		estimate, _ := row[slices.Index(table.Columns, "quadrotor: "+column)].(study.Estimate)
		return estimate.Mean
	}
	ratio := func(label string) float64 { return cell(label, "x, mm") / cell("recommended", "x, mm") }
	if !(math.Abs(ratio("no samples")-1) < 0.02 && ratio("no F") > 1.2 && ratio("no shaping") > 1.1 && ratio("no observer") > 1.5) {
		t.Errorf("the errors are\n%s", table.Markdown())
	}
	const replaced = "gains replaced, %"
	if !(cell("recommended", replaced) < 5 && ratio("no guard") > 0.99 && cell("no shaping", replaced) > 90) {
		t.Errorf("the guard should spare healthy samples and catch collapsed ones:\n%s", table.Markdown())
	}
}

func TestTheAblationRefusesOtherRobots(t *testing.T) {
	ablation, _ := study.Find("ablation")
	if _, err := ablation.Run(&study.Context{Setup: sim.Setup{}.With("robot.type=pendulum")}); err == nil || !strings.Contains(err.Error(), "pendulum") {
		t.Errorf("the error is %v", err)
	}
}
