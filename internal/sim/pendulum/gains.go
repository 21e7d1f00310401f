package pendulum

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/study"
)

// start is the paper's x₀.
var start = [2]float64{math.Pi / 8, 0}

// iterations is how often a trial solves from there, so that its warm start reaches the optimum.
const iterations = 5

// sampler is a way to draw the samples, as changes to the paper's settings.
type sampler struct {
	name     string
	settings []string
}

// Ours runs without its guard, so that the gain is the sampled one.
var samplers = [...]sampler{
	{"paper's", nil},
	{"ours", []string{"solver.shaped=true", "solver.antithetic=true", "solver.whiten=true"}},
}

// rollouts is one of the paper's three cases.
type rollouts struct {
	name     string
	settings []string
	// optimum is nil where the torque is saturated, and exact is then zero.
	optimum *optimum
	exact   gain
}

// cases returns LQR's gain, and the paper's three cases with the gain that each should have.
func cases(setup sim.Setup) (gain, []rollouts, error) {
	configs, err := setup.Load()
	if err != nil {
		return gain{}, nil, err
	}
	var o oracle
	if err := configs.Planner.Values.Decode(&o); err != nil {
		return gain{}, nil, err
	}
	_, regulator, err := o.riccati()
	if err != nil {
		return gain{}, nil, err
	}
	linear, err := o.minimise(start, func(angle float64) float64 { return angle })
	if err != nil {
		return gain{}, nil, err
	}
	nonlinear, err := o.minimise(start, math.Sin)
	if err != nil {
		return gain{}, nil, err
	}
	derivative, err := nonlinear.gain(0)
	const saturation = 0.7 // of the torque that the optimum starts with
	return regulator, []rollouts{
		{"linear", []string{"model.linear=true"}, linear, regulator},
		{"nonlinear", []string{"model.linear=false"}, nonlinear, derivative},
		{"saturated", []string{"model.linear=false", fmt.Sprint("robot.max_torque=", saturation*math.Abs(nonlinear.torques[0]))}, nil, gain{}},
	}, err
}

// trial is the last solve of one seed.
type trial struct {
	gain gain
	ess  float64
}

func solve(problem fmppi.Problem, settings fmppi.Settings) (trial, error) {
	solver, err := fmppi.NewSolver(problem, settings)
	if err != nil {
		return trial{}, err
	}
	request := solver.NewRequest()
	copy(request.State, start[:])
	var policy *fmppi.Policy
	for range iterations {
		if policy, err = solver.Solve(request); err != nil {
			return trial{}, err
		}
	}
	return trial{gain(policy.Gain), solver.Report().ESS}, nil
}

// batch sums up the trials of one case and sampler at one K.
type batch struct {
	samples int
	mean    [2]study.Estimate
	// spread is the standard deviation of ∂u/∂angle from seed to seed.
	spread float64
	ess    study.Estimate
	zero   study.Count
	// stiffness is λ/σ².
	stiffness float64
}

func (b batch) gain() gain { return gain{b.mean[0].Mean, b.mean[1].Mean} }

func runBatch(c *study.Context, setup sim.Setup, r rollouts, s sampler, samples int) (batch, error) {
	configs, err := setup.With(r.settings...).With(s.settings...).With(fmt.Sprint("solver.samples=", samples)).Load()
	if err != nil {
		return batch{}, err
	}
	planner := configs.Planner
	trials, err := study.Trials(c, fmt.Sprintf("%s, %s, K = %d", r.name, s.name, samples), func(seed uint64) (trial, error) {
		settings := planner.Solver
		settings.Seed += seed
		return solve(planner.Model.Problem, settings)
	})
	if err != nil {
		return batch{}, err
	}
	var entries [2][]float64
	for _, t := range trials {
		entries[0], entries[1] = append(entries[0], t.gain[0]), append(entries[1], t.gain[1])
	}
	return batch{
		samples: samples, mean: [2]study.Estimate{study.Mean(entries[0]), study.Mean(entries[1])}, spread: stat.StdDev(entries[0], nil),
		ess:       study.MeanOf(trials, func(t trial) float64 { return t.ess }),
		zero:      study.CountOf(trials, func(t trial) bool { return t.gain == gain{} }),
		stiffness: planner.Solver.Temperature / (planner.Solver.Sigma[0] * planner.Solver.Sigma[0]),
	}, nil
}

// sweep is a case and a sampler, as K grows.
type sweep struct {
	rollouts rollouts
	sampler  sampler
	batches  []batch
}

func (s sweep) last() batch { return s.batches[len(s.batches)-1] }

func (s sweep) column(quantity func(batch) float64) (values []float64) {
	for _, b := range s.batches {
		values = append(values, quantity(b))
	}
	return values
}

// exponent fits spread ∝ K^exponent.
func (s sweep) exponent() float64 {
	_, slope := stat.LinearRegression(
		s.column(func(b batch) float64 { return math.Log(float64(b.samples)) }),
		s.column(func(b batch) float64 { return math.Log(b.spread) }), nil, false)
	return slope
}

// compare returns LQR's gain, and a sweep for each case and sampler.
func compare(c *study.Context, sampleCounts []int) (gain, []sweep, error) {
	setup := c.Setup.WithDefaultFile("paper/pendulum.yaml")
	regulator, all, err := cases(setup)
	if err != nil {
		return gain{}, nil, err
	}
	c.Expect(len(all) * len(samplers) * len(sampleCounts))
	var sweeps []sweep
	for _, r := range all {
		for _, s := range samplers {
			result := sweep{rollouts: r, sampler: s}
			for _, samples := range sampleCounts {
				b, err := runBatch(c, setup, r, s, samples)
				if err != nil {
					return gain{}, nil, err
				}
				result.batches = append(result.batches, b)
			}
			sweeps = append(sweeps, result)
		}
	}
	return regulator, sweeps, nil
}
