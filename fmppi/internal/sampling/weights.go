package sampling

import (
	"errors"
	"math"
	"slices"

	"github.com/fmppi/fmppi/fmppi/internal/kernel"
	"github.com/fmppi/fmppi/fmppi/internal/lanes"
)

// Weights turns costs into the weights w ∝ exp(−β · energy), with energy = J/λ + log q − log p.
type Weights struct {
	// Weight is not normalised: the best sample has 1.
	Energy, Weight lanes.Table
	// Sharpness is β: 1 unless the temperature was raised.
	Sharpness float64
	// Total is Σw, ESS the effective sample size, and Finite the count of samples with a finite energy.
	Total, ESS float64
	Finite     int

	energy, least, softmax *kernel.Kernel
	scratch                kernel.Scratch
	sums                   lanes.Table
	uniforms               []float32 // the least energy, and β
}

var infinity = float32(math.Inf(1))

// NewWeights compiles the weighting of samples whose costs have that many rows.
func NewWeights(backend kernel.Backend, samples, costRows int, temperature float64) (*Weights, error) {
	w := &Weights{
		Energy: lanes.New(1, samples), Weight: lanes.New(1, samples),
		sums: lanes.NewBlock(3), uniforms: make([]float32, 2),
	}
	b := kernel.NewBuilder()
	cost := b.Load(0, 0)
	for row := 1; row < costRows; row++ {
		cost = b.Add(cost, b.Load(0, row))
	}
	energy := b.Add(b.Mul(cost, b.Const(float32(1/temperature))), b.Load(1, 0))
	b.Store(2, 0, b.Select(b.Less(b.Abs(energy), b.Const(infinity)), energy, b.Const(infinity)))
	var energyErr, leastErr, softmaxErr error
	w.energy, energyErr = kernel.Compile(b, backend)

	b = kernel.NewBuilder()
	b.Store(1, 0, b.Min(b.Load(1, 0), b.Load(0, 0)))
	w.least, leastErr = kernel.Compile(b, backend)

	b = kernel.NewBuilder()
	weight := b.Exp(b.Mul(b.Sub(b.Uniform(1, 0), b.Load(0, 0)), b.Uniform(1, 1)))
	b.Store(2, 0, weight)
	b.Sum(3, 0, weight)
	b.Sum(3, 1, b.Mul(weight, weight))
	b.Sum(3, 2, b.And(b.Less(b.Load(0, 0), b.Const(infinity)), b.Const(1)))
	w.softmax, softmaxErr = kernel.Compile(b, backend)
	w.scratch = kernel.NewScratch()
	return w, errors.Join(energyErr, leastErr, softmaxErr)
}

// Score sets the energies of one tile. One that is not finite becomes +Inf, which gives no weight.
func (w *Weights) Score(scratch *kernel.Scratch, costs, ratio lanes.Table, tile lanes.Span) {
	energy := w.Energy.In(tile)
	w.energy.Run(scratch, energy.Blocks(), costs.Each(), ratio.Each(), energy.Each())
	for k := energy.Samples; k%kernel.Lanes != 0; k++ {
		energy.Data[k] = infinity
	}
}

// Exclude takes all weight from a sample at the next Weigh.
func (w *Weights) Exclude(sample int) { w.Energy.Data[sample] = infinity }

// Weigh computes the weights, and reports whether any sample has one. It raises the temperature until the
// effective sample size is minESS of what the highest temperature, at minSharpness, would give.
func (w *Weights) Weigh(minESS, minSharpness float64) bool {
	w.sums.Fill(0, math.Inf(1))
	w.least.Run(&w.scratch, w.Energy.Blocks(), w.Energy.Each(), w.sums.Shared())
	least := slices.Min(w.sums.Row(0, 0)[:])
	if least == infinity {
		w.Finite, w.ESS = 0, 0
		return false
	}
	w.uniforms[0] = least
	sharpest := w.weighAt(1)
	if sharpest >= minESS*float64(w.Finite) {
		return true
	}
	wanted := minESS * w.weighAt(minSharpness)
	enough, tooSharp := minSharpness, 1.0
	if sharpest >= wanted {
		enough = 1
	}
	for tooSharp > 1.1*enough {
		if middle := math.Sqrt(enough * tooSharp); w.weighAt(middle) >= wanted {
			enough = middle
		} else {
			tooSharp = middle
		}
	}
	w.weighAt(enough)
	return true
}

func (w *Weights) weighAt(sharpness float64) (ess float64) {
	w.uniforms[1] = float32(sharpness)
	w.sums.Clear()
	w.softmax.Run(&w.scratch, w.Energy.Blocks(),
		w.Energy.Each(), kernel.Buffer{Data: w.uniforms}, w.Weight.Each(), w.sums.Shared())
	w.Sharpness, w.Total, w.Finite = sharpness, w.sums.Total(0), int(w.sums.Total(2))
	w.ESS = w.Total * w.Total / w.sums.Total(1)
	return w.ESS
}

// Select lists in chosen, which needs room for all, the samples that matter: all but the lightest, which
// together have at most the neglected share of the weight. The best sample's does not count: where that has
// nearly all, a covariance is made of the others'.
func (w *Weights) Select(chosen []int32, neglected float64) []int32 {
	weights, allowance := w.Weight.Data[:w.Weight.Samples], float32(neglected*max(w.Total-1, 0))
	// Often most samples are so light that all of them together use little of the allowance.
	const little = 1.0 / 16
	chosen = chosen[:len(weights)]
	count, floor := 0, little*allowance/float32(len(weights))
	for k, weight := range weights {
		chosen[count] = int32(k)
		count += oneIf(weight >= floor)
	}
	allowance -= floor * float32(len(weights)-count)
	chosen = chosen[:count]

	// A float's leading bits are its logarithm: they sort the weights into quarter octaves below 1.
	const shift, bins, topBin = 21, 128, 0x3f800000 >> 21
	var mass [bins]float32
	for _, k := range chosen {
		mass[min(topBin-math.Float32bits(weights[k])>>shift, bins-1)] += weights[k]
	}
	bin := bins - 1
	for bin > 0 && mass[bin] <= allowance {
		allowance -= mass[bin]
		bin--
	}
	count, floor = 0, math.Float32frombits(uint32(topBin-bin)<<shift)
	for _, k := range chosen {
		chosen[count] = k
		count += oneIf(weights[k] >= floor)
	}
	return chosen[:count]
}

// oneIf spares a branch, which would be mispredicted on random weights.
func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
