// Package proposal fits the distribution that samples are drawn from to the cost.
//
// It works on y = Δθ/σ, in which the prior is a standard normal.
package proposal

import (
	"math"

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

	quadratic   *rollout.Quadratic
	sigma       []float64
	temperature float64
	// correction is the Cholesky factor of C⁻¹ along the previous Factor, and whitened is Factor⁻¹ · Mean.
	correction, whitened, row []float64
	// marginal is room for the Cholesky factor of a corner of C.
	marginal []float64
}

// NewGaussian returns the prior, ready to be fitted. Wide samples take detours in the explored states.
func NewGaussian(engine *rollout.Engine, sigma []float64, temperature float64, explored []int) *Gaussian {
	n := len(sigma)
	g := &Gaussian{
		Mean: make([]float64, n), Factor: make([]float64, n*n),
		quadratic: engine.NewQuadratic(explored), sigma: sigma, temperature: temperature,
		correction: make([]float64, n*n), whitened: make([]float64, n), row: make([]float64, n),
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

// Fit measures the cost about the engine's warm start.
func (g *Gaussian) Fit(worker *rollout.Worker) {
	q, n := g.quadratic, len(g.sigma)
	const passes = 3
	for range passes {
		for i, sigma := range g.sigma {
			q.Directions.WriteRow(i, sigma, g.Factor[i*n:][:n])
		}
		worker.Fit(q)
		if g.Fitted = spatial.Finite(floats.Sum(q.Slopes), floats.Sum(q.Mixed), floats.Sum(q.Curvatures)) && g.factorize(); !g.Fitted {
			g.Reset()
			return
		}
		g.correct()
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
	for prior := 1.0; prior < 1e20; prior *= 10 {
		clear(g.correction)
		for k, sigma := range g.sigma {
			factor := g.Factor[k*n:][:n]
			floats.ScaleTo(g.row, sigma/g.temperature, g.quadratic.Curvatures[k*n:][:n])
			floats.AddScaled(g.row, prior, factor)
			for i := k; i < n; i++ {
				floats.AddScaled(g.correction[i*n+i:(i+1)*n], factor[i], g.row[i:])
			}
		}
		// The unblocked routine, since the blocked one starts goroutines and allocates.
		if (gonum.Implementation{}).Dpotf2(blas.Upper, n, g.correction, n) {
			return true
		}
	}
	return false
}

// correct sets Factor to Factor · correction⁻¹.
func (g *Gaussian) correct() {
	n := len(g.sigma)
	for i := range n {
		blas64.Implementation().Dtrsv(blas.Upper, blas.Trans, blas.NonUnit, n-i, g.correction[i*n+i:], n, g.Factor[i*n+i:], 1)
	}
}

// accurate reports whether the correction was mild enough for float32 to have resolved it.
func (g *Gaussian) accurate() bool {
	n, least, greatest := len(g.sigma), math.Inf(1), 0.0
	for i := range n {
		least, greatest = min(least, g.correction[i*n+i]), max(greatest, g.correction[i*n+i])
	}
	return greatest < 100*least
}

// respond sets move to the whitened move of the optimum when the cost's slopes change by that much.
func (g *Gaussian) respond(move, slopes []float64) {
	floats.ScaleTo(move, -1/g.temperature, slopes)
	blas64.Implementation().Dtrsv(blas.Upper, blas.Trans, blas.NonUnit, len(move), g.correction, len(move), move, 1)
}

func (g *Gaussian) unwhiten(v []float64) {
	blas64.Implementation().Dtrmv(blas.Upper, blas.NoTrans, blas.NonUnit, len(v), g.Factor, len(v), v, 1)
}

// Sensitivity sets gain to the Gauss-Newton ∂θ*/∂x₀ = −C H_θx/λ, for the first rows of θ.
func (g *Gaussian) Sensitivity(gain []float64, rows int) {
	n := len(g.sigma)
	states := len(g.quadratic.Mixed) / n
	for i := range rows {
		floats.ScaleTo(g.row, -g.sigma[i]/g.temperature, g.Factor[i*n:][:n])
		blas64.Implementation().Dtrsv(blas.Upper, blas.NoTrans, blas.NonUnit, n, g.correction, n, g.row, 1)
		for j := range states {
			gain[i*states+j] = floats.Dot(g.row, g.quadratic.Mixed[j*n:][:n])
		}
	}
}

// Responses sets moves to how the optimum moves with x₀, in standard deviations of the Gaussian. It has a row for
// each entry of θ, and a column for each of the engine's relevant states.
func (g *Gaussian) Responses(moves []float64) {
	n := len(g.sigma)
	states := len(g.quadratic.Mixed) / n
	for j := range states {
		g.respond(g.row, g.quadratic.Mixed[j*n:][:n])
		for i, move := range g.row {
			moves[i*states+j] = move
		}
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
