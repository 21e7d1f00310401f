package fmppi_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/fmppi/spline"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// differenceGain is ∂u*/∂x₀ by central differences of whole solves with the same noise.
func differenceGain(t *testing.T, solver *fmppi.Solver, request *fmppi.Request) []float64 {
	const inputs, columns, h = 3, 7, 2e-3
	state := slices.Clone(request.State)
	gain := make([]float64, inputs*columns)
	for column := range columns {
		for _, step := range []float64{h, -h} {
			copy(request.State, state)
			if column < 3 {
				var turn spatial.Vec
				turn[column] = step
				q := spatial.Quat(state).Mul(spatial.FromRotationVector(turn))
				copy(request.State, q[:])
			} else {
				request.State[column+1] += step
			}
			solver.Reset()
			for i, u := range solve(t, solver, request, 1).Input[:inputs] {
				gain[i*columns+column] += u / (2 * step)
			}
		}
	}
	return gain
}

func TestGainIsTheDerivativeOfTheWholeSolve(t *testing.T) {
	variants := map[string]func(*fmppi.Problem){
		"free":    func(*fmppi.Problem) {},
		"clipped": func(p *fmppi.Problem) { p.Clip = clipTo(1.2) },
		"state-dependent": func(p *fmppi.Problem) {
			p.Clip = clipTo(1.5)
			p.Baseline = func(s fmppi.Stage) []expr.Scalar {
				return []expr.Scalar{s.State[1].Scale(-2).Sub(s.State[7]), expr.Sin(s.State[5]).Neg(), s.State[6].Mul(s.State[0]).Neg()}
			}
		},
		"obstacles": func(p *fmppi.Problem) {
			p.ObstacleSize, p.ObstacleCost = 1, func(s fmppi.Stage, o []expr.Scalar) expr.Scalar {
				return expr.Exp(s.State[4].Sub(o[0]).Square().Neg()).Scale(3)
			}
		},
	}
	for name, change := range variants {
		for _, kind := range []spline.Kind{spline.ZeroOrder, spline.Linear, spline.Cubic, spline.Halton} {
			t.Run(fmt.Sprint(name, "/", kind), func(t *testing.T) {
				problem := satellite()
				change(&problem)
				solver := newSolver(t, problem, fmppi.Settings{
					Samples: 300, Horizon: 8, Dt: 0.1, DtGrowth: 1.1, Temperature: 0.7, Sigma: []float64{1, 0.8, 1.2}, Spline: kind, Knots: 4,
				})
				q := spatial.FromEuler(0.4, -0.3, 0.5)
				request := requestAt(solver, q[0], q[1], q[2], q[3], 0.3, -0.2, 0.1, 0.2)
				request.Obstacles = []float64{0.5, -1}[:2*problem.ObstacleSize]
				for step, t := range request.Times {
					request.Params[step][0] = t
				}
				wantNear(t, "F", solve(t, solver, request, 1).Gain, differenceGain(t, solver, request), 2e-3)
			})
		}
	}
}

// riccatiGain is the cart's optimal first gain when u also costs extra · u², which is what the prior adds.
func riccatiGain(s fmppi.Settings, extra float64) []float64 {
	a, b := mat.NewDense(2, 2, []float64{1, s.Dt, 0, 1}), mat.NewVecDense(2, []float64{0, s.Dt})
	q := mat.NewDense(2, 2, []float64{10 * s.Dt, 0, 0, s.Dt})
	value := mat.DenseCopyOf(q)
	var gain, closed mat.Dense
	for range s.Horizon {
		gain.Product(b.T(), value, a)
		gain.Scale(-1/(0.5*s.Dt+extra+mat.Inner(b, value, b)), &gain)
		closed.Mul(b, &gain)
		closed.Add(&closed, a)
		value.Product(a.T(), mat.DenseCopyOf(value), &closed)
		value.Add(value, q)
	}
	return gain.RawRowView(0)
}

// closedForm is −(H + λΣ⁻¹)⁻¹ H_θx for the cart, by Riccati's recursion.
func closedForm(s fmppi.Settings) []float64 {
	return riccatiGain(s, s.Temperature/(2*s.Sigma[0]*s.Sigma[0]))
}

func TestGainTendsToTheClosedForm(t *testing.T) {
	settings := cartSettings()
	want := closedForm(settings)
	miss := func(samples int) (rms float64) {
		const seeds = 8
		for settings.Seed = 0; settings.Seed < seeds; settings.Seed++ {
			settings.Samples = samples
			solver := newSolver(t, cart(), settings)
			rms += math.Pow(floats.Distance(solve(t, solver, requestAt(solver, 0.2, 0), 1).Gain, want, 2), 2) / seeds
		}
		return math.Sqrt(rms) / floats.Norm(want, 2)
	}
	if few, many := miss(500), miss(128_000); many > 0.02 || many > few/6 {
		t.Errorf("F is off by %.3f with 500 samples and by %.3f with 256 times as many", few, many)
	}
}

func TestWhitenedShapedSamplesGiveTheClosedFormAtOnce(t *testing.T) {
	for _, antithetic := range []bool{true, false} {
		settings := shaped(cartSettings())
		settings.Samples, settings.Antithetic = 50, antithetic
		solver := newSolver(t, cart(), settings)
		policy, want := solve(t, solver, requestAt(solver, 1, -0.5), 1), closedForm(settings)
		wantNear(t, "F", policy.Gain, want, 1e-3)
		wantNear(t, "u*", policy.Input[:1], []float64{want[0] - 0.5*want[1]}, 1e-3)
		wantNear(t, "ESS", []float64{solver.Report().ESS}, []float64{50}, 1e-3)
	}
}

// The corrected weights leave the target distribution the paper's, also where the cost is not quadratic.
func TestShapedSamplesAgreeWithThePapers(t *testing.T) {
	problem := cart()
	problem.Clip = clipTo(1.2)
	settings := cartSettings()
	settings.Samples, settings.Horizon = 200_000, 5
	var policies []*fmppi.Policy
	for _, settings := range []fmppi.Settings{settings, shaped(settings)} {
		solver := newSolver(t, problem, settings)
		policies = append(policies, solve(t, solver, requestAt(solver, 0.6, 0.2), 1))
	}
	wantNear(t, "u*", policies[1].Input, policies[0].Input, 0.03)
	wantNear(t, "F", policies[1].Gain, policies[0].Gain, 0.05)
}

func TestASaturatedInputHasNoGain(t *testing.T) {
	problem := cart()
	problem.Clip = clipTo(0.3)
	for _, settings := range []fmppi.Settings{cartSettings(), guarded(shaped(cartSettings()))} {
		solver := newSolver(t, problem, settings)
		if policy := solve(t, solver, requestAt(solver, 5, 0), 5); policy.Input[0] != -0.3 || floats.Norm(policy.Gain, 1) != 0 {
			t.Errorf("shaped %v: u* is %g and F is %v", settings.Shaped, policy.Input[0], policy.Gain)
		}
	}
}

func TestNoGainsChangesOnlyTheGain(t *testing.T) {
	settings := cartSettings()
	with := newSolver(t, cart(), settings)
	settings.NoGains = true
	without := newSolver(t, cart(), settings)
	a, b := solve(t, with, requestAt(with, 1, 0), 3), solve(t, without, requestAt(without, 1, 0), 3)
	if wantNear(t, "u*", b.Input, a.Input, 1e-5); floats.Norm(b.Gain, 1) != 0 {
		t.Errorf("F is %v", b.Gain)
	}
}

func TestNeglectingLightSamplesHardlyChangesTheGain(t *testing.T) {
	settings := cartSettings()
	settings.Samples, settings.Sigma = 20_000, []float64{3}
	all := newSolver(t, cart(), settings)
	settings.NeglectedWeight = 0.01
	some := newSolver(t, cart(), settings)
	a, b := solve(t, all, requestAt(all, 1, 0), 1), solve(t, some, requestAt(some, 1, 0), 1)
	if wantNear(t, "F", b.Gain, a.Gain, 0.05); slices.Equal(a.Gain, b.Gain) {
		t.Error("no sample was left out")
	}
}

func TestTheTemperatureRisesToHoldTheESS(t *testing.T) {
	settings := cartSettings()
	settings.Temperature, settings.MinESS = 0.05, 0.3
	solver := newSolver(t, cart(), settings)
	held := solve(t, solver, requestAt(solver, 1, 0), 1)
	report := solver.Report()
	if report.ESS < 0.29*500 || report.ESS > 0.4*500 || report.Temperature < 10*settings.Temperature {
		t.Fatalf("%+v", report)
	}
	settings.Temperature, settings.MinESS = report.Temperature, 0
	solver = newSolver(t, cart(), settings)
	wantNear(t, "F at that fixed temperature", solve(t, solver, requestAt(solver, 1, 0), 1).Gain, held.Gain, 1e-3)
}

func TestABarrierReachesTheGainAndAnIndicatorDoesNot(t *testing.T) {
	gainWith := func(cost func(beyond expr.Scalar) expr.Scalar) float64 {
		problem, settings := cart(), shaped(cartSettings())
		settings.Temperature = 1e-4
		problem.ObstacleSize, problem.ObstacleCost = 1, func(s fmppi.Stage, o []expr.Scalar) expr.Scalar { return cost(o[0].Sub(s.State[0])) }
		solver := newSolver(t, problem, settings)
		request := requestAt(solver, 0.4, 0)
		request.Obstacles = []float64{5}
		return solve(t, solver, request, 3).Gain[0]
	}
	free := gainWith(func(expr.Scalar) expr.Scalar { return expr.Const(0) })
	indicator := gainWith(func(beyond expr.Scalar) expr.Scalar { return expr.Indicator(expr.Const(0).Less(beyond)) })
	barrier := gainWith(func(beyond expr.Scalar) expr.Scalar { return expr.Max(beyond, expr.Const(0)).Square().Scale(10) })
	if math.Abs(indicator/free-1) > 0.02 || barrier/free < 1.2 {
		t.Errorf("∂u/∂x is %g alone, %g under an indicator and %g under a barrier", free, indicator, barrier)
	}
}
