package proposal

import (
	"math"
	"math/rand/v2"

	"github.com/fmppi/fmppi/fmppi/internal/lanes"
	"github.com/fmppi/fmppi/fmppi/internal/rollout"
	"gonum.org/v1/gonum/floats"
)

// WideSamples search far from the warm start. They are rolled out first, and the best becomes the proposal's centre.
//
// The Newton step is blind to indicator costs, and too long where the cost is far from quadratic. So some
// samples shorten it, some are draws of the prior, and most are detours.
type WideSamples struct {
	gaussian *Gaussian

	points       [][]float64
	knots, costs lanes.Table
	detours      *detours
}

// stepLengths are the shares of the Newton step that are always tried.
var stepLengths = [...]float64{1, 0.7, 0.4, 0.2, 0.1, 0.03, 0}

// NewWideSamples returns about count samples.
func NewWideSamples(gaussian *Gaussian, count int) *WideSamples {
	n := len(gaussian.sigma)
	count = max(count, len(stepLengths)+1)
	return &WideSamples{
		gaussian: gaussian,
		points:   matrix(count, n), knots: lanes.New(n, count), costs: lanes.New(rollout.CostRows, count),
		detours: newDetours(gaussian),
	}
}

func matrix(rows, columns int) [][]float64 {
	m := make([][]float64, rows)
	for i := range m {
		m[i] = make([]float64, columns)
	}
	return m
}

// Best returns the sample that the target distribution finds likeliest.
func (s *WideSamples) Best(worker *rollout.Worker, warmStart []float64, previous Path, random *rand.Rand) []float64 {
	g := s.gaussian
	s.detours.find(previous)
	for k, point := range s.points {
		if k == len(s.points)-1 {
			// θ = 0, the baseline alone, is the way out of a plan that has gone bad.
			floats.DivTo(point, warmStart, g.sigma)
			floats.Scale(-1, point)
		} else {
			s.place(point, k, random)
		}
		for j, y := range point {
			*s.knots.At(j, k) = float32(y * g.sigma[j])
		}
	}
	for tile := range s.knots.Tiles() {
		worker.Costs(s.costs.Tile(tile), s.knots.Tile(tile))
	}
	best, least := s.points[len(stepLengths)-1], math.Inf(1)
	for k, point := range s.points {
		cost := float64(*s.costs.At(rollout.SmoothCost, k)) + float64(*s.costs.At(rollout.ObstacleCost, k))
		if energy := cost/g.temperature + floats.Dot(point, point)/2; energy < least && !math.IsInf(energy, -1) {
			best, least = point, energy
		}
	}
	return best
}

func (s *WideSamples) place(point []float64, k int, random *rand.Rand) {
	g := s.gaussian
	switch {
	case k < len(stepLengths):
		floats.ScaleTo(point, stepLengths[k], g.Mean)
	case k%16 == 0 || !g.Fitted || len(s.detours.turns) == 0:
		spread := logUniform(0.03, 1, random)
		for j := range point {
			point[j] = spread * random.NormFloat64()
		}
	case k < len(stepLengths)+len(stopShares):
		s.detours.pass(point, s.detours.routes[k-len(stepLengths)])
	default:
		s.detours.draw(point, random)
	}
}

func logUniform(low, high float64, random *rand.Rand) float64 {
	return low * math.Exp(random.Float64()*math.Log(high/low))
}
