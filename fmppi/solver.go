package fmppi

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/internal/kernel"
	"github.com/fmppi/fmppi/fmppi/internal/lanes"
	"github.com/fmppi/fmppi/fmppi/internal/proposal"
	"github.com/fmppi/fmppi/fmppi/internal/rollout"
	"github.com/fmppi/fmppi/fmppi/internal/sampling"
	"github.com/fmppi/fmppi/fmppi/spline"
)

// Solver holds a compiled problem and its warm start. It serves one goroutine at a time.
type Solver struct {
	problem  Problem
	settings Settings
	backend  kernel.Backend
	warning  string

	// sigma has an entry for each of θ.
	sigma   []float64
	horizon *rollout.Horizon
	engine  *rollout.Engine
	sampler *sampling.Sampler
	weights *sampling.Weights
	moments *sampling.Moments
	pool    *threadPool

	// Only with Shaped or GuardGain; wide only with Shaped.
	gaussian *proposal.Gaussian
	wide     *proposal.WideSamples
	// measure is measureCost, bound once so that a solve allocates nothing.
	measure func()

	source *rand.PCG
	random *rand.Rand
	solves uint64

	plan   plan
	gain   gainSpace
	report Report

	// The present solve: x₀ relative to the origin, θ̄, and Σ w Δθ.
	state, origin, warmStart, update []float64
	elapsed                          float64
	params                           [][]float64
	unexplored                       []int
	// Room for one state, one input and a list of samples, for whoever needs it.
	spareState, spareInput []float64
	best                   []int32
}

// NewSolver traces, differentiates and compiles a problem.
func NewSolver(problem Problem, settings Settings) (*Solver, error) {
	if err := problem.check(); err != nil {
		return nil, fmt.Errorf("problem: %w", err)
	}
	if err := settings.Check(problem.Inputs); err != nil {
		return nil, fmt.Errorf("solver settings: %w", err)
	}
	backend, warning, err := kernel.Choose(settings.Backend)
	if err != nil {
		return nil, err
	}
	s := &Solver{problem: problem, settings: settings.withDefaults(), backend: backend, warning: warning}
	err = s.compile()
	if errors.Is(err, kernel.ErrNative) {
		s.backend, s.warning = kernel.Portable, fmt.Sprintf("using the much slower portable back end: %v", err)
		err = s.compile()
	}
	if err != nil {
		return nil, err
	}
	s.allocate()
	return s, nil
}

func (s *Solver) compile() error {
	model, err := s.problem.trace()
	if err != nil {
		return fmt.Errorf("problem: %w", err)
	}
	o := &s.settings
	s.plan.basis = spline.New(o.Spline, o.Knots, o.Horizon)
	s.horizon = rollout.NewHorizon(o.times(), s.plan.basis, o.Knots)
	curvature := o.Shaped || (o.GuardGain && !o.NoGains)
	s.engine, err = rollout.Compile(model, s.horizon, rollout.Options{Backend: s.backend, Gradients: !o.NoGains, Curvature: curvature})
	if err != nil {
		return err
	}

	sigma := slices.Repeat(o.Sigma, s.engine.Dimension()/len(o.Sigma))
	s.sigma = sigma
	wide, weighted := o.split()
	if curvature {
		s.gaussian = proposal.NewGaussian(s.engine, sigma, o.Temperature, s.explored())
	}
	if o.Shaped {
		s.wide = proposal.NewWideSamples(s.gaussian, wide)
	}
	var samplerErr, weightsErr, momentsErr error
	s.sampler, samplerErr = sampling.NewSampler(sampling.Options{
		Backend: s.backend, Samples: weighted, Sigma: sigma, Seed: o.Seed,
		Antithetic: o.Antithetic, Whiten: o.Whiten, Halton: o.Spline == spline.Halton, Shaped: o.Shaped,
	})
	s.weights, weightsErr = sampling.NewWeights(s.backend, weighted, rollout.CostRows, o.Temperature)
	s.moments, momentsErr = sampling.NewMoments(s.backend, weighted, len(sigma), s.problem.Inputs, len(s.engine.Relevant))
	return errors.Join(samplerErr, weightsErr, momentsErr, s.compileRegression(weighted))
}

// explored returns the states in which the wide samples take detours.
func (s *Solver) explored() []int {
	switch {
	// Among obstacles, even a solver without wide samples must be able to brake along its path.
	case !s.settings.Shaped || s.settings.WideShare == 0 && s.problem.ObstacleCost == nil && s.problem.GridCost == nil:
		return nil
	case s.problem.Explore == nil:
		return s.engine.Moving
	}
	return s.problem.Explore
}

func (s *Solver) allocate() {
	p, dimension := &s.problem, s.engine.Dimension()
	s.source = rand.NewPCG(0, 0)
	s.random = rand.New(s.source)
	s.state, s.origin, s.spareState = make([]float64, p.States), make([]float64, p.States), make([]float64, p.States)
	s.warmStart, s.update = make([]float64, dimension), make([]float64, dimension)
	s.spareInput, s.best = make([]float64, p.Inputs), make([]int32, 0, lanes.Tile+1)
	s.pool, s.measure = s.newThreadPool(), s.measureCost
	s.allocatePlan()
	s.allocateGain()
}

// NewRequest returns a request of the right size, all zeros, with empty grids.
func (s *Solver) NewRequest() *Request {
	r := &Request{State: make([]float64, s.problem.States), Origin: make([]float64, s.problem.States), Times: s.horizon.Times}
	for range s.horizon.Times {
		r.Params = append(r.Params, make([]float64, s.problem.Params))
	}
	if s.problem.Grids > 0 {
		r.Grids = make([]expr.Grid, s.problem.Grids)
	}
	return r
}

// Times returns the start of each step and the end of the last. Do not change it.
func (s *Solver) Times() []float64 { return s.horizon.Times }

// Report describes the last solve.
func (s *Solver) Report() Report { return s.report }

// Backend names the back end in use. If that is a fallback, warning says why.
func (s *Solver) Backend() (name, warning string) { return string(s.backend), s.warning }

// Threads returns how many threads a solve uses. Small problems take fewer than Settings.Threads.
func (s *Solver) Threads() int { return len(s.pool.threads) }

// Reset forgets the plan, and starts the noise again from the seed.
func (s *Solver) Reset() {
	s.plan.valid, s.solves = false, 0
	s.gain.reset()
	if s.gaussian != nil {
		s.gaussian.Reset()
	}
	if s.wide != nil {
		s.wide.Reset()
	}
}
