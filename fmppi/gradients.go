package fmppi

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/internal/lanes"
	"github.com/fmppi/fmppi/fmppi/internal/sampling"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"gonum.org/v1/gonum/floats"
)

// gradientSpace holds the samples' gradients. There are three ways to the sampled gain, and a solve takes the
// cheapest: to differentiate the few samples that have weight, the first few of many that have, or all.
type gradientSpace struct {
	// eager is the number of first samples that are differentiated as they are rolled out. That is cheaper than
	// rolling them out again, and so a solve prepares for the way that the last one took.
	eager, eagerNext int
	all              sampling.Samples

	// chosen lists the samples that have weight, and few has copies of them. It shares the gradients' memory with all.
	chosen []int32
	few    sampling.Samples
	// summed is all or few.
	summed *sampling.Samples

	// regression is nil where it cannot pay. After a poor fit it rests, and for twice as many solves if the next is poor too.
	regression    *sampling.Regression
	rest, resting int
}

const (
	// errorPerNeglected is the estimated relative error that a regression may leave in the gain, for each share of
	// the weight that may be neglected. Neglecting that weight would do about as much harm.
	errorPerNeglected = 3
	// longestRest makes fits that always fail cheap on the whole.
	longestRest = 64
)

func (s *Solver) compileRegression(samples int) (err error) {
	o, inputs := &s.settings, s.problem.Inputs
	_, gradientFlops := s.engine.Flops()
	// Shaped samples are too unequal in their spread for float32.
	if !o.NoGains && !o.Shaped && o.NeglectedWeight > 0 && sampling.RegressionPays(samples, len(s.sigma), inputs, gradientFlops) {
		s.gain.regression, err = sampling.NewRegression(s.backend, s.moments, samples, s.sigma, inputs, len(s.engine.Relevant))
	}
	return err
}

func (s *Solver) allocateGradients() {
	g, samples := &s.gain, s.sampler.Knots.Samples
	g.all = sampling.Samples{Weight: s.weights.Weight, Knots: s.sampler.Knots, Gradients: lanes.New(len(s.engine.Relevant), samples)}
	g.few = sampling.Samples{Weight: lanes.New(1, samples), Knots: lanes.New(s.engine.Dimension(), samples), Gradients: g.all.Gradients}
	g.chosen = make([]int32, 0, samples)
}

func (g *gradientSpace) reset() { g.eager, g.eagerNext, g.rest, g.resting = 0, 0, 0, 0 }

// differentiate finds ∂θ*/∂x₀ = −(1/λ) Σ w Δθ (g − Σ w g)ᵀ, with g = ∂J/∂x₀, and reports whether it is finite.
// The paper prints this without the minus.
func (s *Solver) differentiate() bool {
	g := &s.gain
	g.chosen = g.chosen[:0]
	switch {
	case s.settings.GuardGain && s.tooFewSamples():
		// The guard will not use it.
		clear(g.sampled)
		g.eagerNext = 0
	case s.regress():
	default:
		s.differentiateWeighty()
	}
	floats.Scale(-s.weights.Sharpness/s.settings.Temperature, g.sampled)
	return spatial.Finite(g.sampled...)
}

// regress tries to do with the gradients of the first samples, and reports whether they were enough.
func (s *Solver) regress() bool {
	g := &s.gain
	if g.resting = max(g.resting-1, 0); g.regression == nil || g.resting > 0 {
		return false
	}
	needed := g.regression.Needs(s.weights)
	if needed == 0 {
		return false
	}
	s.differentiateFirst(needed)
	s.pool.each(g.all.Weight.Parts(), func(s *Solver, th *thread, part int) { s.gain.regression.SumSpread(&th.Scratch, &s.gain.all, part) })
	first := g.all
	first.Weight = first.Weight.First(needed)
	miss := g.regression.Covariance(&s.pool.threads[0].Scratch, g.sampled, &first, s.weights)
	if !(miss <= errorPerNeglected*s.settings.NeglectedWeight) {
		g.rest = min(max(2*g.rest, 1), longestRest)
		g.resting = g.rest
		return false
	}
	g.eagerNext, g.rest = needed, 0
	return true
}

// differentiateFirst makes up the gradients of that many first samples.
func (s *Solver) differentiateFirst(count int) {
	if g := &s.gain; count > g.eager {
		s.pool.eachTile(lanes.Span{First: g.eager, Count: count - g.eager}, (*Solver).differentiateTile)
		g.eager = count
	}
}

// differentiateTile finds the costs and gradients of samples that are drawn already.
func (s *Solver) differentiateTile(th *thread, tile lanes.Span) {
	th.Gradients(s.gain.all.Gradients.In(tile), th.costs, s.gain.all.Knots.In(tile))
}

// differentiateWeighty sums over the samples that have weight, or over all where their gradients are at hand.
func (s *Solver) differentiateWeighty() {
	g, samples := &s.gain, s.sampler.Knots.Samples
	// From about this many on, the chosen samples' second rollouts cost more than the others' gradients.
	// Not so with a simulator, whose derivatives cost far more than its rollouts.
	many := float64(samples) / 3
	if g.summed, g.eagerNext = &g.all, samples; g.eager < samples || s.weights.ESS <= many {
		g.chosen = s.weights.Select(g.chosen, s.settings.NeglectedWeight)
		if float64(len(g.chosen)) <= many || s.problem.Simulator != nil {
			g.eagerNext = 0
		}
	}
	if g.eager < samples {
		g.summed, g.eager, g.few.Weight = &g.few, 0, g.few.Weight.First(len(g.chosen))
		g.few.Weight.ClearGroups()
		s.pool.eachTile(lanes.Span{Count: len(g.chosen)}, (*Solver).differentiateChosen)
	}
	parts := g.summed.Weight.Parts()
	s.pool.each(parts, func(s *Solver, th *thread, part int) { s.moments.SumForCovariance(&th.Scratch, s.gain.summed, part) })
	s.moments.Covariance(g.sampled, parts)
}

func (s *Solver) differentiateChosen(th *thread, tile lanes.Span) {
	g := &s.gain
	knots, chosen := g.few.Knots.In(tile), g.chosen[tile.First:][:tile.Count]
	knots.Gather(g.all.Knots, chosen)
	g.few.Weight.In(tile).Gather(g.all.Weight, chosen)
	th.Gradients(g.few.Gradients.In(tile), th.costs, knots)
}

// excludeDiverged takes the weight from the samples whose gradient is not finite, and reports whether there were any.
func (s *Solver) excludeDiverged() (found bool) {
	g := &s.gain
	for k := range g.summed.Weight.Samples {
		sample := k
		if g.summed == &g.few {
			sample = int(g.chosen[k])
		}
		for row := range g.summed.Gradients.Rows {
			// Past this size the sums themselves could overflow.
			const largest = 1e30
			if finite := math.Abs(float64(*g.summed.Gradients.At(row, k))) < largest; !finite && *s.weights.Weight.At(0, sample) > 0 {
				s.weights.Exclude(sample)
				found = true
			}
		}
	}
	return found
}
