package all

import (
	"slices"
	"testing"

	"github.com/fmppi/fmppi/internal/must"
	"github.com/fmppi/fmppi/internal/sim"
)

func TestThePlainPresetsChangeOneParameterOfThePapersFiles(t *testing.T) {
	for robot, stated := range map[string]string{"quadrotor": "model.integrator", "quadruped": "solver.sigma"} {
		literal := must.Value(sim.Setup{}.WithFile("paper/" + robot + ".yaml").Load())
		plain := must.Value(sim.Setup{}.WithFile("paper/" + robot + "-plain.yaml").Load())
		changed := slices.Concat(plain.Planner.Values.Changed(literal.Planner.Values),
			plain.Feedback.Values.Changed(literal.Feedback.Values), plain.Sim.Values.Changed(literal.Sim.Values))
		if !slices.Equal(slices.Compact(changed), []string{stated}) {
			t.Errorf("the %s's preset changes %v, and says %s", robot, changed, stated)
		}
		if s := plain.Planner.Planner.Solver; !s.Gains || s.Shaped || s.Whiten || s.Antithetic || s.GuardGain || s.MinESS != 0 || s.WideShare != 0 {
			t.Errorf("the %s's preset is not the paper's method: %+v", robot, s)
		}
	}
}
