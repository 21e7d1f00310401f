package proposal

import (
	"math"
	"math/rand/v2"

	"github.com/fmppi/fmppi/fmppi/internal/lanes"
	"github.com/fmppi/fmppi/fmppi/internal/rollout"
	"gonum.org/v1/gonum/floats"
)

// Scouts are the wide samples. They are rolled out first, and the best becomes the proposal's centre.
//
// The Newton step is blind to indicator costs, and too long where the cost is far from quadratic. So some
// scouts shorten it, some are draws of the prior, and most are detours: the cheapest plans that pass through
// displaced points. Those differ in a few smooth directions only, where a random search has a chance.
type Scouts struct {
	gaussian *Gaussian

	points       [][]float64
	knots, costs lanes.Table
	// detours are orthonormal once whitened. The warm start lies at held along them, from the Newton step.
	detours, whitened [][]float64
	held              []float64
}

// stepLengths are the shares of the Newton step that are always tried.
var stepLengths = [...]float64{1, 0.7, 0.4, 0.2, 0.1, 0.03, 0}

// NewScouts returns about count scouts.
func NewScouts(gaussian *Gaussian, count int) *Scouts {
	n := len(gaussian.sigma)
	detours := len(gaussian.quadratic.Reach) / n
	count = max(count, len(stepLengths)+1)
	return &Scouts{
		gaussian: gaussian,
		points:   matrix(count, n), knots: lanes.New(n, count), costs: lanes.New(rollout.CostRows, count),
		detours: matrix(detours, n), whitened: matrix(detours, n), held: make([]float64, detours),
	}
}

func matrix(rows, columns int) [][]float64 {
	m := make([][]float64, rows)
	for i := range m {
		m[i] = make([]float64, columns)
	}
	return m
}

// Best returns the scout that the target distribution finds likeliest.
func (s *Scouts) Best(worker *rollout.Worker, random *rand.Rand) []float64 {
	g := s.gaussian
	s.findDetours()
	for k, point := range s.points {
		s.place(point, k, random)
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

func (s *Scouts) findDetours() {
	g, n := s.gaussian, len(s.gaussian.sigma)
	for r, direction := range s.whitened {
		clear(direction)
		if g.Fitted {
			g.respond(direction, g.quadratic.Reach[r*n:][:n])
		}
		length := math.Sqrt(floats.Dot(direction, direction))
		for _, earlier := range s.whitened[:r] {
			floats.AddScaled(direction, -floats.Dot(direction, earlier), earlier)
		}
		if rest := math.Sqrt(floats.Dot(direction, direction)); rest > 1e-4*length {
			floats.Scale(1/rest, direction)
		} else {
			clear(direction)
		}
		s.held[r] = -floats.Dot(direction, g.whitened)
		copy(s.detours[r], direction)
		g.unwhiten(s.detours[r])
	}
}

func (s *Scouts) place(point []float64, k int, random *rand.Rand) {
	g := s.gaussian
	switch {
	case k < len(stepLengths):
		floats.ScaleTo(point, stepLengths[k], g.Mean)
	case k == len(stepLengths):
		s.detour(point, 1, 0, random)
	case k%8 == 0 || !g.Fitted:
		spread := logUniform(0.03, 1, random)
		for j := range point {
			point[j] = spread * random.NormFloat64()
		}
	default:
		// A detour may pay if it costs less than the warm start does.
		energy := logUniform(1, max(10, g.quadratic.Cost/g.temperature), random)
		kept := 1.0
		if k%2 == 0 {
			kept = random.Float64()
		}
		s.detour(point, kept, math.Sqrt(2*energy/float64(max(1, len(s.detours)))), random)
	}
}

// detour sets point to the Newton step, plus a share of the warm start's detour, plus a random one.
func (s *Scouts) detour(point []float64, kept, spread float64, random *rand.Rand) {
	copy(point, s.gaussian.Mean)
	for r, direction := range s.detours {
		floats.AddScaled(point, kept*s.held[r]+spread*random.NormFloat64(), direction)
	}
}

func logUniform(low, high float64, random *rand.Rand) float64 {
	return low * math.Exp(random.Float64()*math.Log(high/low))
}
