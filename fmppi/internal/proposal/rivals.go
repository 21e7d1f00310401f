package proposal

import (
	"cmp"
	"slices"

	"github.com/fmppi/fmppi/fmppi/internal/rollout"
	"gonum.org/v1/gonum/floats"
)

const (
	maxRivals = 3
	// Each rival has this share of the random samples to itself.
	rivalShare = 8
	// maxContenders are tried for a place among the rivals at each solve. They fill one block of lanes.
	maxContenders = 16
)

// rivals are plans that an obstacle parts from the best one and that lead other ways. Each is improved from solve
// to solve, so it competes on equal terms, and is ready when the best turns out to be blocked.
type rivals struct {
	count int
	// routes are how far their probes are from the best plan's or, during a solve, from the Newton step's.
	routes [][]float64

	contenders []*sample
	halfway    []sample
}

func newRivals(dimension, probes int) rivals {
	return rivals{
		routes: matrix(maxRivals, probes), contenders: make([]*sample, 0, maxContenders+1), halfway: newSamples(maxContenders, dimension, probes),
	}
}

// follow moves the routes on in time, as the previous plan has been.
func (r *rivals) follow(d *detours, elapsed float64) {
	probes := d.gaussian.Quadratic.Probes
	for _, route := range r.routes[:r.count] {
		for i := range route[d.perTime:] {
			later := i + d.perTime
			route[i] += (route[later] - route[i]) * min(max(elapsed, 0)/(probes[later].Time-probes[i].Time), 1)
		}
		floats.Add(route, d.routes[0])
	}
}

func (s *WideSamples) lineageSize() int { return (len(s.samples) - fixedSamples) / rivalShare }

// lineage says which variation of which rival a sample is. The first is the rival unchanged.
func (s *WideSamples) lineage(k int) (rival, variation int, ok bool) {
	k, size := k-fixedSamples, s.lineageSize()
	if k < 0 || k >= size*s.rivals.count {
		return 0, 0, false
	}
	return k / size, k % size, true
}

// keepRivals chooses the next solve's. Between the best plan and a rival, the cost must rise above both.
func (s *WideSamples) keepRivals(worker *rollout.Worker, best, previous *sample) {
	r := &s.rivals
	s.listContenders(best, previous)
	halfway := r.halfway[:len(r.contenders)]
	for i, contender := range r.contenders {
		floats.AddTo(halfway[i].point, contender.point, best.point)
		floats.Scale(0.5, halfway[i].point)
	}
	s.score(worker, halfway)

	r.count = 0
	for i, contender := range r.contenders {
		if r.count == maxRivals || halfway[i].energy <= max(contender.energy, best.energy) {
			continue
		}
		route := r.routes[r.count]
		floats.SubTo(route, contender.offsets, best.offsets)
		if !slices.ContainsFunc(r.routes[:r.count], func(other []float64) bool { return s.detours.alike(route, other) }) {
			r.count++
		}
	}
}

// listContenders takes the previous plan, the best of each lineage, and the best of each stretch of the other
// samples, in order of their energies. The best of all the samples would be too much alike.
func (s *WideSamples) listContenders(best, previous *sample) {
	r, rest := &s.rivals, s.samples[fixedSamples:]
	r.contenders = append(r.contenders[:0], previous)
	for group := 0; len(rest) > 0; group++ {
		size := (len(rest)-1)/(maxContenders-len(r.contenders)) + 1
		if group < r.count {
			size = max(s.lineageSize(), 1)
		}
		r.contenders, rest = append(r.contenders, likeliest(rest[:size])), rest[size:]
	}
	r.contenders = slices.DeleteFunc(r.contenders, func(c *sample) bool { return !c.placed || s.detours.near(c, best) })
	slices.SortFunc(r.contenders, func(a, b *sample) int { return cmp.Compare(a.energy, b.energy) })
}
