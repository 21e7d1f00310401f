package fmppi_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/internal/kernel"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/fmppi/spline"
)

func TestOneSeedGivesOneResultForAnyNumberOfThreads(t *testing.T) {
	for _, settings := range []fmppi.Settings{cartSettings(), shaped(cartSettings())} {
		settings.Samples, settings.WideShare = 21001, 0.01
		run := func(seed uint64, threads int) *fmppi.Policy {
			settings.Seed, settings.Threads = seed, threads
			solver := newSolver(t, cart(), settings)
			if solver.Threads() != threads {
				t.Errorf("%d threads are in use, not %d", solver.Threads(), threads)
			}
			return solve(t, solver, requestAt(solver, 1, 0), 3)
		}
		first := run(1, 1)
		if !reflect.DeepEqual(first, run(1, 1)) || !reflect.DeepEqual(first, run(1, 3)) || reflect.DeepEqual(first, run(2, 1)) {
			t.Errorf("shaped %v: the result must depend on the seed alone", settings.Shaped)
		}
	}
}

func TestThreadsGiveTheSameRegressionAndAllocateNothing(t *testing.T) {
	settings := manyWeighty()
	alone := newSolver(t, satellite(), settings)
	settings.Threads = 3
	together := newSolver(t, satellite(), settings)
	request := requestAt(alone, 0.96, 0.28)
	if together.Threads() != 3 || !reflect.DeepEqual(solve(t, alone, request, 20), solve(t, together, request, 20)) {
		t.Errorf("%d threads give another policy than one", together.Threads())
	}
	if allocations := testing.AllocsPerRun(50, func() { _, _ = together.Solve(request) }); allocations != 0 {
		t.Errorf("%g allocations", allocations)
	}
}

func TestASolveAllocatesNothing(t *testing.T) {
	everything := shaped(cartSettings())
	everything.WideShare, everything.MinESS, everything.GuardGain, everything.Spline = 0.2, 0.3, true, spline.Cubic
	for _, settings := range []fmppi.Settings{cartSettings(), everything, manyWeighty()} {
		solver := newSolver(t, satellite(), settings)
		request, u := requestAt(solver, 0.8, 0.6), make([]float64, 3)
		request.Delay, request.Elapsed = 0.01, 0.02
		solve(t, solver, request, 3)
		if allocations := testing.AllocsPerRun(10, func() {
			policy, _ := solver.Solve(request)
			policy.Apply(u, request.State, 0.01)
		}); allocations != 0 {
			t.Errorf("shaped %v: %g allocations", settings.Shaped, allocations)
		}
	}
}

// Few samples with weight, and many, need kernels of their own.
func TestNotEvenTheFirstUseOfAKernelAllocates(t *testing.T) {
	settings := manyWeighty()
	settings.GuardGain = true
	solver := newSolver(t, satellite(), settings)
	request, spins := requestAt(solver, 1), [][]float64{{}, {3000, 0, 0, 50, 0}}
	// The first run is not counted, and solves nothing.
	if allocations := testing.AllocsPerRun(1, func() {
		for _, request.Params[3][0] = range spins[0] {
			_, _ = solver.Solve(request)
		}
		spins = spins[1:]
	}); allocations != 0 {
		t.Errorf("%g allocations", allocations)
	}
}

// randomProblem has dynamics and a cost drawn from all of expr's operations.
func randomProblem(seed uint64) fmppi.Problem {
	expressions := func(s fmppi.Stage, stream uint64) []expr.Scalar {
		random, values := rand.New(rand.NewPCG(seed, stream)), slices.Concat(s.State, s.Input, s.Params)
		for range 25 {
			a, b := values[random.IntN(len(values))], values[random.IntN(len(values))]
			positive := b.Square().Offset(0.5)
			values = append(values, []expr.Scalar{
				a.Add(b), a.Sub(b.Scale(0.3)), expr.Sin(a).Mul(b), a.Div(positive), expr.Sqrt(positive), expr.Log(positive), expr.Exp(expr.Cos(a)),
				expr.Atan2(a, positive), expr.Abs(a), expr.Min(a, b), expr.Max(a, b.Neg()), expr.If(a.Less(b), a, b),
			}[random.IntN(12)])
		}
		return values[len(values)-3:]
	}
	return fmppi.Problem{
		States: 3, Inputs: 2, Params: 1,
		Dynamics: func(s fmppi.Stage) (next []expr.Scalar) {
			for i, rate := range expressions(s, 1) {
				next = append(next, s.State[i].Add(expr.Sin(rate).Add(s.Input[i%2]).Mul(s.Dt)))
			}
			return next
		},
		Cost: func(s fmppi.Stage) expr.Scalar {
			return expr.WeightedSquares([]float64{0.3, 0.3, 0.3, 1, 1, 1}, slices.Concat(expressions(s, 2), s.State))
		},
	}
}

func TestEveryBackEndSolvesRandomProblemsAlike(t *testing.T) {
	for _, backend := range []kernel.Backend{kernel.AVX512, kernel.AVX2, kernel.NEON, kernel.Portable} {
		t.Run(string(backend), func(t *testing.T) {
			if !slices.Contains(kernel.Available(), backend) {
				t.Skip("this CPU cannot run it")
			}
			for seed := range uint64(20) {
				problem := randomProblem(seed)
				settings := fmppi.Settings{Samples: 100, Horizon: 5, Dt: 0.1, Temperature: 1, Sigma: []float64{1}, Backend: "portable"}
				oracle := newSolver(t, problem, settings)
				settings.Backend = string(backend)
				solver := newSolver(t, problem, settings)
				request := requestAt(solver, 0.3, -0.5, 0.8)
				for step := range request.Params {
					request.Params[step][0] = 0.2 * float64(step+1)
				}
				got, want := solve(t, solver, request, 1), solve(t, oracle, request, 1)
				wantNear(t, "u*", got.Input, want.Input, 1e-4)
				wantNear(t, "F", got.Gain, want.Gain, 1e-3)
				wantPlanFollowsTheModel(t, problem, request, got, solver.Report().Cost)
			}
		})
	}
}

// The default back end is chosen by timing these two, so it must not matter which wins.
func TestAVX512AndAVX2GiveTheSameBits(t *testing.T) {
	if !slices.Contains(kernel.Available(), kernel.AVX512) {
		t.Skip("this CPU has no AVX-512")
	}
	for _, settings := range []fmppi.Settings{cartSettings(), shaped(cartSettings()), manyWeighty()} {
		run := func(backend string) *fmppi.Policy {
			settings.Backend = backend
			solver := newSolver(t, satellite(), settings)
			return solve(t, solver, requestAt(solver, 0.96, 0.28), 3)
		}
		if !reflect.DeepEqual(run("avx512"), run("avx2")) {
			t.Errorf("they differ with %+v", settings)
		}
	}
}

// wantPlanFollowsTheModel calls the model with plain float64 numbers.
func wantPlanFollowsTheModel(t *testing.T, p fmppi.Problem, request *fmppi.Request, policy *fmppi.Policy, cost float64) {
	t.Helper()
	state, path, total := expr.Consts(request.State...), slices.Clone(request.State), 0.0
	for step := range len(policy.Times) - 1 {
		stage := fmppi.Stage{
			State: state, Input: expr.Consts(policy.Input[step*p.Inputs:][:p.Inputs]...),
			Params: expr.Consts(request.Params[step]...), Dt: expr.Const(policy.Times[step+1] - policy.Times[step]),
		}
		total, state = total+p.Cost(stage).Mul(stage.Dt).Float(), p.Dynamics(stage)
		for _, value := range state {
			path = append(path, value.Float())
		}
	}
	wantNear(t, "x_sp", policy.Setpoint, path, 1e-5)
	wantNear(t, "the cost", []float64{cost}, []float64{total}, 1e-4)
}

type plainCart struct{}

func (plainCart) Step(next, x, u []float64, dt float64) {
	next[0], next[1] = x[0]+x[1]*dt, x[1]+u[0]*dt
}

type linearizedCart struct{ plainCart }

func (linearizedCart) Linearize(byState, byInput, _, _ []float64, dt float64) {
	copy(byState, []float64{1, dt, 0, 1})
	copy(byInput, []float64{0, dt})
}

func TestASimulatorGivesWhatTracedDynamicsDo(t *testing.T) {
	for _, settings := range []fmppi.Settings{cartSettings(), shaped(cartSettings())} {
		for _, simulator := range []fmppi.Simulator{plainCart{}, linearizedCart{}} {
			problem := cart()
			traced := newSolver(t, problem, settings)
			problem.Dynamics, problem.Simulator = nil, simulator
			called := newSolver(t, problem, settings)
			request := requestAt(traced, 101, 0.5)
			request.Origin[0], request.Delay, request.Elapsed = 100, 0.05, 0.1
			got, want := solve(t, called, request, 2), solve(t, traced, request, 2)
			wantNear(t, "u*", got.Input, want.Input, 1e-4)
			wantNear(t, "F", got.Gain, want.Gain, 1e-3)
		}
	}
}

func TestTenKilometresFromTheOriginLoseNothing(t *testing.T) {
	near, far := newSolver(t, cart(), cartSettings()), newSolver(t, cart(), cartSettings())
	request := requestAt(far, 1e4+0.001, 0)
	request.Origin[0] = 1e4
	got, want := solve(t, far, request, 2), solve(t, near, requestAt(near, 0.001, 0), 2)
	wantNear(t, "u*", got.Input, want.Input, 1e-6)
	wantNear(t, "the last position", []float64{got.Setpoint[16] - 1e4}, want.Setpoint[16:17], 1e-6)
}

func TestRolloutsThatAreNotFiniteGetNoWeight(t *testing.T) {
	for name, poison := range map[string]func(s fmppi.Stage) expr.Scalar{
		"cost": func(s fmppi.Stage) expr.Scalar { return expr.Sqrt(s.State[1].Offset(0.5)) },
		// The cost is finite, and its gradient is 0/0.
		"gradient": func(s fmppi.Stage) expr.Scalar {
			return expr.Sqrt(s.State[1].Offset(0.5).Add(expr.Abs(s.State[1].Offset(0.5))))
		},
	} {
		problem := cart()
		problem.TerminalCost = poison
		solver := newSolver(t, problem, cartSettings())
		for range 3 {
			policy := solve(t, solver, requestAt(solver, 0.5, 0), 1)
			if report := solver.Report(); policy.Check() != nil || report.Diverged == 0 || policy.Setpoint[17] < -0.5 || policy.Gain[0] == 0 {
				t.Errorf("%s: %+v, ending at a speed of %g", name, report, policy.Setpoint[17])
			}
		}
	}
}

func TestASolveRecoversFromEveryRolloutDiverging(t *testing.T) {
	for _, settings := range []fmppi.Settings{cartSettings(), shaped(cartSettings())} {
		solver := newSolver(t, cart(), settings)
		if _, err := solver.Solve(requestAt(solver, 1e30, 0)); !errors.Is(err, fmppi.ErrDiverged) {
			t.Errorf("got %v", err)
		}
		if u := solve(t, solver, requestAt(solver, 1, 0), 1).Input[0]; u > -0.5 {
			t.Errorf("afterwards u* is %g", u)
		}
	}
}

func TestBadInputIsRefusedByName(t *testing.T) {
	for want, spoil := range map[string]func(*fmppi.Problem, *fmppi.Settings){
		"temperature is 0":         func(_ *fmppi.Problem, s *fmppi.Settings) { s.Temperature = 0 },
		"dt is NaN":                func(_ *fmppi.Problem, s *fmppi.Settings) { s.Dt = math.NaN() },
		"samples is":               func(_ *fmppi.Problem, s *fmppi.Settings) { s.Samples = 1 << 30 },
		"horizon is -1":            func(_ *fmppi.Problem, s *fmppi.Settings) { s.Horizon = -1 },
		"sigma has 2 entries":      func(_ *fmppi.Problem, s *fmppi.Settings) { s.Sigma = []float64{1, 1} },
		`spline is "bezier"`:       func(_ *fmppi.Problem, s *fmppi.Settings) { s.Spline = "bezier" },
		"whitening needs":          func(_ *fmppi.Problem, s *fmppi.Settings) { s.Whiten, s.Samples = true, 16 },
		"use fewer knots":          func(_ *fmppi.Problem, s *fmppi.Settings) { s.Shaped, s.Horizon = true, 500 },
		"gpu":                      func(_ *fmppi.Problem, s *fmppi.Settings) { s.Backend = "gpu" },
		"needs a Cost":             func(p *fmppi.Problem, _ *fmppi.Settings) { p.Cost = nil },
		"Dynamics: returned 2":     func(p *fmppi.Problem, _ *fmppi.Settings) { p.States = 3 },
		"Dynamics: runtime error":  func(p *fmppi.Problem, _ *fmppi.Settings) { p.States = 1 },
		"quaternions at [0]":       func(p *fmppi.Problem, _ *fmppi.Settings) { p.Quaternions = []int{0} },
		"either Dynamics or a Sim": func(p *fmppi.Problem, _ *fmppi.Settings) { p.Simulator = plainCart{} },
	} {
		problem, settings := cart(), cartSettings()
		spoil(&problem, &settings)
		if _, err := fmppi.NewSolver(problem, settings); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestABadRequestChangesNothing(t *testing.T) {
	solver, undisturbed := newSolver(t, cart(), cartSettings()), newSolver(t, cart(), cartSettings())
	for i, spoil := range []func(*fmppi.Request){
		func(r *fmppi.Request) { r.State[0] = math.NaN() },
		func(r *fmppi.Request) { r.Params = r.Params[1:] },
		func(r *fmppi.Request) { r.Obstacles = []float64{1} },
		func(r *fmppi.Request) { r.Delay = -1 },
	} {
		request := solver.NewRequest()
		spoil(request)
		if _, err := solver.Solve(request); err == nil {
			t.Errorf("request %d was accepted", i)
		}
		got, want := solve(t, solver, requestAt(solver, 1, 0), 1), solve(t, undisturbed, requestAt(solver, 1, 0), 1)
		if !reflect.DeepEqual(got, want) || !spatial.Finite(got.Input...) {
			t.Errorf("request %d changed the next solve", i)
		}
	}
}
