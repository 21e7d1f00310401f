// Package proposal fits the distribution that samples are drawn from to the cost.
//
// It works on y = Δθ/σ, in which the prior is a standard normal.
package proposal

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/internal/dense"
	"github.com/fmppi/fmppi/fmppi/internal/rollout"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"
)

// Gaussian is what MPPI's target distribution p · exp(−J/λ) would be if the cost were quadratic:
// covariance C = (H/λ + Σ⁻¹)⁻¹ and mean −C g/λ.
//
// Over a long horizon H spans more decades than float32 holds. So it is measured along the columns of the
// previous Factor, where it is near the identity, and that Factor is then corrected.
type Gaussian struct {
	// Mean is the Newton step, and Factor is upper triangular with C = Factor · Factorᵀ.
	Mean, Factor []float64
	// Fitted is false where the cost has no finite curvature. The Gaussian is then the prior.
	Fitted bool
	// Responses is how the optimum moves with x₀, in standard deviations of the Gaussian. It has a row for each of the
	// engine's relevant states.
	Responses []float64
	// Quadratic is the model of the cost that Fit has measured.
	Quadratic *rollout.Quadratic

	sigma       []float64
	temperature float64
	// correction is the lower Cholesky factor of C⁻¹ along the previous Factor, and whitened is Factor⁻¹ · Mean.
	correction, whitened []float64
	// directions has a row for each column of the previous Factor, and pulls the start of C⁻¹ times that.
	directions, pulls []float64
	// marginal is room for the Cholesky factor of a corner of C.
	marginal []float64
}

// NewGaussian returns the prior, ready to be fitted. Wide samples take detours in the explored states.
func NewGaussian(engine *rollout.Engine, sigma []float64, temperature float64, explored []int) *Gaussian {
	n := len(sigma)
	g := &Gaussian{
		Mean: make([]float64, n), Factor: make([]float64, n*n),
		Responses: make([]float64, len(engine.Relevant)*n),
		Quadratic: engine.NewQuadratic(explored), sigma: sigma, temperature: temperature,
		correction: make([]float64, n*n), whitened: make([]float64, n),
		directions: make([]float64, n*n), pulls: make([]float64, n*n),
		marginal: make([]float64, n*n),
	}
	g.Reset()
	return g
}

// Reset makes the Gaussian the prior.
func (g *Gaussian) Reset() {
	g.Fitted = false
	clear(g.Mean)
	clear(g.whitened)
	clear(g.Factor)
	for i := range g.Mean {
		g.Factor[i*len(g.Mean)+i] = 1
	}
}

// Fit fits the Gaussian to the cost about the engine's warm start. The function has workers fit all of the Quadratic.
func (g *Gaussian) Fit(measure func()) {
	q, n := g.Quadratic, len(g.sigma)
	const passes = 3
	for range passes {
		for i, sigma := range g.sigma {
			q.Directions.WriteRow(i, sigma, g.Factor[i*n:][:n])
		}
		measure()
		if g.Fitted = spatial.Finite(floats.Sum(q.Slopes), floats.Sum(q.Mixed), floats.Sum(q.Curvatures)) && g.factorize(); !g.Fitted {
			g.Reset()
			return
		}
		dense.SolveRows(g.Factor, g.correction, n)
		if g.accurate() {
			break
		}
	}
	g.respond(g.whitened, q.Slopes)
	copy(g.Mean, g.whitened)
	g.unwhiten(g.Mean)
}

// factorize finds the correction. It narrows the prior until the precision is positive definite, which
// rounding or a concave cost can spoil.
func (g *Gaussian) factorize() bool {
	n := len(g.sigma)
	for i := range n {
		for j, entry := range g.Factor[i*n+i : (i+1)*n] {
			g.directions[(i+j)*n+i] = entry
		}
	}
	for prior := 1.0; prior < 1e20; prior *= 10 {
		for j := range n {
			pulls, curvatures := g.pulls[j*n:][:j+1], g.Quadratic.Curvatures[j*n:][:j+1]
			for k, entry := range g.directions[j*n:][:j+1] {
				pulls[k] = g.sigma[k]/g.temperature*curvatures[k] + prior*entry
			}
		}
		if dense.LowerProduct(g.correction, g.pulls, g.directions, n); dense.Cholesky(g.correction, n) {
			return true
		}
	}
	return false
}

// accurate reports whether the correction was mild enough for float32 to have resolved it.
func (g *Gaussian) accurate() bool {
	n, least, greatest := len(g.sigma), math.Inf(1), 0.0
	for i := range n {
		least, greatest = min(least, g.correction[i*n+i]), max(greatest, g.correction[i*n+i])
	}
	return greatest < 100*least
}

// respond sets move to the whitened move of the optimum when the cost's slopes change by that much. Both may have several rows.
func (g *Gaussian) respond(move, slopes []float64) {
	floats.ScaleTo(move, -1/g.temperature, slopes)
	dense.SolveRows(move, g.correction, len(g.sigma))
}

func (g *Gaussian) unwhiten(v []float64) {
	blas64.Implementation().Dtrmv(blas.Upper, blas.NoTrans, blas.NonUnit, len(v), g.Factor, len(v), v, 1)
}

// Sensitivity sets the Responses, and gain to the Gauss-Newton ∂θ*/∂x₀ = −C H_θx/λ for the first rows of θ.
func (g *Gaussian) Sensitivity(gain []float64, rows int) {
	n := len(g.sigma)
	g.respond(g.Responses, g.Quadratic.Mixed)
	dense.Product(gain, g.Factor[:rows*n], g.Responses, n)
	states := len(g.Responses) / n
	for i, sigma := range g.sigma[:rows] {
		floats.Scale(sigma, gain[i*states:][:states])
	}
}

// Standardise turns matrices whose columns are changes of the first rows of θ into standard deviations of the
// Gaussian, whatever the rest of θ does. It reports whether rounding allowed that.
func (g *Gaussian) Standardise(rows int, matrices ...[]float64) bool {
	n := len(g.sigma)
	for i := range rows {
		for j := i; j < rows; j++ {
			g.marginal[i*rows+j] = g.sigma[i] * g.sigma[j] * floats.Dot(g.Factor[i*n+j:(i+1)*n], g.Factor[j*n+j:(j+1)*n])
		}
	}
	if !(gonum.Implementation{}).Dpotf2(blas.Upper, rows, g.marginal, rows) {
		return false
	}
	for _, matrix := range matrices {
		columns := len(matrix) / rows
		blas64.Implementation().Dtrsm(blas.Left, blas.Upper, blas.Trans, blas.NonUnit, rows, columns, 1, g.marginal, rows, matrix, columns)
	}
	return true
}
