package fmppi

import (
	"math"
	"slices"

	"github.com/fmppi/fmppi/fmppi/internal/lanes"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"gonum.org/v1/gonum/floats"
)

// gainSpace is the memory in which the gain is computed.
type gainSpace struct {
	// forAll says that every sample is differentiated as it is rolled out. That is cheaper than rolling
	// the chosen ones out again when many have weight, as they had at the last solve.
	forAll, forAllNext bool
	chosen             []int32
	// knots and weight are copies for the chosen samples; gradients is of those, or of all.
	knots, weight, gradients lanes.Table

	// sampled and newton are ∂θ*/∂x₀ for the first knot, by the engine's relevant states.
	sampled, newton []float64
	guard           guardSpace
}

func (s *Solver) allocateGain() {
	if s.settings.NoGains {
		return
	}
	samples, states := s.sampler.Knots.Samples, len(s.engine.Relevant)
	s.gain = gainSpace{
		chosen: make([]int32, 0, samples),
		knots:  lanes.New(s.engine.Dimension(), samples), weight: lanes.New(1, samples), gradients: lanes.New(states, samples),
		sampled: make([]float64, s.problem.Inputs*states), newton: make([]float64, s.problem.Inputs*states),
	}
	if s.settings.GuardGain {
		s.gain.guard = s.newGuardSpace()
	}
}

// differentiate finds ∂θ*/∂x₀ = −(1/λ) Σ w Δθ (g − Σ w g)ᵀ, with g = ∂J/∂x₀, and reports whether it is finite.
// The paper prints this without the minus.
func (s *Solver) differentiate() bool {
	g := &s.gain
	if s.settings.GuardGain && s.tooFewSamples() {
		// The guard will not use it.
		clear(g.sampled)
		g.chosen, g.forAllNext = g.chosen[:0], false
		return true
	}
	// From about this many on, the chosen samples' second rollouts cost more than the others' gradients.
	// Not so with a simulator, whose derivatives cost far more than its rollouts.
	many := float64(s.sampler.Knots.Samples) / 3
	if g.forAllNext = g.forAll && s.weights.ESS > many; !g.forAllNext {
		g.chosen = s.weights.Select(g.chosen, s.settings.NeglectedWeight)
		g.forAllNext = float64(len(g.chosen)) > many && s.problem.Simulator == nil
	}
	weight, _ := s.differentiated()
	if !g.forAll {
		weight.Clear()
		s.pool.each(weight.Tiles(), (*Solver).differentiateChosen)
	}
	s.pool.each(weight.Parts(), (*Solver).sumForCovariance)
	s.moments.Covariance(g.sampled, weight.Parts())
	floats.Scale(-s.weights.Sharpness/s.settings.Temperature, g.sampled)
	return spatial.Finite(g.sampled...)
}

// differentiated returns the samples that the gradients are of.
func (s *Solver) differentiated() (weight, knots lanes.Table) {
	if g := &s.gain; !g.forAll {
		return g.weight.First(len(g.chosen)), g.knots
	}
	return s.weights.Weight, s.sampler.Knots
}

func (s *Solver) sumForCovariance(th *thread, part int) {
	weight, knots := s.differentiated()
	s.moments.SumForCovariance(&th.Scratch, weight, knots, s.gain.gradients, part)
}

func (s *Solver) differentiateChosen(th *thread, tile int) {
	g := &s.gain
	knots := g.knots.First(len(g.chosen)).Tile(tile)
	chosen := g.chosen[tile*lanes.Tile:][:knots.Samples]
	knots.Gather(s.sampler.Knots, chosen)
	g.weight.Tile(tile).Gather(s.weights.Weight, chosen)
	th.Gradients(g.gradients.Tile(tile), th.costs, knots)
}

// excludeDiverged takes the weight from the samples whose gradient is not finite, and reports whether there were any.
func (s *Solver) excludeDiverged() (found bool) {
	g := &s.gain
	count := len(g.chosen)
	if g.forAll {
		count = g.gradients.Samples
	}
	for k := range count {
		sample := k
		if !g.forAll {
			sample = int(g.chosen[k])
		}
		for row := range g.gradients.Rows {
			// Past this size the sums themselves could overflow.
			const largest = 1e30
			if finite := math.Abs(float64(*g.gradients.At(row, k))) < largest; !finite && *s.weights.Weight.At(0, sample) > 0 {
				s.weights.Exclude(sample)
				found = true
			}
		}
	}
	return found
}

// writeGain sets F = ∂π/∂θ · ∂θ*/∂x₀ + ∂π/∂x₀, shrunk or replaced where the samples give a poor one.
func (s *Solver) writeGain(params []float64) {
	g, gain := &s.gain, s.plan.policy.Gain
	bySpline, byState := s.engine.Jacobians(s.state, s.plan.theta[:s.problem.Inputs], params, s.settings.Dt)
	if s.gaussian == nil || !s.gaussian.Fitted {
		s.report.GainReplaced = s.settings.GuardGain && s.tooFewSamples()
		s.chain(gain, bySpline, g.sampled, byState)
		return
	}
	s.gaussian.Sensitivity(g.newton, s.problem.Inputs)
	if s.settings.Samples == 0 {
		s.chain(gain, bySpline, g.newton, byState)
		return
	}
	if s.settings.Shaped && s.weights.Sharpness < 1 {
		// Flatter weights leave the mean nearer the proposal's, which moves by the Gauss-Newton gain.
		floats.AddScaled(g.sampled, 1-s.weights.Sharpness, g.newton)
		s.report.GainShrunk = true
	}
	if s.settings.GuardGain {
		s.guardGain(bySpline)
	}
	s.chain(gain, bySpline, g.sampled, byState)
}

// chain sets gain to bySpline · sensitivity + byState, with its columns in the tangent space at x₀.
func (s *Solver) chain(gain, bySpline, sensitivity, byState []float64) {
	p, relevant, row := &s.problem, s.engine.Relevant, s.spareState
	gain = gain[:0]
	for i := range p.Inputs {
		copy(row, byState[i*p.States:])
		for m, slope := range bySpline[i*p.Inputs:][:p.Inputs] {
			if slope == 0 {
				continue
			}
			for j, state := range relevant {
				row[state] += slope * sensitivity[m*len(relevant)+j]
			}
		}
		gain = s.appendTangent(gain, row)
	}
}

// appendTangent appends a derivative by the state as one by the errors, which are in the tangent space at x₀.
func (s *Solver) appendTangent(byError, byState []float64) []float64 {
	for j := 0; j < len(byState); j++ {
		if !slices.Contains(s.problem.Quaternions, j) {
			byError = append(byError, byState[j])
			continue
		}
		// A turn by δ moves q by q ⊗ (0, δ/2).
		turn := spatial.Quat(s.state[j:]).Conj().Mul(spatial.Quat(byState[j:])).Scale(0.5)
		byError = append(byError, turn[1:]...)
		j += 3
	}
	return byError
}
