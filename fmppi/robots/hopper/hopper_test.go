//go:build mujoco

package hopper

import (
	"math"
	"testing"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/mujoco"
	body "github.com/fmppi/fmppi/internal/hopper"
)

func TestTheTracedModelFollowsMuJoCoThroughABounce(t *testing.T) {
	h := &hopper{Figures: body.DefaultFigures()}
	reference, err := mujoco.New(h.MJCF(0.0005))
	if err != nil {
		t.Fatal(err)
	}
	const dt = 0.01
	x := []float64{0.5, 0.02, 0, 0}
	traced, lowest := expr.Consts(x...), x[body.Height]
	for step := range 55 {
		u := []float64{min(0.02+0.001*float64(step), 0.06)}
		reference.Step(x, x, u, dt)
		traced = h.step(fmppi.Stage{State: traced, Input: expr.Consts(u...), Dt: expr.Const(dt)})
		lowest = min(lowest, x[body.Height])
		if math.Abs(traced[body.Height].Float()-x[body.Height]) > 0.008 || math.Abs(traced[body.Extension].Float()-x[body.Extension]) > 0.008 {
			t.Fatalf("step %d: MuJoCo is at %v, and the model at %g and %g", step, x, traced[body.Height].Float(), traced[body.Extension].Float())
		}
	}
	if lowest > h.Length || x[body.Height] < 0.4 {
		t.Errorf("it did not bounce: it fell to %g m and ended at %v", lowest, x)
	}
}
