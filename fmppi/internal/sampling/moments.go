package sampling

import (
	"errors"

	"github.com/fmppi/fmppi/fmppi/internal/kernel"
	"github.com/fmppi/fmppi/fmppi/internal/lanes"
)

// Moments takes the two weighted sums of the method. Each part of the samples is summed alone, by any thread,
// and the parts are then added in order.
type Moments struct {
	inputs, states   int
	mean, covariance *kernel.Kernel
	sums             []lanes.Table // one for each part
	centre           []float32
	gradient         []float64 // Σ w g
}

// NewMoments compiles the sums for samples of a θ of that dimension, whose first knot has that many inputs, and
// gradients by that many states.
func NewMoments(backend kernel.Backend, samples, dimension, inputs, states int) (*Moments, error) {
	m := &Moments{inputs: inputs, states: states, centre: make([]float32, inputs), gradient: make([]float64, states)}
	for range (lanes.Table{Samples: samples}).Parts() {
		m.sums = append(m.sums, lanes.New(max(dimension, (inputs+1)*(states+1)), kernel.Lanes))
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

// SumForMean does one part's share of Mean.
func (m *Moments) SumForMean(scratch *kernel.Scratch, weight, knots lanes.Table, part int) {
	weight, sums := weight.Part(part), m.sums[part]
	sums.Clear()
	m.mean.Run(scratch, weight.Blocks(), weight.Each(), knots.Part(part).Each(), sums.Shared())
}

// Mean sets mean to Σ w Δθ, with the weights normalised, once every part is summed.
func (m *Moments) Mean(mean []float64, weights *Weights) {
	for j := range mean {
		mean[j] = m.total(j, len(m.sums)) / weights.Total
	}
	for i := range m.centre {
		m.centre[i] = float32(mean[i])
	}
}

// SumForCovariance does one part's share of Covariance. It follows Mean, whose result guards the precision.
// Weights past the last sample must be zero.
func (m *Moments) SumForCovariance(scratch *kernel.Scratch, weight, knots, gradients lanes.Table, part int) {
	weight, sums := weight.Part(part), m.sums[part]
	sums.Clear()
	m.covariance.Run(scratch, weight.Blocks(),
		weight.Each(), knots.Part(part).Each(), sums.Shared(), gradients.Part(part).Each(), kernel.Buffer{Data: m.centre})
}

// Covariance sets covariance to Σ w Δθ (g − Σ w g)ᵀ for the first knot, with the weights normalised,
// once that many parts are summed.
func (m *Moments) Covariance(covariance []float64, parts int) {
	width := m.states + 1
	total := m.total(m.inputs*width+m.states, parts)
	for j := range m.gradient {
		m.gradient[j] = m.total(m.inputs*width+j, parts) / total
	}
	for i := range m.inputs {
		offset := m.total(i*width+m.states, parts)
		for j, gradient := range m.gradient {
			covariance[i*m.states+j] = (m.total(i*width+j, parts) - offset*gradient) / total
		}
	}
}

func (m *Moments) total(row, parts int) (total float64) {
	for _, sums := range m.sums[:parts] {
		total += sums.Total(row)
	}
	return total
}
