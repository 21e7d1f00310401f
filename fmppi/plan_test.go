package fmppi_test

import (
	"math"
	"slices"
	"testing"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/fmppi/spline"
)

// frozen returns a solver that has another's plan, and noise too small to change it.
func frozen(t *testing.T, problem fmppi.Problem, settings fmppi.Settings, from *fmppi.Solver) *fmppi.Solver {
	settings.Sigma, settings.Shaped = []float64{1e-9}, false
	solver := newSolver(t, problem, settings)
	solver.Adopt(from)
	return solver
}

func TestTheWarmStartIsTheLastPlanMovedOnByTheElapsedTime(t *testing.T) {
	for _, kind := range []spline.Kind{spline.ZeroOrder, spline.Linear} {
		settings := shaped(cartSettings())
		settings.Spline = kind
		planner := newSolver(t, cart(), settings)
		request := requestAt(planner, 1, 0)
		before := solve(t, planner, request, 2)
		request.Elapsed = 0.05 // a quarter of a step
		after, want := solve(t, frozen(t, cart(), settings, planner), request, 1), make([]float64, settings.Horizon)
		for step := range want {
			before.InputAt(want[step:], before.Times[step]+request.Elapsed)
		}
		wantNear(t, string(kind), after.Input[:len(want)], want, 1e-6)
	}
}

func TestAPlanSurvivesAChangeOfHorizonAndSpline(t *testing.T) {
	settings := shaped(cartSettings())
	planner := newSolver(t, cart(), settings)
	request := requestAt(planner, 1, 0)
	before := solve(t, planner, request, 2)
	settings.Horizon, settings.Dt, settings.Spline, settings.Knots = 15, 0.1, spline.Cubic, 8
	solver := frozen(t, cart(), settings, planner)
	after := solve(t, solver, requestAt(solver, 1, 0), 1)
	for step := range 8 {
		if math.Abs(after.Input[2*step]-before.Input[step]) > 1e-6 {
			t.Errorf("at %g s the input went from %g to %g", before.Times[step], before.Input[step], after.Input[2*step])
		}
	}
}

func TestTheWarmStartDoesNotWindUp(t *testing.T) {
	problem := cart()
	problem.Clip = clipTo(0.3)
	solver := newSolver(t, problem, cartSettings())
	solve(t, solver, requestAt(solver, 50, 0), 200)
	if u := solve(t, solver, requestAt(solver, -5, 0), 2).Input[0]; u <= 0 {
		t.Errorf("two solves after the error changed sign, u* is still %g", u)
	}
}

func TestThePlanStartsFromWhereTheOldPolicyLeadsAfterTheDelay(t *testing.T) {
	solver := newSolver(t, cart(), shaped(cartSettings()))
	request := requestAt(solver, 1, 2)
	old := solve(t, solver, request, 2)
	request.Delay, request.Elapsed = 0.1, 0.1
	x, u := slices.Clone(request.State), []float64{0}
	for step := range 100 {
		old.Apply(u, x, 0.001*float64(step))
		plainCart{}.Step(x, x, u, 0.001)
	}
	wantNear(t, "x₀", solve(t, solver, request, 1).Setpoint[:2], x, 0.01)
}

func TestBestSamplesSurroundThePlan(t *testing.T) {
	settings := shaped(cartSettings())
	settings.Temperature = 1e-4
	solver := newSolver(t, cart(), settings)
	request := requestAt(solver, 11, 0)
	request.Origin[0] = 10
	policy, paths := solve(t, solver, request, 3), solver.BestSamples(nil, 5)
	if len(paths) != 5*len(policy.Setpoint) {
		t.Fatalf("%d values", len(paths))
	}
	for path := range slices.Chunk(paths, len(policy.Setpoint)) {
		wantNear(t, "a sample", path, policy.Setpoint, 0.01)
	}
}

func TestPolicyAppliesItsLawInTheTangentSpace(t *testing.T) {
	const degree = math.Pi / 180
	at := func(value, yaw float64) []float64 {
		q := spatial.FromEuler(0, 0, yaw)
		return []float64{value, q[0], q[1], q[2], q[3], spatial.WrapAngle(yaw)}
	}
	policy := fmppi.Policy{
		States: 6, Inputs: 3, Quaternions: []int{1}, Angles: []int{5}, Times: []float64{0, 1},
		Input: []float64{1, 0, 0, 3, 0, 0}, Setpoint: slices.Concat(at(10, 177*degree), at(20, -179*degree)),
		Gain: []float64{-2, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 1},
	}
	if err := policy.Check(); err != nil {
		t.Fatal(err)
	}
	u := make([]float64, 3)
	for _, yaw := range []float64{-179 * degree, 181 * degree} { // the same attitude, with q negated
		policy.Apply(u, at(16, yaw), 0.5)
		wantNear(t, "u", u, []float64{0, 2 * degree, 2 * degree}, 1e-9)
	}
	policy.Hold = 0.6
	for time, want := range map[float64]float64{-1: 1, 0.5: 1, 0.75: 2.5, 9: 3} {
		if policy.InputAt(u, time); u[0] != want {
			t.Errorf("held for 0.6 s, u*(%g) is %g, not %g", time, u[0], want)
		}
	}
}

func TestNoSamplesGiveTheGaussNewtonStepAndGain(t *testing.T) {
	settings := shaped(cartSettings())
	settings.Samples = 0
	solver := newSolver(t, cart(), settings)
	policy, want := solve(t, solver, requestAt(solver, 1, -0.5), 1), closedForm(settings)
	wantNear(t, "F", policy.Gain, want, 1e-3)
	wantNear(t, "u*", policy.Input[:1], []float64{want[0] - 0.5*want[1]}, 1e-3)

	settings.Shaped = false
	if _, err := fmppi.NewSolver(cart(), settings); err == nil {
		t.Error("the paper's sampler was built with no samples")
	}
}
