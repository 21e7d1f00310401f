package sampling

import (
	"errors"

	"github.com/fmppi/fmppi/fmppi/internal/kernel"
	"gonum.org/v1/gonum/floats"
)

// Moments takes the two weighted sums of the method.
type Moments struct {
	mean       sums
	covariance *covariances
	// centres are near the means of the variables, and guard the precision of their covariances.
	centres []float32
}

// NewMoments compiles the sums for samples of a θ of that dimension, whose first knot has that many inputs, and
// gradients by that many states.
func NewMoments(backend kernel.Backend, samples, dimension, inputs, states int) (*Moments, error) {
	m := &Moments{centres: make([]float32, dimension+states)}
	var knots, crossed []pair
	for j := range dimension {
		knots = append(knots, pair{one, j})
	}
	for i := range inputs {
		for j := range states {
			crossed = append(crossed, pair{i, dimension + j})
		}
	}
	var meanErr, covarianceErr error
	m.mean, meanErr = newSums(backend, samples, dimension, states, knots)
	m.covariance, covarianceErr = newCovariances(backend, samples, dimension, states, crossed)
	return m, errors.Join(meanErr, covarianceErr)
}

// SumForMean does one part's share of Mean.
func (m *Moments) SumForMean(scratch *kernel.Scratch, samples *Samples, part int) {
	m.mean.add(scratch, samples, nil, part)
}

// Mean sets mean to Σ w Δθ, with the weights normalised, once every part is summed.
func (m *Moments) Mean(mean []float64, weights *Weights) {
	m.mean.totals(mean, len(m.mean.parts))
	floats.Scale(1/weights.Total, mean)
	for i, value := range mean {
		m.centres[i] = float32(value)
	}
}

// SumForCovariance does one part's share of Covariance. It follows Mean.
func (m *Moments) SumForCovariance(scratch *kernel.Scratch, samples *Samples, part int) {
	m.covariance.add(scratch, samples, m.centres, part)
}

// Covariance sets covariance to Σ w Δθ (g − Σ w g)ᵀ for the first knot, with the weights normalised,
// once that many parts are summed.
func (m *Moments) Covariance(covariance []float64, parts int) {
	copy(covariance, m.covariance.read(parts))
}
