//go:build mujoco

package hopper

import (
	"math"
	"testing"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/mujoco"
)

func TestTheTracedModelFollowsMuJoCoThroughABounce(t *testing.T) {
	h := &hopper{Parameters: defaultParameters()}
	reference, err := mujoco.New(h.MJCF(0.0005))
	if err != nil {
		t.Fatal(err)
	}
	const dt = 0.01
	x := []float64{0.5, 0.02, 0, 0}
	traced, lowest := expr.Consts(x...), x[Height]
	for step := range 55 {
		u := []float64{min(0.02+0.001*float64(step), 0.06)}
		reference.Step(x, x, u, dt)
		traced = h.step(fmppi.Stage{State: traced, Input: expr.Consts(u...), Dt: expr.Const(dt)})
		lowest = min(lowest, x[Height])
		if math.Abs(traced[Height].Float()-x[Height]) > 0.008 || math.Abs(traced[Extension].Float()-x[Extension]) > 0.008 {
			t.Fatalf("step %d: MuJoCo is at %v, and the model at %g and %g", step, x, traced[Height].Float(), traced[Extension].Float())
		}
	}
	if lowest > h.Length || x[Height] < 0.4 {
		t.Errorf("it did not bounce: it fell to %g m and ended at %v", lowest, x)
	}
}
