//go:build mujoco

package rigid_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/mujoco"
	"github.com/fmppi/fmppi/fmppi/rigid"
	"gonum.org/v1/gonum/floats"
)

func words(values ...float64) string { return strings.Trim(fmt.Sprint(values), "[]") }

// twin is a tree in MuJoCo, which numbers the joints depth first.
type twin struct {
	*mujoco.Simulator
	// places has MuJoCo's index of each entry of the tree's state.
	places []int
}

func newTwin(t *testing.T, tree *rigid.Tree, flags string) twin {
	t.Helper()
	var xml, motors strings.Builder
	order := make([]int, len(tree.Bodies)-1)
	count := 0
	var write func(i int)
	write = func(i int) {
		b, m := &tree.Bodies[i], tree.Bodies[i].Inertia
		if j := &b.Joint; i > 0 {
			kind := map[bool]string{false: "hinge", true: "slide"}[j.Slides]
			fmt.Fprintf(&xml, `<body pos="%s" quat="%s"><joint name=%q type=%q axis="%s" armature="%g" damping="%g"/>`,
				words(b.Position[:]...), words(b.Attitude[:]...), j.Name, kind, words(j.Axis[:]...), j.Armature, j.Damping)
			order[i-1], count = count, count+1
		} else {
			xml.WriteString("<body>" + map[bool]string{true: "<freejoint/>"}[tree.Floating])
		}
		fmt.Fprintf(&xml, `<inertial pos="%s" mass="%g" fullinertia="%s"/>`, words(b.Center[:]...), b.Mass, words(m[0][0], m[1][1], m[2][2], m[0][1], m[0][2], m[1][2]))
		for child := i + 1; child < len(tree.Bodies); child++ {
			if tree.Bodies[child].Parent == i {
				write(child)
			}
		}
		xml.WriteString("</body>")
	}
	write(0)
	for _, j := range tree.Joints() {
		fmt.Fprintf(&motors, `<motor joint=%q/>`, j.Name)
	}
	simulator, err := mujoco.New(fmt.Sprintf(`<mujoco><option timestep="1"><flag %s/></option><worldbody>%s</worldbody><actuator>%s</actuator></mujoco>`, flags, &xml, &motors))
	if err != nil {
		t.Fatal(err)
	}
	w := twin{Simulator: simulator}
	for _, end := range []int{tree.Positions(), tree.States()} {
		for len(w.places) < end-count {
			w.places = append(w.places, len(w.places))
		}
		for _, place := range order {
			w.places = append(w.places, end-count+place)
		}
	}
	return w
}

func (w twin) step(state, efforts []float64, dt float64) []float64 {
	theirs, next := make([]float64, len(state)), make([]float64, len(state))
	for i, place := range w.places {
		theirs[place] = state[i]
	}
	w.Step(theirs, slices.Clone(theirs), efforts, dt)
	for i, place := range w.places {
		next[i] = theirs[place]
	}
	return next
}

func relative(got, want []float64) float64 {
	return floats.Distance(got, want, 2) / floats.Norm(want, 2)
}

// compiled returns the accelerations as a solver's float32 machine code computes them.
func compiled(t *testing.T, tree *rigid.Tree, efforts []float64) func(state []float64) []float64 {
	t.Helper()
	solver, err := fmppi.NewSolver(fmppi.Problem{
		States: tree.States(), Inputs: 1, Cost: func(s fmppi.Stage) expr.Scalar { return s.Input[0].Square() },
		Dynamics: func(s fmppi.Stage) []expr.Scalar {
			// A state that stays as it is would be taken for the same in all samples, and computed in float64.
			return append(make([]expr.Scalar, tree.Positions()), tree.At(s.State).Accelerations(expr.Consts(efforts...))...)
		},
	}, fmppi.Settings{Samples: 1, Horizon: 1, Dt: 1, Temperature: 1, Sigma: []float64{1}, NoGains: true})
	if err != nil {
		t.Fatal(err)
	}
	request := solver.NewRequest()
	return func(state []float64) []float64 {
		copy(request.State, state)
		policy, err := solver.Solve(request)
		if err != nil {
			t.Fatal(err)
		}
		return policy.Setpoint[tree.States()+tree.Positions():]
	}
}

func TestAccelerationsAreMuJoCos(t *testing.T) {
	const dt = 1e-3
	var worst, worstCompiled float64
	for seed := range 60 {
		d := newDice(seed)
		tree := d.tree()
		efforts := d.numbers(len(tree.Bodies)-1, 5)
		twin, machine := newTwin(t, tree, `eulerdamp="disable"`), compiled(t, tree, efforts)
		for range 10 {
			state := d.state(tree)
			want := twin.step(state, efforts, dt)[tree.Positions():]
			floats.Sub(want, state[tree.Positions():])
			floats.Scale(1/dt, want)
			worst = max(worst, relative(floatsOf(at(tree, state).Accelerations(expr.Consts(efforts...))), want))
			worstCompiled = max(worstCompiled, relative(machine(state), want))
		}
	}
	t.Logf("worst relative error: %.1e in float64, %.1e compiled", worst, worstCompiled)
	// MuJoCo itself finds a body's principal axes only to about 1e-6.
	if !(worst < 1e-5 && worstCompiled < 1e-4) {
		t.Fail()
	}
}

func TestAStepIsMuJoCosEulerStep(t *testing.T) {
	const dt = 0.01
	for seed := range 30 {
		d := newDice(seed)
		tree := d.tree()
		state, efforts := d.state(tree), d.numbers(len(tree.Bodies)-1, 5)
		got, want := floatsOf(at(tree, state).Step(expr.Consts(efforts...), expr.Const(dt))), newTwin(t, tree, "").step(state, efforts, dt)
		floats.Sub(got, state)
		floats.Sub(want, state)
		// MuJoCo turns the base by the exponential, which differs in the third order.
		if off := relative(got, want); !(off < 1e-4) {
			t.Errorf("seed %d: the change of state is off by %.1e", seed, off)
		}
	}
}
