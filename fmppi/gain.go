package fmppi

import (
	"github.com/fmppi/fmppi/fmppi/spatial"
	"gonum.org/v1/gonum/floats"
)

// gainSpace is the memory in which the gain is computed.
type gainSpace struct {
	gradientSpace
	// sampled and newton are ∂θ*/∂x₀ for the first knot, by the engine's relevant states.
	sampled, newton []float64
	guard           guardSpace
}

func (s *Solver) allocateGain() {
	if s.settings.NoGains {
		return
	}
	size := s.problem.Inputs * len(s.engine.Relevant)
	s.gain.sampled, s.gain.newton = make([]float64, size), make([]float64, size)
	s.allocateGradients()
	if s.settings.GuardGain {
		s.gain.guard = s.newGuardSpace()
	}
}

// findNewtonGain needs the fitted Gaussian, and no samples.
func (s *Solver) findNewtonGain(*thread) {
	if s.settings.NoGains || !s.gaussian.Fitted {
		return
	}
	s.gaussian.Sensitivity(s.gain.newton, s.problem.Inputs)
}

// writeGain sets F = ∂π/∂θ · ∂θ*/∂x₀ + ∂π/∂x₀, shrunk or replaced where the samples give a poor one.
func (s *Solver) writeGain(*thread) {
	if s.settings.NoGains {
		return
	}
	g, gain := &s.gain, s.plan.policy.Gain
	bySpline, byState := s.engine.Jacobians(s.state, s.plan.theta[:s.problem.Inputs], s.params[0], s.settings.Dt)
	if s.gaussian == nil || !s.gaussian.Fitted {
		s.report.GainReplaced = s.settings.GuardGain && s.tooFewSamples()
		s.chain(gain, bySpline, g.sampled, byState)
		return
	}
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
	done := 0
	for _, j := range s.problem.Quaternions {
		// A turn by δ moves q by q ⊗ (0, δ/2).
		turn := spatial.Quat(s.state[j:]).Conj().Mul(spatial.Quat(byState[j:])).Scale(0.5)
		byError, done = append(append(byError, byState[done:j]...), turn[1:]...), j+4
	}
	return append(byError, byState[done:]...)
}
