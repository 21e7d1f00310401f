package sampling

import (
	"errors"
	"math"
	"math/rand/v2"

	"github.com/fmppi/fmppi/fmppi/internal/lanes"
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/distuv"
	"gonum.org/v1/gonum/stat/samplemv"
)

// newPool draws, once, the standard normal points that are too costly to draw at every solve.
func newPool(o Options) (lanes.Table, error) {
	copies := 1
	if o.Antithetic {
		copies = 2
	}
	points := normals(o, (o.Samples+copies-1)/copies)
	if o.Whiten {
		if !o.Antithetic {
			centre(points)
		}
		if err := whiten(points); err != nil {
			return lanes.Table{}, err
		}
	}
	pool := lanes.New(len(o.Sigma), o.Samples)
	for k := range o.Samples {
		sign := float64(1 - k%copies*2)
		for j, z := range points.RawRowView(k / copies) {
			*pool.At(j, k) = float32(sign * z)
		}
	}
	return pool, nil
}

func normals(o Options, count int) *mat.Dense {
	source := rand.NewPCG(o.Seed, math.MaxUint64)
	points := mat.NewDense(count, len(o.Sigma), nil)
	data := points.RawMatrix().Data
	if o.Halton {
		samplemv.Halton{Kind: samplemv.Owen, Q: distmv.NewUnitUniform(len(o.Sigma), nil), Src: source}.Sample(points)
		for i, p := range data {
			data[i] = distuv.UnitNormal.Quantile(min(max(p, 1e-12), 1-1e-12))
		}
		return points
	}
	random := rand.New(source)
	for i := range data {
		data[i] = random.NormFloat64()
	}
	return points
}

func centre(points *mat.Dense) {
	_, n := points.Dims()
	for j := range n {
		column := mat.Col(nil, j, points)
		floats.AddConst(-stat.Mean(column, nil), column)
		points.SetCol(j, column)
	}
}

// whiten makes the points' second moment the identity.
func whiten(points *mat.Dense) error {
	count, _ := points.Dims()
	var moment mat.SymDense
	moment.SymOuterK(1/float64(count), points.T())
	var cholesky mat.Cholesky
	if !cholesky.Factorize(&moment) {
		return errors.New("the noise cannot be whitened: use more samples or fewer knots")
	}
	var factor mat.TriDense
	cholesky.UTo(&factor)
	blas64.Trsm(blas.Right, blas.NoTrans, 1, factor.RawTriangular(), points.RawMatrix())
	return nil
}
