package sampling

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/fmppi/fmppi/fmppi/internal/kernel"
	"github.com/fmppi/fmppi/fmppi/internal/lanes"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

func TestMomentsSummedInPartsAreThoseOfAllSamples(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, samples := range []int{7, lanes.Part, lanes.Part + 1, 3*lanes.Part - 5} {
		w, theta, g := make([]float64, samples), make([]float64, samples), make([]float64, samples)
		for k := range w {
			// The drift makes each part unlike the others.
			w[k], theta[k] = 100*random.Float64(), random.NormFloat64()+float64(k)/lanes.Part
			g[k] = 3 + theta[k] + random.NormFloat64()
		}
		weights := &Weights{Weight: tableOf(w), Total: floats.Sum(w)}
		knots := tableOf(theta)
		all := &Samples{weights.Weight, knots, tableOf(g)}
		moments, err := NewMoments(kernel.Portable, samples, 1, 1, 1)
		if err != nil {
			t.Fatal(err)
		}
		var scratch kernel.Scratch
		var mean, covariance [1]float64
		for part := range knots.Parts() {
			moments.SumForMean(&scratch, all, part)
		}
		moments.Mean(mean[:], weights)
		for part := range knots.Parts() {
			moments.SumForCovariance(&scratch, all, part)
		}
		moments.Covariance(covariance[:], knots.Parts())

		// gonum divides by Σw − 1.
		wantMean, wantCovariance := stat.Mean(theta, w), stat.Covariance(theta, g, w)*(1-1/weights.Total)
		if math.Abs(mean[0]-wantMean) > 1e-5 || math.Abs(covariance[0]-wantCovariance) > 1e-5 {
			t.Errorf("%d samples: mean %g and covariance %g, not %g and %g", samples, mean, covariance, wantMean, wantCovariance)
		}
	}
}

func tableOf(values []float64) lanes.Table {
	table := lanes.New(1, len(values))
	table.WriteRow(0, 1, values)
	return table
}
