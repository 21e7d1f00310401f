//go:build mujoco

package mujoco_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/mujoco"
)

// satellite is a free body with three thrusters and three wheels, all in its own frame.
const satellite = `<mujoco>
  <option timestep="0.05" gravity="0 0 0"/>
  <worldbody><body><freejoint/><inertial pos="0 0 0" mass="2" diaginertia="0.5 0.5 0.5"/><site name="s"/></body></worldbody>
  <actuator>
    <motor site="s" gear="1 0 0 0 0 0"/><motor site="s" gear="0 1 0 0 0 0"/><motor site="s" gear="0 0 1 0 0 0"/>
    <motor site="s" gear="0 0 0 1 0 0"/><motor site="s" gear="0 0 0 0 1 0"/><motor site="s" gear="0 0 0 0 0 1"/>
  </actuator>
</mujoco>`

// ball falls on a floor, and has a motor with a lag.
const ball = `<mujoco>
  <option timestep="0.01"/>
  <worldbody><geom type="plane" size="1 1 1"/><body><joint name="z" type="slide"/><geom size="0.1" mass="1"/></body></worldbody>
  <actuator><general joint="z" dyntype="filterexact" dynprm="0.1"/></actuator>
</mujoco>`

func compile(t *testing.T, xml string) *mujoco.Simulator {
	t.Helper()
	simulator, err := mujoco.New(xml)
	if err != nil {
		t.Fatal(err)
	}
	return simulator
}

func tracedSatellite(s fmppi.Stage) []expr.Scalar {
	attitude := expr.Quat(s.State[3:7])
	velocity := expr.Vec3(s.State[7:10]).Add(attitude.Matrix().MulVec(expr.Vec3(s.Input[:3])).Mul(s.Dt.Scale(0.5)))
	spin := expr.Vec3(s.State[10:]).Add(expr.Vec3(s.Input[3:]).Mul(s.Dt.Scale(2)))
	position, attitude := expr.Vec3(s.State[:3]).Add(velocity.Mul(s.Dt)), attitude.Integrate(spin, s.Dt)
	return slices.Concat(position[:], attitude[:], velocity[:], spin[:])
}

func TestMuJoCoGivesThePolicyOfTheSameDynamicsTraced(t *testing.T) {
	simulator := compile(t, satellite)
	problem := fmppi.Problem{
		States: simulator.States, Inputs: simulator.Inputs, Quaternions: simulator.Quaternions,
		Cost: func(s fmppi.Stage) expr.Scalar {
			return expr.WeightedSquares([]float64{50, 50, 50, 0, 90, 90, 90, 1, 1, 1, 1, 1, 1}, s.State)
		},
	}
	solve := func(problem fmppi.Problem, shaped bool) *fmppi.Policy {
		solver, err := fmppi.NewSolver(problem, fmppi.Settings{
			Samples: 100, Horizon: 6, Knots: 2, Dt: 0.05, Temperature: 1, Sigma: []float64{1}, Shaped: shaped, Antithetic: shaped, Whiten: shaped,
		})
		if err != nil {
			t.Fatal(err)
		}
		request := solver.NewRequest()
		copy(request.State, []float64{100.3, -0.2, 0.1, 0.8, 0.36, 0, 0.48, 0.1, 0, 0, 0, 0.3, 0})
		request.Origin[0], request.Delay, request.Elapsed = 100, 0.02, 0.02
		var policy *fmppi.Policy
		for range 2 {
			if policy, err = solver.Solve(request); err != nil {
				t.Fatal(err)
			}
		}
		return policy
	}
	called, traced := problem, problem
	called.Simulator, traced.Dynamics = simulator, tracedSatellite
	for _, shaped := range []bool{false, true} {
		got, want := solve(called, shaped), solve(traced, shaped)
		for name, pair := range map[string][2][]float64{"gain": {got.Gain, want.Gain}, "input": {got.Input, want.Input}} {
			if miss := floats.Distance(pair[0], pair[1], 2) / floats.Norm(pair[1], 2); !(miss < 0.005) {
				t.Errorf("shaped %v: the %s is %.2g of its size from the traced one", shaped, name, miss)
			}
		}
	}
}

func TestAStepIsSplitAndCarriesActivations(t *testing.T) {
	simulator, next := compile(t, ball), make([]float64, 3)
	simulator.Step(next, []float64{5, 0, 0}, []float64{0}, 0.035)
	// Four steps of semi-implicit Euler fall by g h² (1 + 2 + 3 + 4).
	if h := 0.035 / 4; simulator.States != 3 || !floats.EqualApprox(next, []float64{5 - 9.81*h*h*10, -9.81 * 0.035, 0}, 1e-12) {
		t.Errorf("%d states, and a fall to %v", simulator.States, next)
	}
	simulator.Step(next, []float64{5, 0, 1}, []float64{3}, 0.1)
	if want := 3 - 2/math.E; math.Abs(next[2]-want) > 1e-9 {
		t.Errorf("the motor's activation is %g, want %g", next[2], want)
	}
}

func TestAStepKeepsNothing(t *testing.T) {
	simulator, first, other, again := compile(t, ball), make([]float64, 3), make([]float64, 3), make([]float64, 3)
	touching, idle := []float64{0.099, -1, 0}, []float64{0}
	simulator.Step(first, touching, idle, 0.02)
	simulator.Step(other, []float64{0.05, 1e30, 0}, []float64{9}, 0.05)
	if !math.IsNaN(other[0]) {
		t.Errorf("a diverged step ended at %v", other)
	}
	if allocations := testing.AllocsPerRun(5, func() { simulator.Step(again, touching, idle, 0.02) }); allocations > 0 {
		t.Errorf("%g allocations", allocations)
	}
	if !slices.Equal(first, again) || first[1] < -0.5 {
		t.Errorf("one step into the floor gave %v, and then %v", first, again)
	}
}

func TestLoadFollowsIncludesAndNamesFaults(t *testing.T) {
	folder := t.TempDir()
	for name, text := range map[string]string{"ball.xml": ball, "scene.xml": `<mujoco><include file="ball.xml"/></mujoco>`, "bad.xml": `<mujoco><wheel/></mujoco>`} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if simulator, err := mujoco.Load(filepath.Join(folder, "scene.xml")); err != nil {
		t.Fatal(err)
	} else if simulator.Inputs != 1 {
		t.Errorf("%d inputs", simulator.Inputs)
	}
	for name, cause := range map[string]string{"bad.xml": "wheel", "none.xml": "none.xml"} {
		if _, err := mujoco.Load(filepath.Join(folder, name)); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: error %v", name, err)
		}
	}
}
