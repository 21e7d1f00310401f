package fmppi_test

import (
	"math"
	"slices"
	"testing"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/fmppi/spline"
	"gonum.org/v1/gonum/floats"
)

func guarded(s fmppi.Settings) fmppi.Settings {
	s.GuardGain = true
	return s
}

func TestTheGainOfACollapsedSampleIsReplaced(t *testing.T) {
	cold := cartSettings()
	cold.Samples, cold.Temperature = 64, 0.01
	// An indicator has no curvature, so it thins a shaped sample and leaves the Gauss-Newton gain alone.
	slit := cart()
	slit.ObstacleSize, slit.ObstacleCost = 1, func(s fmppi.Stage, o []expr.Scalar) expr.Scalar {
		return expr.Indicator(o[0].Less(s.State[1].Square())).Scale(1e3)
	}
	for name, c := range map[string]struct {
		problem  fmppi.Problem
		settings fmppi.Settings
	}{"plain": {cart(), cold}, "shaped": {slit, shaped(cartSettings())}} {
		solver := newSolver(t, c.problem, guarded(c.settings))
		request := requestAt(solver, 1, 0)
		request.Obstacles = []float64{0.01}[:c.problem.ObstacleSize]
		wantNear(t, name+" F", solve(t, solver, request, 1).Gain, closedForm(c.settings), 1e-3)
		if report := solver.Report(); !report.GainReplaced || report.ESS > 5 {
			t.Errorf("%s: %+v", name, report)
		}
	}
}

// A gain that is off by more than its own size in every entry is wrong in any norm, and one within half is not.
func TestAWrongGainIsReplacedThoughItsSampleIsHealthy(t *testing.T) {
	settings := cartSettings()
	settings.Samples, settings.Temperature = 16, 100
	raw, checked := newSolver(t, cart(), settings), newSolver(t, cart(), guarded(settings))
	want := closedForm(settings)
	var wrong, right int
	for range 1000 {
		sampled, gain := solve(t, raw, requestAt(raw, 0, 0), 1).Gain, solve(t, checked, requestAt(checked, 0, 0), 1).Gain
		misses := []float64{math.Abs(sampled[0]/want[0] - 1), math.Abs(sampled[1]/want[1] - 1)}
		switch report := checked.Report(); {
		case report.ESS < float64(settings.Horizon+1):
		case floats.Min(misses) > 1:
			wrong++
			wantNear(t, "the F in place of a wrong one", gain, want, 1e-3)
		case floats.Max(misses) < 0.5:
			right++
			wantNear(t, "a fair F", gain, sampled, 1e-4)
		}
	}
	if wrong < 10 || right < 10 {
		t.Errorf("only %d wrong gains and %d fair ones were tried", wrong, right)
	}
}

// inUnits returns the problem with each state and input multiplied by a factor.
func inUnits(p fmppi.Problem, states, inputs []float64) fmppi.Problem {
	scale := func(values []expr.Scalar, factors []float64, power float64) []expr.Scalar {
		values = slices.Clone(values)
		for i := range values {
			values[i] = values[i].Scale(math.Pow(factors[i], power))
		}
		return values
	}
	back := func(s fmppi.Stage) fmppi.Stage {
		s.State, s.Input = scale(s.State, states, -1), scale(s.Input, inputs, -1)
		return s
	}
	scaled := p
	scaled.Dynamics = func(s fmppi.Stage) []expr.Scalar { return scale(p.Dynamics(back(s)), states, 1) }
	scaled.Clip = func(s fmppi.Stage) []expr.Scalar { return scale(p.Clip(back(s)), inputs, 1) }
	scaled.Cost = func(s fmppi.Stage) expr.Scalar { return p.Cost(back(s)) }
	scaled.TerminalCost = func(s fmppi.Stage) expr.Scalar { return p.TerminalCost(back(s)) }
	return scaled
}

func TestTheGuardDoesNotDependOnUnits(t *testing.T) {
	problem := satellite()
	problem.Clip = clipTo(3)
	// run returns the verdicts on many samples of one solve, and the gains in the problem's own units.
	run := func(states, inputs []float64) (replaced []bool, gains []float64) {
		solver := newSolver(t, inUnits(problem, states, inputs), fmppi.Settings{
			Samples: 16, Horizon: 8, Dt: 0.1, Temperature: 0.02, Sigma: inputs, Spline: spline.Linear, Knots: 3, Shaped: true, GuardGain: true,
		})
		q := spatial.FromEuler(0.1, -0.1, 0.2)
		request := requestAt(solver, q[0], q[1], q[2], q[3], 0.3, -0.2, 0.1, 0.2)
		floats.Mul(request.State, states)
		for range 100 {
			for k, entry := range solve(t, solver, request, 1).Gain {
				gains = append(gains, entry*states[k%7+1]/inputs[k/7])
			}
			replaced = append(replaced, solver.Report().GainReplaced)
			if solver.Report().ESS < 10 {
				t.Fatal("the sample collapsed, so the gains were not compared")
			}
		}
		return replaced, gains
	}
	sameStates, sameInputs := slices.Repeat([]float64{1}, 8), []float64{1, 1, 1}
	want, wantGains := run(sameStates, sameInputs)
	if !slices.Contains(want, true) || !slices.Contains(want, false) {
		t.Fatalf("the verdicts should be mixed, and are %v", want)
	}
	for name, units := range map[string][2][]float64{
		"states": {{1, 1, 1, 1, 1000, 1, 0.001, 57.3}, sameInputs},
		"inputs": {sameStates, {1000, 1, 0.001}},
	} {
		replaced, gains := run(units[0], units[1])
		if !slices.Equal(replaced, want) {
			t.Errorf("with other units of the %s the verdicts are\n%v, and not\n%v", name, replaced, want)
		}
		wantNear(t, "F in other units of the "+name, gains, wantGains, 1e-3)
	}
}

func TestANoisyShapedGainIsShrunk(t *testing.T) {
	settings := cartSettings()
	settings.Samples, settings.Shaped = 64, true
	want := closedForm(settings)
	miss := func(settings fmppi.Settings) (rms float64) {
		const solves = 200
		solver := newSolver(t, cart(), settings)
		for range solves {
			rms += math.Pow(floats.Distance(solve(t, solver, requestAt(solver, 1, 0), 1).Gain, want, 2), 2) / solves
		}
		if report := solver.Report(); report.GainShrunk != settings.GuardGain {
			t.Errorf("%+v", report)
		}
		return math.Sqrt(rms) / floats.Norm(want, 2)
	}
	if raw, shrunk := miss(settings), miss(guarded(settings)); raw < 0.2 || shrunk < 0.07 || shrunk > 0.13 {
		t.Errorf("F is off by %.2f without the guard, and by %.2f with it, where 0.1 is meant", raw, shrunk)
	}
}

// Limits ahead change the true gain in a way that Gauss-Newton misses.
func TestTheGuardKeepsWhatManySamplesShow(t *testing.T) {
	problem, settings := cart(), shaped(cartSettings())
	problem.Clip = clipTo(1.2)
	settings.Samples, settings.Horizon = 20_000, 5
	var gains [][]float64
	for _, settings := range []fmppi.Settings{settings, guarded(settings)} {
		solver := newSolver(t, problem, settings)
		gains = append(gains, solve(t, solver, requestAt(solver, 0.6, 0.2), 1).Gain)
	}
	wantNear(t, "F", gains[1], gains[0], 1e-6)
	if newton := closedForm(settings); floats.Distance(gains[0], newton, 2) < 0.1*floats.Norm(newton, 2) {
		t.Errorf("the sampled gain %v is too near the Gauss-Newton gain %v to tell", gains[0], newton)
	}
}
