// Package timing is the paper's study of the quadrotor's solve time.
package timing

import (
	"fmt"
	"slices"
	"time"

	"github.com/fmppi/fmppi/fmppi"
	_ "github.com/fmppi/fmppi/fmppi/robots/quadrotor" // the robot that is timed
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/study"
)

// methods are timed against the first. The second differentiates every rollout that has any weight in
// float32, and the third only the heaviest, which have 99 % of it, or the first few for a fit.
var methods = [...]struct{ name, setting string }{
	{"MPPI", "solver.gains=false"},
	{"gains", "solver.neglected_weight=0"},
	{"gains from 99 %", "solver.neglected_weight=0.01"},
}

// A trial times rounds of a few solves by each method in turn, so that all meet the same load and
// each runs on warm caches.
const rounds, solvesPerRound = 10, 9

type trial struct {
	// micros is the median solve time of each method.
	micros [len(methods)]float64
	ess    float64
}

// hover is a solver at work on the quadrotor at rest at its goal.
type hover struct {
	solver  *fmppi.Solver
	request *fmppi.Request
	micros  []float64
	ess     []float64
}

func newHover(setup sim.Setup, seed uint64) (*hover, error) {
	configs, err := setup.Load()
	if err != nil {
		return nil, err
	}
	planner := configs.Planner
	planner.Solver.Seed += seed
	solver, err := fmppi.NewSolver(planner.Model.Problem, planner.Solver)
	if err != nil {
		return nil, err
	}
	request := solver.NewRequest()
	copy(request.State, planner.Model.Rest)
	planner.Model.AimAtRest(request)
	request.Elapsed = 1 / planner.Planner.Rate
	return &hover{solver: solver, request: request}, nil
}

func (h *hover) timeRound() error {
	for range solvesPerRound {
		start := time.Now()
		if _, err := h.solver.Solve(h.request); err != nil {
			return err
		}
		h.micros = append(h.micros, float64(time.Since(start))/float64(time.Microsecond))
		h.ess = append(h.ess, h.solver.Report().ESS)
	}
	return nil
}

func runTrial(setup sim.Setup, seed uint64) (t trial, err error) {
	var hovers [len(methods)]*hover
	for i, method := range methods {
		if hovers[i], err = newHover(setup.With("solver.gains=true", method.setting), seed); err != nil {
			return t, err
		}
	}
	for range rounds {
		for _, h := range hovers {
			if err := h.timeRound(); err != nil {
				return t, err
			}
		}
	}
	for i, h := range hovers {
		slices.Sort(h.micros)
		t.micros[i] = h.micros[len(h.micros)/2]
	}
	t.ess = study.Mean(hovers[0].ess).Mean
	return t, nil
}

// point is the trials at one N and K.
type point []trial

func measure(c *study.Context, setup sim.Setup, horizon, samples int) (point, error) {
	setup = setup.With(fmt.Sprint("solver.horizon=", horizon), fmt.Sprint("solver.samples=", samples))
	return study.Serial(c, fmt.Sprintf("N = %d, K = %d", horizon, samples), c.Seeds, func(i int) (trial, error) {
		return runTrial(setup, c.FirstSeed+uint64(i))
	})
}

func (p point) micros(method int) study.Estimate {
	return study.MeanOf(p, func(t trial) float64 { return t.micros[method] })
}

func (p point) ess() float64 { return study.MeanOf(p, func(t trial) float64 { return t.ess }).Mean }

// overhead is the percentage by which a method is slower than plain MPPI in the same trial.
func (p point) overhead(method int) study.Estimate {
	return study.MeanOf(p, func(t trial) float64 { return 100 * (t.micros[method]/t.micros[0] - 1) })
}
