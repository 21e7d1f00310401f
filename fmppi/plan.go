package fmppi

import (
	"math"
	"slices"

	"github.com/fmppi/fmppi/fmppi/internal/lanes"
	"github.com/fmppi/fmppi/fmppi/internal/rollout"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/fmppi/spline"
	"gonum.org/v1/gonum/floats"
)

// plan is the last solve's result, from which the next starts.
type plan struct {
	valid  bool
	theta  []float64
	policy Policy

	basis *spline.Basis
	// curve is the basis along which the knots are shifted, and weights has room for its weights.
	curve   *spline.Basis
	weights []float64

	atKnots, atSteps *rollout.Inputs
}

func (s *Solver) allocatePlan() {
	p, o, times := &s.problem, &s.settings, len(s.horizon.Times)
	s.plan.theta, s.plan.weights = make([]float64, s.engine.Dimension()), make([]float64, o.Knots)
	s.plan.atKnots, s.plan.atSteps = s.engine.NewInputs(o.Knots), s.engine.NewInputs(times)
	s.plan.curve = s.plan.basis
	if o.Spline == spline.ZeroOrder {
		// Steps would not move at all under a shift shorter than one of them.
		s.plan.curve = spline.New(spline.Linear, o.Knots, int(s.plan.basis.Position(o.Knots-1))+1)
	}
	s.plan.policy = Policy{
		States: p.States, Inputs: p.Inputs, Quaternions: p.Quaternions, Angles: p.Angles,
		Times: s.horizon.Times, Hold: o.Hold,
		Input: make([]float64, times*p.Inputs), Setpoint: make([]float64, times*p.States),
	}
	s.plan.policy.Gain = make([]float64, p.Inputs*s.plan.policy.Errors())
}

// splineAt sets value to the plan's spline at a time.
func (p *plan) splineAt(value []float64, t float64) {
	step, share := locate(p.policy.Times, t)
	p.curve.Weights(p.weights, float64(step)+share)
	clear(value)
	for j, weight := range p.weights {
		floats.AddScaled(value, weight, p.theta[j*len(value):][:len(value)])
	}
}

// knot returns the time of a knot, and the step nearest to it.
func (s *Solver) knot(j int) (t float64, nearest int) {
	step, share := math.Modf(s.plan.basis.Position(j))
	return s.horizon.Times[int(step)] + share*s.horizon.Dt(int(step)), int(math.Round(step + share))
}

// previousPath is the last plan as the present solve sees it. With none, it stays at x₀.
type previousPath Solver

func (s *previousPath) StateAt(t float64) []float64 {
	if !s.plan.valid {
		return s.state
	}
	s.plan.policy.SetpointAt(s.spareState, t+s.elapsed)
	floats.Sub(s.spareState, s.origin)
	return s.spareState
}

func (s *previousPath) Unexplored() []int { return s.unexplored }

// shiftWarmStart sets θ̄ to the last plan, moved on by the elapsed time. What the limits would clip off a
// knot is taken away, so that θ̄ cannot wind up.
func (s *Solver) shiftWarmStart(r *Request) {
	if !s.plan.valid {
		clear(s.warmStart)
		return
	}
	for j := range s.settings.Knots {
		value := s.warmStart[j*s.problem.Inputs:][:s.problem.Inputs]
		t, step := s.knot(j)
		s.plan.splineAt(value, t+r.Elapsed)
		s.plan.atKnots.Set(j, (*previousPath)(s).StateAt(t), value, r.Params[step], s.horizon.Dt(step))
	}
	s.plan.atKnots.Run()
	for i := range s.problem.Inputs {
		clipped, unclipped := s.plan.atKnots.Input(i)
		for j := range clipped {
			// Not += the difference, which more often lands exactly on the limit. There the Gauss-Newton model
			// takes the knot as free, and the samples are too narrow.
			knot := &s.warmStart[j*s.problem.Inputs+i]
			*knot = *knot + clipped[j] - unclipped[j]
		}
	}
}

// writePolicy sets θ* = θ̄ + Σ w Δθ and the policy that follows from it, and reports whether all is finite.
func (s *Solver) writePolicy() bool {
	floats.AddTo(s.plan.theta, s.warmStart, s.update)
	s.pool.both((*Solver).writePath, (*Solver).writeGain)
	policy := &s.plan.policy
	return spatial.Finite(policy.Input...) && spatial.Finite(policy.Setpoint...) && spatial.Finite(policy.Gain...)
}

// writePath rolls θ* out to get u* and x_sp.
func (s *Solver) writePath(th *thread) {
	p, policy := &s.problem, &s.plan.policy
	for j, value := range s.update {
		*th.knots.At(j, 0) = float32(value)
	}
	th.Paths(policy.Setpoint, th.costs, th.knots.First(1))
	for step := range policy.Times {
		state := policy.Setpoint[step*p.States:][:p.States]
		s.horizon.Spline(s.spareInput, s.plan.theta, step)
		s.plan.atSteps.Set(step, state, s.spareInput, s.params[step], s.horizon.Dt(step))
		floats.Add(state, s.origin)
	}
	s.plan.atSteps.Run()
	for i := range p.Inputs {
		clipped, _ := s.plan.atSteps.Input(i)
		for step, input := range clipped {
			policy.Input[step*p.Inputs+i] = input
		}
	}
	smooth, obstacles := float64(*th.costs.At(rollout.SmoothCost, 0)), float64(*th.costs.At(rollout.ObstacleCost, 0))
	s.report.Cost = smooth + obstacles
	s.report.Blocked = obstacles > 2*math.Abs(smooth)+1000*s.settings.Temperature
}

// Adopt takes over the plan of a solver for the same states and inputs, whatever its settings.
func (s *Solver) Adopt(previous *Solver) {
	if previous == nil || previous == s || !previous.plan.valid {
		return
	}
	p, policy, old := &s.problem, &s.plan.policy, &previous.plan.policy
	if old.States != p.States || old.Inputs != p.Inputs || !slices.Equal(old.Quaternions, p.Quaternions) {
		return
	}
	for j := range s.settings.Knots {
		t, _ := s.knot(j)
		previous.plan.splineAt(s.plan.theta[j*p.Inputs:][:p.Inputs], t)
	}
	for step, t := range policy.Times {
		old.InputAt(policy.Input[step*p.Inputs:], t)
		old.SetpointAt(policy.Setpoint[step*p.States:], t)
	}
	copy(policy.Gain, old.Gain)
	if s.settings.NoGains {
		clear(policy.Gain)
	}
	s.plan.valid, s.solves = true, previous.solves
}

// BestSamples appends to dst the states, at each of Times, of the last solve's n best samples.
// It gives at most 64.
func (s *Solver) BestSamples(dst []float64, n int) []float64 {
	n = min(n, 64, lanes.Tile)
	if !s.plan.valid || s.report.Samples == 0 || n < 1 {
		return dst
	}
	best, energy := s.best[:0], s.weights.Energy.Data
	for k := range s.weights.Energy.Samples {
		rank := len(best)
		for rank > 0 && energy[k] < energy[best[rank-1]] {
			rank--
		}
		if rank < n && !math.IsInf(float64(energy[k]), 1) {
			best = slices.Insert(best, rank, int32(k))[:min(len(best)+1, n)]
		}
	}
	th := s.pool.threads[0]
	knots := th.knots.First(len(best))
	knots.Gather(s.sampler.Knots, best)
	start, size := len(dst), len(best)*len(s.plan.policy.Setpoint)
	dst = slices.Grow(dst, size)[:start+size]
	th.Paths(dst[start:], th.costs, knots)
	for state := range slices.Chunk(dst[start:], s.problem.States) {
		floats.Add(state, s.origin)
	}
	return dst
}
