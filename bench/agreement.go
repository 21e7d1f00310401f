package main

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/spline"
	"github.com/fmppi/fmppi/internal/workload"
)

// tolerance is for float32 rollouts whose operations come in another order.
const tolerance = 1e-3

// agreement shows that both sides solve one problem, and fails if they do not.
func (b *benchmark) agreement() error {
	t := table{{"From the same noise, against JAX", "u*, in σ", "F, relative", "F from fewer gradients", "at worst in 100 solves, against all gradients"}}
	for _, robot := range workload.Robots {
		exact, err := b.solvedOnce(robot, "solver.neglected_weight=0")
		if err != nil {
			return err
		}
		usual, err := b.solvedOnce(robot)
		if err != nil {
			return err
		}
		want, err := b.peersAnswer(exact.Workload)
		if err != nil {
			return err
		}
		input := floats.Distance(exact.policy.Input[:len(want.Input)], want.Input, math.Inf(1)) / exact.Config.Solver.Sigma[0]
		gain := gainError(exact.policy, want.Gain)
		if !(input < tolerance && gain < tolerance) {
			return fmt.Errorf("the %s in bench/peer is not ours: u* differs by %.2g σ and F by %.2g of itself", robot, input, gain)
		}
		first := gainError(usual.policy, want.Gain)
		worst, err := worstShortCut(exact.Workload, usual.Workload)
		if err != nil {
			return err
		}
		t.add(robot, fmt.Sprintf("%.0e", input), fmt.Sprintf("%.0e", gain), fmt.Sprintf("%.1f %%", 100*first), fmt.Sprintf("%.1f %%", 100*worst))
	}
	t.print()
	return nil
}

// worstShortCut returns the largest relative error that differentiating fewer samples makes in F, in a run of solves.
func worstShortCut(exact, usual *workload.Workload) (worst float64, err error) {
	for range 100 {
		want, exactErr := exact.Solver.Solve(exact.Request)
		got, usualErr := usual.Solver.Solve(usual.Request)
		if err := errors.Join(exactErr, usualErr); err != nil {
			return 0, err
		}
		worst = max(worst, floats.Distance(got.Gain, want.Gain, 2)/floats.Norm(want.Gain, 2))
	}
	return worst, nil
}

type solved struct {
	*workload.Workload
	policy *fmppi.Policy
}

func (b *benchmark) solvedOnce(robot string, assignments ...string) (s solved, err error) {
	if s.Workload, err = workload.Paper(robot, b.backend, assignments...); err == nil {
		s.policy, err = s.Solver.Solve(s.Request)
	}
	return s, err
}

func (b *benchmark) peersAnswer(w *workload.Workload) (answer, error) {
	noise, err := firstNoise(w.Config.Solver, w.Config.Model.Problem.Inputs)
	if err != nil {
		return answer{}, err
	}
	if err := b.peer.define("agreement", w); err != nil {
		return answer{}, err
	}
	return b.peer.ask(map[string]any{"case": "agreement", "noise": noise})
}

// gainError compares the columns of the paper's states; ours has more, for estimates.
func gainError(policy *fmppi.Policy, want [][]float64) float64 {
	var got []float64
	for i, row := range want {
		got = append(got, policy.Gain[i*policy.Errors():][:len(row)]...)
	}
	return floats.Distance(got, slices.Concat(want...), 2) / floats.Norm(slices.Concat(want...), 2)
}

// firstNoise returns each sample's Δθ in the first solve. It depends on the settings and not on the
// problem, so a simulator that takes one knot a step gets to see it.
func firstNoise(settings fmppi.Settings, inputs int) ([][]float64, error) {
	settings.Spline, settings.Horizon, settings.NoGains = spline.ZeroOrder, settings.Knots, true
	recorder := &inputRecorder{knots: settings.Knots}
	solver, err := fmppi.NewSolver(fmppi.Problem{
		States: 1 + settings.Knots*inputs, Inputs: inputs, Simulator: recorder,
		Cost: func(s fmppi.Stage) expr.Scalar { return s.State[0] },
	}, settings)
	if err != nil {
		return nil, err
	}
	if _, err := solver.Solve(solver.NewRequest()); err != nil {
		return nil, err
	}
	return recorder.inputs[:settings.Samples], nil // the plan's own rollout comes last
}

// inputRecorder's state is the number of steps taken, then their inputs.
type inputRecorder struct {
	knots  int
	inputs [][]float64
}

func (r *inputRecorder) Step(next, state, input []float64, _ float64) {
	step := int(state[0])
	copy(next, state)
	next[0]++
	copy(next[1+step*len(input):], input)
	if step == r.knots-1 {
		r.inputs = append(r.inputs, slices.Clone(next[1:]))
	}
}
