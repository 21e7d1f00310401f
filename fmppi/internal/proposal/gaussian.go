// Package proposal fits the distribution that samples are drawn from to the cost.
//
// It works on y = Δθ/σ, in which the prior is a standard normal.
package proposal

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/internal/rollout"
	"github.com/fmppi/fmppi/internal/spatial"
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"
)

// Gaussian is what MPPI's target distribution p · exp(−J/λ) would be if the cost were quadratic:
// covariance C = (H/λ + Σ⁻¹)⁻¹ and mean −C g/λ.
type Gaussian struct {
	// Mean is the Newton step, and Factor is upper triangular with C = Factor · Factorᵀ.
	Mean, Factor []float64
	// Fitted is false where the cost has no finite curvature. The Gaussian is then the prior.
	Fitted bool

	quadratic   *rollout.Quadratic
	sigma       []float64
	temperature float64
	// whitened is Factor⁻¹ · Mean.
	whitened, row []float64
}

// NewGaussian returns a Gaussian that follows a quadratic model.
func NewGaussian(quadratic *rollout.Quadratic, sigma []float64, temperature float64) *Gaussian {
	n := len(sigma)
	return &Gaussian{
		Mean: make([]float64, n), Factor: make([]float64, n*n), whitened: make([]float64, n), row: make([]float64, n),
		quadratic: quadratic, sigma: sigma, temperature: temperature,
	}
}

// Fit takes up the quadratic model's present values.
func (g *Gaussian) Fit() {
	q := g.quadratic
	g.Fitted = spatial.Finite(q.Gradient...) && spatial.Finite(q.Mixed...) && spatial.Finite(q.Hessian...) && g.factorize()
	if !g.Fitted {
		clear(g.Mean)
		clear(g.whitened)
		clear(g.Factor)
		for i := range g.Mean {
			g.Factor[i*len(g.Mean)+i] = 1
		}
		return
	}
	g.respond(g.whitened, q.Gradient)
	copy(g.Mean, g.whitened)
	g.multiply(blas.NoTrans, g.Mean)
}

// factorize damps the precision matrix until it is positive definite, which rounding or a concave cost can spoil.
func (g *Gaussian) factorize() bool {
	n, largest := len(g.sigma), 1.0
	for damping := 0.0; damping < 100*largest; damping = max(10*damping, 1e-8*largest) {
		for i := range n {
			for j := i; j < n; j++ {
				g.Factor[i*n+j] = g.quadratic.Hessian[i*n+j] * g.sigma[i] * g.sigma[j] / g.temperature
			}
			largest = max(largest, math.Abs(g.Factor[i*n+i]))
			g.Factor[i*n+i] += 1 + damping
		}
		// The unblocked routines, since the blocked ones start goroutines and allocate.
		if lapack := (gonum.Implementation{}); lapack.Dpotf2(blas.Upper, n, g.Factor, n) {
			lapack.Dtrti2(blas.Upper, blas.NonUnit, n, g.Factor, n)
			return true
		}
	}
	return false
}

// respond sets move to the whitened move of the optimum when the cost's gradient changes by slope.
func (g *Gaussian) respond(move, slope []float64) {
	floats.MulTo(move, slope, g.sigma)
	floats.Scale(-1/g.temperature, move)
	g.multiply(blas.Trans, move)
}

func (g *Gaussian) multiply(transpose blas.Transpose, v []float64) {
	blas64.Implementation().Dtrmv(blas.Upper, transpose, blas.NonUnit, len(v), g.Factor, len(v), v, 1)
}

// Sensitivity sets gain to the Gauss-Newton ∂θ*/∂x₀ = −C H_θx/λ, for the first rows of θ.
func (g *Gaussian) Sensitivity(gain []float64, rows int) {
	n := len(g.sigma)
	states := len(g.quadratic.Mixed) / n
	for i := range rows {
		copy(g.row, g.Factor[i*n:][:n])
		g.multiply(blas.NoTrans, g.row)
		floats.Mul(g.row, g.sigma)
		for j := range states {
			gain[i*states+j] = -g.sigma[i] / g.temperature * floats.Dot(g.row, g.quadratic.Mixed[j*n:][:n])
		}
	}
}
