package fmppi

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Both are shares of the Gauss-Newton gain's norm.
const (
	// maxDisagreement is how far a sampled gain may be from that gain. No gain at all is at 1.
	maxDisagreement = 0.9
	// maxNoise is how much sampling noise a shaped gain may keep.
	maxNoise = 0.1
)

// guardSpace is the memory in which the sampled gain is compared with the Gauss-Newton gain.
type guardSpace struct {
	// difference and newton are shaped like F, and reach and row like one of its rows.
	difference, newton, reach, row []float64
	// none is a ∂π/∂x₀ of zero. That part of F is exact, and would only dilute the comparison.
	none []float64
}

func (s *Solver) newGuardSpace() guardSpace {
	p, size := &s.problem, len(s.plan.policy.Gain)
	return guardSpace{
		difference: make([]float64, size), newton: make([]float64, size),
		reach: make([]float64, size/p.Inputs), row: make([]float64, size/p.Inputs),
		none: make([]float64, p.Inputs*p.States),
	}
}

// guardGain replaces a sampled gain that is wrong by the Gauss-Newton gain, and shrinks a noisy one toward it.
func (s *Solver) guardGain(bySpline []float64) {
	g := &s.gain
	distance, size := s.compareGains(bySpline)
	if s.tooFewSamples() || !(distance <= maxDisagreement*size) {
		copy(g.sampled, g.newton)
		s.report.GainShrunk, s.report.GainReplaced = false, true
		return
	}
	if noise := s.samplingNoise(); s.settings.Shaped && size > 0 && noise > maxNoise*size {
		kept := maxNoise * size / noise
		floats.Scale(kept, g.sampled)
		floats.AddScaled(g.sampled, 1-kept, g.newton)
		s.report.GainShrunk = true
	}
}

// tooFewSamples reports whether the effective samples cannot even span θ.
func (s *Solver) tooFewSamples() bool { return s.weights.ESS < float64(len(s.update)+1) }

// compareGains returns the distance between the two gains and the size of the Gauss-Newton gain, in a norm without
// units. Inputs count in standard deviations of the fitted Gaussian, so a squared distance is a rise in cost. Each
// column counts for the error in its state that moves the whole plan by one such deviation.
func (s *Solver) compareGains(bySpline []float64) (distance, size float64) {
	g := &s.gain.guard
	s.chain(g.newton, bySpline, s.gain.newton, g.none)
	s.chain(g.difference, bySpline, s.gain.sampled, g.none)
	floats.Sub(g.difference, g.newton)
	if !s.gaussian.Standardise(s.problem.Inputs, g.difference, g.newton) {
		return math.Inf(1), 0
	}
	s.measureReach()
	return g.norm(g.difference), g.norm(g.newton)
}

// measureReach finds for each column of F the square of how many standard deviations a unit error moves the plan.
func (s *Solver) measureReach() {
	g, relevant := &s.gain.guard, s.engine.Relevant
	clear(g.reach)
	clear(s.spareState)
	for k := range s.update {
		for j, state := range relevant {
			s.spareState[state] = s.gaussian.Responses[j*len(s.update)+k]
		}
		for j, move := range s.appendTangent(g.row[:0], s.spareState) {
			g.reach[j] += move * move
		}
	}
}

func (g *guardSpace) norm(gain []float64) float64 {
	sum := 0.0
	for k, entry := range gain {
		if reach := g.reach[k%len(g.reach)]; reach > 0 {
			sum += entry * entry / reach
		}
	}
	return math.Sqrt(sum)
}

// samplingNoise is the distance that chance alone puts between a shaped gain and its limit for many samples.
// In that norm each entry is a sampled correlation, whose variance is 1/ESS. Whitening takes off what even weights would have.
func (s *Solver) samplingNoise() float64 {
	variance := 1 / s.weights.ESS
	if s.settings.Whiten {
		variance = max(0, variance-1/float64(s.report.Samples))
	}
	entries := s.problem.Inputs * floats.Count(func(reach float64) bool { return reach > 0 }, s.gain.guard.reach)
	return s.weights.Sharpness * math.Sqrt(variance*float64(entries))
}
