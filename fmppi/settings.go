package fmppi

import (
	"errors"
	"fmt"
	"math"

	"github.com/fmppi/fmppi/fmppi/spline"
)

// Settings tune a solver. With the optional ones at zero it is the paper's Feedback-MPPI.
type Settings struct {
	Samples     int       // K; with Shaped, 0 takes the Gauss-Newton step and gain alone
	Horizon     int       // N
	Dt          float64   // the first step, s
	Temperature float64   // λ
	Sigma       []float64 // standard deviation of the knots: one for all inputs, or one each

	Spline spline.Kind // ZeroOrder by default
	Knots  int         // by default, and at most, one for each step
	Seed   uint64

	// DtGrowth is the ratio of each step to the one before; 1 by default.
	DtGrowth float64
	// NoGains gives plain MPPI: F is zero and no rollout is differentiated.
	NoGains bool
	// NeglectedWeight is the share of the weight, at most, whose samples are left out of the gain. Where many
	// samples have weight, the gain may instead come from a fit to a few gradients, if its estimated relative
	// error is within three times this. Small values skip most of the adjoint passes, and at 0 the gain is exact.
	NeglectedWeight float64
	// Hold is copied to Policy.Hold.
	Hold float64

	// Shaped draws the samples from a Gaussian fitted to the cost's curvature, and corrects their weights.
	Shaped bool
	// WideShare is the share of the samples that Shaped spends on finding the best centre for the rest.
	WideShare float64
	// Antithetic draws the noise in ± pairs.
	Antithetic bool
	// Whiten makes the sample covariance of the noise exactly the identity.
	Whiten bool
	// MinESS raises the temperature until the effective sample size is this share of the samples.
	MinESS float64
	// GuardGain replaces a wrong sampled gain by the Gauss-Newton gain, and shrinks a noisy one toward it.
	GuardGain bool

	// Threads is the most threads that a solve uses; 1 by default. Results do not depend on it.
	Threads int
	// Backend is "avx512", "avx2", "neon" or "portable". By default it is $FMPPI_BACKEND, or else the
	// fastest that the machine has.
	Backend string
}

// Limits, checked before any memory is taken.
const (
	maxSamples = 1 << 21
	maxHorizon = 1000
	maxThreads = 256
	// maxDimension bounds knots × inputs, and maxShapedDimension does where dense matrices of that size are needed.
	maxDimension       = 4096
	maxShapedDimension = 256
	// maxDraws bounds samples × knots × inputs.
	maxDraws = 1 << 27
	// maxDuration, in seconds, catches a DtGrowth that runs away.
	maxDuration = 3600
)

func (s Settings) withDefaults() Settings {
	if s.Spline == "" {
		s.Spline = spline.ZeroOrder
	}
	if s.Knots == 0 || s.Knots > s.Horizon {
		s.Knots = s.Horizon
	}
	if s.DtGrowth == 0 {
		s.DtGrowth = 1
	}
	s.Threads = max(s.Threads, 1)
	if s.Samples == 0 {
		s.Antithetic, s.Whiten, s.WideShare = false, false, 0
	}
	return s
}

// Check returns why the settings cannot serve a problem with that many inputs, or nil.
func (s Settings) Check(inputs int) error {
	s = s.withDefaults()
	if err := errors.Join(
		within("samples", float64(s.Samples), s.leastSamples(), maxSamples),
		within("horizon", float64(s.Horizon), 1, maxHorizon),
		within("knots", float64(s.Knots), min(1, float64(s.Horizon)), maxHorizon),
		within("threads", float64(s.Threads), 1, maxThreads),
		within("dt", s.Dt, 1e-6, maxDuration),
		within("dt growth", s.DtGrowth, 1, 2),
		within("temperature", s.Temperature, 1e-12, 1e12),
		within("neglected weight", s.NeglectedWeight, 0, 0.5),
		within("hold", s.Hold, 0, math.MaxFloat64),
		within("wide share", s.WideShare, 0, 0.9),
		within("min ESS", s.MinESS, 0, 0.9),
	); err != nil {
		return err
	}
	if !s.Spline.Valid() {
		return fmt.Errorf("spline is %q, and must be zero_order, linear, cubic or halton", s.Spline)
	}
	if len(s.Sigma) != 1 && len(s.Sigma) != inputs {
		return fmt.Errorf("sigma has %d entries, and needs 1 or %d", len(s.Sigma), inputs)
	}
	for _, sigma := range s.Sigma {
		if err := within("sigma", sigma, 1e-12, 1e12); err != nil {
			return err
		}
	}
	return s.checkSize(s.Knots * inputs)
}

func (s Settings) leastSamples() float64 {
	if s.Shaped {
		return 0
	}
	return 1
}

func (s Settings) checkSize(dimension int) error {
	limit := maxDimension
	if s.Shaped || s.Whiten || s.GuardGain || s.Spline == spline.Halton {
		limit = maxShapedDimension
	}
	_, weighted := s.split()
	switch duration := s.times()[s.Horizon]; {
	case dimension > limit:
		return fmt.Errorf("knots × inputs is %d, and the limit with these settings is %d: use fewer knots", dimension, limit)
	case dimension*s.Samples > maxDraws:
		return fmt.Errorf("samples × knots × inputs is %d, and the limit is %d", dimension*s.Samples, maxDraws)
	case s.Whiten && weighted <= 2*dimension:
		return fmt.Errorf("whitening needs more than 2 × knots × inputs = %d samples besides the wide ones, and has %d", 2*dimension, weighted)
	case duration > maxDuration:
		return fmt.Errorf("horizon, dt and dt growth span %.3g s, and the limit is %d s", duration, maxDuration)
	}
	return nil
}

// split divides the samples into the wide ones and those that are weighted.
func (s Settings) split() (wide, weighted int) {
	if s.Shaped {
		wide = int(s.WideShare * float64(s.Samples))
	}
	weighted = max(s.Samples-wide, 1)
	if s.Antithetic {
		weighted += weighted % 2
	}
	return wide, weighted
}

// minSharpness bounds the rise of the temperature, so that an indicator cost still excludes a sample.
// The paper's sampler may need far more than a thousand times a temperature that suits a shaped one.
func (s Settings) minSharpness() float64 {
	const rise, unshapedTemperature = 1000.0, 10.0
	if s.Shaped {
		return 1 / rise
	}
	return min(1/rise, s.Temperature/unshapedTemperature)
}

// times returns the start of each step and the end of the last.
func (s Settings) times() []float64 {
	times := make([]float64, s.Horizon+1)
	for i := range s.Horizon {
		times[i+1] = times[i] + s.Dt*math.Pow(s.DtGrowth, float64(i))
	}
	return times
}

func within(name string, value, low, high float64) error {
	if value >= low && value <= high {
		return nil
	}
	return fmt.Errorf("%s is %g, and must be from %g to %g", name, value, low, high)
}
