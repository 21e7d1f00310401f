package sampling

import (
	"errors"
	"math"

	"github.com/fmppi/fmppi/fmppi/internal/dense"
	"github.com/fmppi/fmppi/fmppi/internal/kernel"
	"github.com/fmppi/fmppi/fmppi/internal/lanes"
	"gonum.org/v1/gonum/floats"
)

// Regression gives Moments.Covariance from the gradients of the first samples alone. It fits them as a linear
// function of Δθ, which is exact for a quadratic cost, and takes the gradients of all samples from that fit.
// So it keeps their very noise, and errs only by what the fit leaves over.
type Regression struct {
	moments        *Moments
	sigma          []float64
	inputs, states int
	// spread has the covariances of the first knot with θ, over all samples. Over the first samples, fit has
	// those of θ with itself and with the gradient, and the gradient's variances.
	spread sums
	fit    *covariances
	// factor is square, and solved has a row for each input and then for each state.
	factor, solved, spreads []float64
}

const (
	// samplesPerUnknown is the number of effective samples that a fit takes for each of its unknowns.
	samplesPerUnknown = 6
	// fewestFitted lets a small problem's fit meet a steep cost that few samples do.
	fewestFitted = 128
	// leastSaving is the ratio of all samples to those of a fit below which it does not pay.
	leastSaving = 4
	// largestRegression bounds the dimension, whose square is the length of a kernel.
	largestRegression = 64
)

// RegressionPays reports whether a regression can be faster than the gradients, of which each takes that many operations.
func RegressionPays(samples, dimension, inputs, gradientFlops int) bool {
	perSample := 2*inputs*dimension + dimension*dimension/leastSaving
	return dimension <= largestRegression && samples >= leastSaving*max(samplesPerUnknown*(dimension+1), fewestFitted) && perSample < gradientFlops
}

// NewRegression compiles a regression for the samples of the moments. Sigma has an entry for each of θ.
func NewRegression(backend kernel.Backend, moments *Moments, samples int, sigma []float64, inputs, states int) (*Regression, error) {
	n := len(sigma)
	r := &Regression{
		moments: moments, sigma: sigma, inputs: inputs, states: states,
		factor: make([]float64, n*n), solved: make([]float64, (inputs+states)*n),
	}
	var spread, fit []pair
	for i := range n {
		for j := i; j < n+states; j++ {
			if fit = append(fit, pair{i, j}); i < inputs && j < n {
				spread = append(spread, pair{i, j})
			}
		}
	}
	for j := range states {
		fit = append(fit, pair{n + j, n + j})
	}
	var spreadErr, fitErr error
	r.spread, spreadErr = newSums(backend, samples, n, states, spread)
	r.spreads = make([]float64, len(spread))
	r.fit, fitErr = newCovariances(backend, samples/leastSaving, n, states, fit)
	return r, errors.Join(spreadErr, fitErr)
}

// Needs returns the number of first samples to differentiate, in whole groups, or 0 if they would be too many.
func (r *Regression) Needs(weights *Weights) int {
	const group = lanes.Group * kernel.Lanes
	all := float64(weights.Weight.Samples)
	needed := max(group*math.Ceil(samplesPerUnknown*float64(len(r.sigma)+1)*all/weights.ESS/group), fewestFitted)
	if needed*leastSaving > all {
		return 0
	}
	return int(needed)
}

// SumSpread does one part's share for all samples. It follows Moments.Mean.
func (r *Regression) SumSpread(scratch *kernel.Scratch, all *Samples, part int) {
	r.spread.add(scratch, all, r.moments.centres, part)
}

// Covariance is that of Moments, once every part's spread is summed. It returns an estimate of its error, as a
// share of its norm with the inputs in units of σ. That is infinite, or NaN, where no fit was possible.
func (r *Regression) Covariance(scratch *kernel.Scratch, covariance []float64, first *Samples, weights *Weights) (share float64) {
	n := len(r.sigma)
	for j := range r.states {
		r.moments.centres[n+j] = *first.Gradients.At(j, 0)
	}
	for part := range first.Weight.Parts() {
		r.fit.add(scratch, first, r.moments.centres, part)
	}
	// The centres are the means of all samples, so these sums need no correction.
	r.spread.totals(r.spreads, weights.Weight.Parts())
	floats.Scale(1/weights.Total, r.spreads)
	variances := r.arrange(r.spreads, r.fit.read(first.Weight.Parts()))
	if !dense.Cholesky(r.factor, n) {
		return math.Inf(1)
	}
	dense.SolveRows(r.solved, r.factor, n)

	var unexplained, squaredNorm float64
	for j, variance := range variances {
		explained := r.solved[(r.inputs+j)*n:][:n]
		unexplained += variance - floats.Dot(explained, explained)
		for i, sigma := range r.sigma[:r.inputs] {
			entry := floats.Dot(r.solved[i*n:][:n], explained)
			covariance[i*r.states+j], squaredNorm = entry, squaredNorm+entry*entry/(sigma*sigma)
		}
	}
	// Each entry misses a sampled covariance of a knot with what the fit leaves over. A fit flatters itself by a sample for each unknown.
	fitted := weights.ESS * float64(first.Weight.Samples) / float64(weights.Weight.Samples)
	return math.Sqrt(math.Abs(unexplained) * float64(r.inputs) / (fitted - float64(n+1)) / squaredNorm)
}

// arrange fills the matrices from the lists of covariances, and returns the gradient's variances.
func (r *Regression) arrange(spread, fit []float64) (variances []float64) {
	n := len(r.sigma)
	for i := range n {
		for j, value := range fit[:n-i] {
			r.factor[(i+j)*n+i] = value
		}
		for j, value := range fit[n-i:][:r.states] {
			r.solved[(r.inputs+j)*n+i] = value
		}
		fit = fit[n-i+r.states:]
	}
	for i := range r.inputs {
		spread = spread[copy(r.solved[i*n+i:(i+1)*n], spread):]
		for j := range i {
			r.solved[i*n+j] = r.solved[j*n+i]
		}
	}
	return fit
}
