//go:build mujoco

package robotfile_test

import (
	"math/rand/v2"
	"testing"

	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/mujoco"
	"github.com/fmppi/fmppi/fmppi/rigid/robotfile"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/must"
	"gonum.org/v1/gonum/floats"
)

func TestAFileMovesAsItDoesInMuJoCo(t *testing.T) {
	const dt = 0.001
	for _, path := range []string{"testdata/crane.xml", "testdata/hopper.xml", "testdata/turret.urdf", "../../../examples/arm/arm.urdf"} {
		tree, _, err := robotfile.Load(path)
		must.Succeed(t, err)
		theirs, random := must.Value(mujoco.Load(path)), rand.New(rand.NewPCG(1, 2))
		if theirs.States != tree.States() {
			t.Fatalf("%s: %d states, and MuJoCo has %d", path, tree.States(), theirs.States)
		}
		for range 20 {
			state, want := make([]float64, tree.States()), make([]float64, tree.States())
			for i := range state {
				state[i] = 3*random.Float64() - 1.5
			}
			for _, i := range tree.Quaternions() {
				q := spatial.Quat(state[i:]).Normalize()
				copy(state[i:], q[:])
			}
			theirs.Step(want, state, make([]float64, theirs.Inputs), dt)
			got := numbers(tree.At(expr.Consts(state...)).Step(make([]expr.Scalar, len(tree.Joints())), expr.Const(dt)))
			if off := floats.Distance(got, want, 2) / floats.Distance(state, want, 2); !(off < 1e-5) {
				t.Fatalf("%s: the change of state is off by %.1e", path, off)
			}
		}
	}
}
