//go:build mujoco

package quadruped

import (
	"testing"

	"github.com/fmppi/fmppi/internal/must"
	"github.com/fmppi/fmppi/internal/sim"
)

func TestThePlainPresetTrotsWhereThePapersTableFalls(t *testing.T) {
	run := roughTrials().Trial
	if plain := must.Value(run(sim.Setup{}.WithFile(plainFile), 1)); plain.fell || plain.Velocity > 0.15 {
		t.Errorf("the preset: %+v", plain)
	}
	if literal := must.Value(run(sim.Setup{}.WithFile("paper/quadruped.yaml"), 1)); !literal.fell {
		t.Errorf("the paper's table: %+v", literal)
	}
}
