package quadrotor

import (
	"fmt"
	"math"
	"slices"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/settings"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/study"
	"gonum.org/v1/gonum/floats"
)

// gainTrial asks for the raw sampled gain at one state, from one settled warm start.
type gainTrial struct {
	config  *settings.Config
	settled *fmppi.Solver
}

func newGainTrial(setup sim.Setup) (*gainTrial, error) {
	configs, err := setup.With("solver.guard_gain=false", "solver.min_ess=0", "solver.gains=true").Load()
	if err != nil {
		return nil, err
	}
	t := &gainTrial{config: configs.Planner}
	if t.settled, err = fmppi.NewSolver(t.config.Model.Problem, t.config.Solver); err != nil {
		return nil, err
	}
	for range 30 {
		if _, err := t.settled.Solve(t.request(t.settled)); err != nil {
			return nil, err
		}
	}
	return t, nil
}

// request is for rest at the origin, from a state that is off in every entry. With limits.enabled
// the reference starts at the state's position and velocity, so that only its attitude and spin are errors.
func (t *gainTrial) request(solver *fmppi.Solver) *fmppi.Request {
	r, attitude := solver.NewRequest(), spatial.FromEuler(0.1, -0.1, 0.1)
	copy(r.State, t.config.Model.Rest)
	copy(r.State, slices.Concat([]float64{0.05, -0.05, 0.05, 0.1, 0.1, -0.1}, attitude[:], []float64{0.2, -0.2, 0.1}))
	t.config.Model.AimAtRest(r)
	return r
}

// gain returns the columns of F for the paper's state.
func (t *gainTrial) gain(samples int, seed uint64) ([]float64, error) {
	settings := t.config.Solver
	settings.Samples, settings.Seed = samples, seed
	if samples != t.config.Solver.Samples {
		settings.WideShare *= float64(t.config.Solver.Samples) / float64(samples)
	}
	solver, err := fmppi.NewSolver(t.config.Model.Problem, settings)
	if err != nil {
		return nil, err
	}
	solver.Adopt(t.settled)
	policy, err := solver.Solve(t.request(solver))
	if err != nil {
		return nil, err
	}
	var gain []float64
	for row := range slices.Chunk(policy.Gain, policy.Errors()) {
		gain = append(gain, row[:12]...)
	}
	return gain, nil
}

// manySamples gives the gain that the others are measured against.
const manySamples = 1_000_000

// gainErrors returns the gains' RMS distances from their own mean and from a reference, as shares of those.
func gainErrors(gains [][]float64, reference []float64) (spread, miss float64) {
	mean := make([]float64, len(reference))
	for _, gain := range gains {
		floats.AddScaled(mean, 1/float64(len(gains)), gain)
	}
	for _, gain := range gains {
		spread += math.Pow(floats.Distance(gain, mean, 2)/floats.Norm(mean, 2), 2) / float64(len(gains)-1)
		miss += math.Pow(floats.Distance(gain, reference, 2)/floats.Norm(reference, 2), 2) / float64(len(gains))
	}
	return math.Sqrt(spread), math.Sqrt(miss)
}

func gainTable(c *study.Context, samplers []study.Variant) (study.Table, error) {
	table := study.Table{
		Title:   "The raw sampled gain, in the Frobenius norm",
		Columns: []string{"sampler", "K", "from seed to seed, %", "from a million samples, %"},
	}
	for _, v := range samplers {
		trial, err := newGainTrial(v.Setup)
		if err != nil {
			return table, fmt.Errorf("%s: %w", v.Label, err)
		}
		samples := trial.config.Solver.Samples
		reference, err := trial.gain(manySamples, 0)
		if err != nil {
			return table, err
		}
		// One at a time, since adopting a plan uses the settled solver's memory.
		gains, err := study.Serial(c, v.Label, c.Seeds, func(i int) ([]float64, error) { return trial.gain(samples, c.FirstSeed+uint64(i)) })
		if err != nil {
			return table, err
		}
		spread, miss := gainErrors(gains, reference)
		table.Add(v.Label, samples, 100*spread, 100*miss)
	}
	return table, nil
}
