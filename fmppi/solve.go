package fmppi

import (
	"errors"
	"fmt"
	"math"

	"github.com/fmppi/fmppi/fmppi/internal/lanes"
	"github.com/fmppi/fmppi/fmppi/internal/sampling"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"gonum.org/v1/gonum/floats"
)

// ErrDiverged is returned by a solve that found nothing finite to return. The next starts from no plan.
var ErrDiverged = errors.New("every rollout diverged: no cost, plan or gain is finite")

// Solve runs one iteration and does not allocate. The policy is the solver's own, valid until the next solve.
func (s *Solver) Solve(r *Request) (*Policy, error) {
	if err := s.checkRequest(r); err != nil {
		return nil, err
	}
	s.source.Seed(s.settings.Seed, s.solves)
	s.solves++
	s.report = Report{Temperature: s.settings.Temperature}

	s.pool.begin()
	defer s.pool.end()
	s.elapsed, s.params, s.unexplored = r.Elapsed, r.Params, r.Unexplored
	s.engine.SetGrids(r.Grids)
	s.predict(r)
	s.shiftWarmStart(r)
	if s.plan.valid = s.findUpdate(r) && s.writePolicy(); !s.plan.valid {
		return nil, ErrDiverged
	}
	return &s.plan.policy, nil
}

func (s *Solver) checkRequest(r *Request) error {
	p := &s.problem
	switch {
	case len(r.State) != p.States || len(r.Origin) != p.States || len(r.Params) != len(s.horizon.Times):
		return fmt.Errorf("request: %d states, an origin of %d and %d rows of params, where %d, %d and %d are needed",
			len(r.State), len(r.Origin), len(r.Params), p.States, p.States, len(s.horizon.Times))
	case len(r.Obstacles) > 0 && (p.ObstacleSize == 0 || len(r.Obstacles)%p.ObstacleSize != 0):
		return fmt.Errorf("request: %d numbers are no list of obstacles of size %d", len(r.Obstacles), p.ObstacleSize)
	case len(r.Grids) != p.Grids:
		return fmt.Errorf("request: %d grids, where %d are needed", len(r.Grids), p.Grids)
	case !spatial.Finite(r.State...) || !spatial.Finite(r.Origin...):
		return errors.New("request: the state or origin is not finite")
	case !spatial.Finite(r.Obstacles...):
		return errors.New("request: an obstacle is not finite")
	case !spatial.Finite(r.Delay, r.Elapsed) || r.Delay < 0:
		return fmt.Errorf("request: delay %g s and elapsed time %g s must be finite, and the delay not negative", r.Delay, r.Elapsed)
	}
	for i := range r.Grids {
		if err := r.Grids[i].Check(); err != nil {
			return fmt.Errorf("request: grid %d: %w", i, err)
		}
	}
	for step, params := range r.Params {
		if len(params) != p.Params || !spatial.Finite(params...) {
			return fmt.Errorf("request: the params of step %d are not %d finite numbers", step, p.Params)
		}
	}
	return nil
}

// predict sets x₀: the measured state, moved across the delay by the policy that is in force meanwhile.
func (s *Solver) predict(r *Request) {
	copy(s.origin, r.Origin)
	floats.SubTo(s.state, r.State, s.origin)
	if !s.plan.valid || r.Delay == 0 {
		return
	}
	const maxSteps = 16
	steps := int(min(math.Ceil(8*r.Delay/s.settings.Dt), maxSteps))
	dt := r.Delay / float64(steps)
	for step := range steps {
		floats.AddTo(s.spareState, s.state, s.origin)
		s.plan.policy.Apply(s.spareInput, s.spareState, r.Elapsed-r.Delay+float64(step)*dt)
		s.engine.Advance(s.state, s.origin, s.spareInput, r.Params[0], dt)
	}
}

// findUpdate finds the step from the warm start to the new plan, and reports whether there is one.
func (s *Solver) findUpdate(r *Request) bool {
	s.sampler.Begin(s.random)
	s.prepare(r)
	if s.wide != nil {
		if move := s.wide.Retrace(s.pool.threads[0].Worker, (*previousPath)(s)); move != nil {
			floats.Add(s.warmStart, floats.MulTo(s.update, move, s.sigma))
			s.prepare(r)
		}
	}
	if s.gaussian != nil {
		s.pool.both((*Solver).centreSamples, (*Solver).findNewtonGain)
	}
	if s.settings.Samples == 0 {
		return true
	}
	samples, eager := s.sampler.Knots.Samples, s.gain.eager
	s.report.Samples = samples
	s.pool.eachTile(lanes.Span{Count: eager}, (*Solver).rollOut)
	s.pool.eachTile(lanes.Span{First: eager, Count: samples - eager}, (*Solver).rollOut)
	return s.weigh()
}

// prepare readies the rollouts about the warm start, and fits the cost there.
func (s *Solver) prepare(r *Request) {
	s.engine.Prepare(s.state, s.origin, s.warmStart, r.Params, r.Obstacles)
	if s.gaussian != nil {
		s.findJacobians()
		s.gaussian.Fit(s.measure)
	}
}

func (s *Solver) findJacobians() {
	s.pool.each(len(s.pool.threads), func(_ *Solver, th *thread, _ int) { th.Differentiate() })
}

// measureCost fills the Gaussian's model of the cost.
func (s *Solver) measureCost() {
	s.pool.eachTile(lanes.Span{Count: len(s.update)}, func(s *Solver, th *thread, tile lanes.Span) { th.Fit(s.gaussian.Quadratic, tile) })
}

// centreSamples centres shaped samples on the best of the wide ones, which is also the update if there are no others.
func (s *Solver) centreSamples(th *thread) {
	if s.wide == nil {
		return
	}
	centre := s.wide.Best(th.Worker, s.warmStart, (*previousPath)(s), s.elapsed, s.random)
	if s.settings.Samples == 0 {
		floats.MulTo(s.update, centre, s.sigma)
	} else {
		s.sampler.Shape(centre, s.gaussian.Factor)
	}
}

// rollOut draws one tile of samples and finds their costs.
func (s *Solver) rollOut(th *thread, tile lanes.Span) {
	s.sampler.Draw(&th.Scratch, th.knots, tile)
	if tile.First < s.gain.eager {
		s.differentiateTile(th, tile)
	} else {
		th.Costs(th.costs, s.sampler.Knots.In(tile))
	}
	s.weights.Score(&th.Scratch, th.costs, s.sampler.Ratio.In(tile), tile)
}

// weigh finds the weights, the update Σ w Δθ and its derivative by x₀.
// It reports whether any sample has weight.
func (s *Solver) weigh() (ok bool) {
	for !ok && s.weights.Weigh(s.settings.MinESS, s.settings.minSharpness()) {
		s.pool.each(s.sampler.Knots.Parts(), (*Solver).sumForMean)
		s.moments.Mean(s.update, s.weights)
		if ok = s.settings.NoGains || s.differentiate(); !ok && !s.excludeDiverged() {
			break
		}
	}
	s.report.ESS, s.report.Diverged = s.weights.ESS, s.report.Samples-s.weights.Finite
	if ok {
		s.report.Temperature /= s.weights.Sharpness
	}
	s.gain.eager = s.gain.eagerNext
	return ok
}

func (s *Solver) sumForMean(th *thread, part int) {
	s.moments.SumForMean(&th.Scratch, &sampling.Samples{Weight: s.weights.Weight, Knots: s.sampler.Knots}, part)
}
