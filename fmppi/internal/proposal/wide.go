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
// The Newton step is blind to indicator costs, and too long where the cost is far from quadratic. So a few
// samples always shorten it or brake. Of the random ones, some are draws of the prior, and most are detours.
type WideSamples struct {
	gaussian *Gaussian
	detours  *detours
	rivals   rivals

	// obstructed says that an obstacle was in the way of some sample of the last solve.
	obstructed bool

	samples      []sample
	knots, costs lanes.Table
}

// sample is one plan to try.
type sample struct {
	point []float64
	// offsets are how far its probes are from the Newton step's, if placed is true.
	offsets []float64
	placed  bool
	// energy is minus the logarithm of the target distribution.
	energy float64
}

// stepLengths are the shares of the Newton step that are always tried.
var stepLengths = [...]float64{1, 0.7, 0.4, 0.2, 0.1, 0.03, 0}

// The samples that are not random, in order: the Newton steps, the routes, and the baseline alone.
const (
	firstRoute   = len(stepLengths)
	baseline     = firstRoute + len(stopShares)
	fixedSamples = baseline + 1
)

// NewWideSamples returns about count samples.
func NewWideSamples(gaussian *Gaussian, count int) *WideSamples {
	n, probes := len(gaussian.sigma), len(gaussian.Quadratic.Probes)
	count = max(count, fixedSamples)
	return &WideSamples{
		gaussian: gaussian, detours: newDetours(gaussian), rivals: newRivals(n, probes),
		samples: newSamples(count, n, probes), knots: lanes.New(n, max(count, maxContenders)), costs: lanes.New(rollout.CostRows, max(count, maxContenders)),
	}
}

func newSamples(count, dimension, probes int) []sample {
	samples := make([]sample, count)
	for k := range samples {
		samples[k] = sample{point: make([]float64, dimension), offsets: make([]float64, probes)}
	}
	return samples
}

func matrix(rows, columns int) [][]float64 {
	m := make([][]float64, rows)
	for i := range m {
		m[i] = make([]float64, columns)
	}
	return m
}

// Reset forgets the last solve.
func (s *WideSamples) Reset() {
	s.rivals.count, s.obstructed, s.detours.lastEnergy = 0, false, math.Inf(1)
}

// Retrace returns the plan that keeps to the previous path, or nil where the warm start will do. Shifting the knots
// can move the end of a path by a metre. That matters only among obstacles, where it spoils the Newton step.
func (s *WideSamples) Retrace(worker *rollout.Worker, previous Path) []float64 {
	if !s.obstructed || !s.gaussian.Fitted || len(s.detours.turns) == 0 {
		return nil
	}
	s.detours.find(previous)
	shifted, retraced := &s.samples[0], &s.samples[1]
	clear(shifted.point)
	s.detours.pass(retraced, s.detours.routes[0])
	if s.score(worker, s.samples[:2]); retraced.energy < shifted.energy {
		return retraced.point
	}
	return nil
}

// Best returns the sample that the target distribution finds likeliest. The previous plan began elapsed seconds ago.
func (s *WideSamples) Best(worker *rollout.Worker, warmStart []float64, previous Path, elapsed float64, random *rand.Rand) []float64 {
	s.detours.find(previous)
	s.rivals.follow(s.detours, elapsed)
	for k := range s.samples {
		s.place(k, warmStart, random)
	}
	s.obstructed = s.score(worker, s.samples)

	kept, best := likeliest(s.samples[:firstRoute+1]), likeliest(s.samples)
	const loyalty = 0.05
	// Where obstacles part the plans, a narrow lead must not make the robot change sides, or jerk it.
	if s.obstructed && best.energy > kept.energy-loyalty*math.Abs(kept.energy) {
		best = kept
	}
	if math.IsInf(best.energy, 1) {
		best = &s.samples[firstRoute-1]
	}
	if s.detours.lastEnergy = math.Inf(1); s.obstructed {
		s.detours.lastEnergy = math.Abs(best.energy)
	}
	if s.obstructed && best.placed && len(s.samples) > fixedSamples {
		s.keepRivals(worker, best, kept)
	} else {
		s.rivals.count = 0
	}
	return best.point
}

func likeliest(samples []sample) *sample {
	best := &samples[0]
	for k := range samples {
		if samples[k].energy < best.energy {
			best = &samples[k]
		}
	}
	return best
}

// score rolls samples out and sets their energies. It reports whether any met an obstacle.
func (s *WideSamples) score(worker *rollout.Worker, samples []sample) (obstructed bool) {
	g, knots := s.gaussian, s.knots.First(len(samples))
	for k := range samples {
		for j, y := range samples[k].point {
			*knots.At(j, k) = float32(y * g.sigma[j])
		}
	}
	for tile := range knots.Tiles() {
		worker.Costs(s.costs.Tile(tile), knots.Tile(tile))
	}
	for k := range samples {
		sample, obstacles := &samples[k], float64(*s.costs.At(rollout.ObstacleCost, k))
		cost := float64(*s.costs.At(rollout.SmoothCost, k)) + obstacles
		if sample.energy = cost/g.temperature + floats.Dot(sample.point, sample.point)/2; !(math.Abs(sample.energy) < math.Inf(1)) {
			sample.energy = math.Inf(1)
		}
		obstructed = obstructed || obstacles > 0
	}
	return obstructed
}

func (s *WideSamples) place(k int, warmStart []float64, random *rand.Rand) {
	g, d, sample := s.gaussian, s.detours, &s.samples[k]
	sample.placed = g.Fitted && len(d.turns) > 0
	rival, variation, isRival := s.lineage(k)
	switch {
	case k < firstRoute:
		floats.ScaleTo(sample.point, stepLengths[k], g.Mean)
		floats.ScaleTo(sample.offsets, stepLengths[k]-1, d.newtonStep)
	case k == baseline:
		// θ = 0, the baseline alone, is the way out of a plan that has gone bad.
		floats.DivTo(sample.point, warmStart, g.sigma)
		floats.Scale(-1, sample.point)
		sample.placed = false
	case k < baseline && !sample.placed:
		clear(sample.point)
	case k < baseline:
		d.pass(sample, d.routes[k-firstRoute])
	case isRival && sample.placed && variation == 0:
		d.pass(sample, s.rivals.routes[rival])
	case isRival && sample.placed:
		d.vary(sample, s.rivals.routes[rival], random)
	case k%16 == 0 || !sample.placed:
		spread := logUniform(0.03, 1, random)
		for j := range sample.point {
			sample.point[j] = spread * random.NormFloat64()
		}
		sample.placed = false
	default:
		d.draw(sample, random)
	}
}

func logUniform(low, high float64, random *rand.Rand) float64 {
	return low * math.Exp(random.Float64()*math.Log(high/low))
}
