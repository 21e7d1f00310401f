package dense

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func randomMatrix(random *rand.Rand, rows, columns int) *mat.Dense {
	m := mat.NewDense(rows, columns, nil)
	m.Apply(func(_, _ int, _ float64) float64 { return random.NormFloat64() }, m)
	return m
}

func data(m *mat.Dense) []float64 { return m.RawMatrix().Data }

func TestEveryRoutineMatchesGonum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for n := 1; n <= 3*band+1; n++ {
		want := func(what string, got, want mat.Matrix) {
			t.Helper()
			if !mat.EqualApprox(got, want, 1e-9) {
				t.Errorf("size %d: %s is\n%v\nand not\n%v", n, what, mat.Formatted(got), mat.Formatted(want))
			}
		}
		var symmetric mat.SymDense
		var cholesky mat.Cholesky
		var lower mat.TriDense
		symmetric.SymOuterK(1, randomMatrix(random, n, 2*n))
		factor := mat.DenseCopyOf(&symmetric)
		if !cholesky.Factorize(&symmetric) || !Cholesky(data(factor), n) {
			t.Fatalf("size %d: a positive definite matrix has no factor", n)
		}
		cholesky.LTo(&lower)
		want("the factor", mat.NewTriDense(n, mat.Lower, data(factor)), &lower)

		rows := randomMatrix(random, 1+random.IntN(2*band+1), n)
		for row := range slices.Chunk(data(rows), n) {
			clear(row[:random.IntN(n+1)])
		}
		var product mat.Dense
		solved := mat.DenseCopyOf(rows)
		SolveRows(data(solved), data(factor), n)
		product.Mul(solved, lower.T())
		want("the solution times the factor", &product, rows)

		clear(data(solved))
		square := randomMatrix(random, n, n)
		Product(data(solved), data(rows), data(square), n)
		product.Mul(rows, square.T())
		want("the product", solved, &product)

		got, whole := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
		LowerProduct(data(got), data(square), data(factor), n)
		whole.Mul(square, lower.T())
		want("the lower product", mat.NewTriDense(n, mat.Lower, data(got)), mat.NewTriDense(n, mat.Lower, data(whole)))
	}
}

func TestCholeskyRefusesWhatIsNotPositiveDefinite(t *testing.T) {
	for _, matrix := range [][]float64{{1, 2, 2, 1}, {1, 1, 1, 1}, {-1, 0, 0, 1}, {1, 0, math.NaN(), 1}} {
		if Cholesky(slices.Clone(matrix), 2) {
			t.Errorf("%v has a factor", matrix)
		}
	}
}
