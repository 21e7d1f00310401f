package sampling

import (
	"errors"

	"github.com/fmppi/fmppi/fmppi/internal/kernel"
	"github.com/fmppi/fmppi/fmppi/internal/lanes"
)

// Moments takes the two weighted sums of the method.
type Moments struct {
	inputs, states   int
	mean, covariance *kernel.Kernel
	scratch          kernel.Scratch
	sums             lanes.Table
	centre           []float32
	gradient         []float64 // Σ w g
}

// NewMoments compiles the sums for a θ of that dimension, whose first knot has that many inputs, and
// gradients by that many states.
func NewMoments(backend kernel.Backend, dimension, inputs, states int) (*Moments, error) {
	m := &Moments{
		inputs: inputs, states: states, centre: make([]float32, inputs), gradient: make([]float64, states),
		sums: lanes.New(max(dimension, (inputs+1)*(states+1)), kernel.Lanes),
	}
	const weightBuffer, knotBuffer, sumBuffer, gradientBuffer, centreBuffer = 0, 1, 2, 3, 4
	b := kernel.NewBuilder()
	for j := range dimension {
		b.Sum(sumBuffer, j, b.Mul(b.Load(weightBuffer, 0), b.Load(knotBuffer, j)))
	}
	var meanErr, covarianceErr error
	m.mean, meanErr = kernel.Compile(b, backend)

	// The sums of w · [Δθ − centre, 1] · [g, 1]ᵀ.
	b = kernel.NewBuilder()
	weight := b.Load(weightBuffer, 0)
	weighs := b.Less(b.Const(0), weight)
	for i := range inputs + 1 {
		left := weight
		if i < inputs {
			left = b.Mul(weight, b.Sub(b.Load(knotBuffer, i), b.Uniform(centreBuffer, i)))
		}
		for j := range states {
			// 0 × NaN is NaN, so a sample with no weight is masked.
			b.Sum(sumBuffer, i*(states+1)+j, b.Mul(left, b.And(weighs, b.Load(gradientBuffer, j))))
		}
		b.Sum(sumBuffer, i*(states+1)+states, left)
	}
	m.covariance, covarianceErr = kernel.Compile(b, backend)
	return m, errors.Join(meanErr, covarianceErr)
}

// Mean sets mean to Σ w Δθ, with the weights normalised.
func (m *Moments) Mean(mean []float64, weights *Weights, knots lanes.Table) {
	m.sums.Clear()
	m.mean.Run(&m.scratch, knots.Blocks(), weights.Weight.Each(), knots.Each(), m.sums.Shared())
	for j := range mean {
		mean[j] = m.sums.Total(j) / weights.Total
	}
}

// Covariance sets covariance to Σ w Δθ (g − Σ w g)ᵀ for the first knot, with the weights normalised.
// The mean of Δθ only guards the precision. Weights past the last sample must be zero.
func (m *Moments) Covariance(covariance, mean []float64, weight, knots, gradients lanes.Table) {
	for i := range m.centre {
		m.centre[i] = float32(mean[i])
	}
	m.sums.Clear()
	m.covariance.Run(&m.scratch, weight.Blocks(),
		weight.Each(), knots.Each(), m.sums.Shared(), gradients.Each(), kernel.Buffer{Data: m.centre})
	width := m.states + 1
	total := m.sums.Total(m.inputs*width + m.states)
	for j := range m.gradient {
		m.gradient[j] = m.sums.Total(m.inputs*width+j) / total
	}
	for i := range m.inputs {
		offset := m.sums.Total(i*width + m.states)
		for j, gradient := range m.gradient {
			covariance[i*m.states+j] = (m.sums.Total(i*width+j) - offset*gradient) / total
		}
	}
}
