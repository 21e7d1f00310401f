package proposal

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"gonum.org/v1/gonum/floats"
)

// Path is the previous plan, on the new one's clock and about its origin.
type Path interface {
	StateAt(t float64) []float64
	// Unexplored lists the states in which a plan need not keep to it, and takes no detour.
	Unexplored() []int
}

// detours are plans that are optimal but for passing through given values at the probes. They differ in
// few and smooth directions, where a random search has a chance.
type detours struct {
	gaussian *Gaussian
	// perTime is the number of probes at each time.
	perTime int
	// For each probe, its turn is the cheapest way to move it that leaves the earlier ones in place, and
	// costs λ/2 at unit length. It moves probe r by effects[r][turn].
	turns, whitened, effects [][]float64
	// routes holds, for each of the stopShares, how far each probe of the previous path is from the Newton step's.
	routes [len(stopShares)][]float64
	// newtonStep is how far the Newton step moves each probe.
	newtonStep []float64
	// reach is, for each explored state, how far a detour that costs λ/2 can move it.
	reach []float64

	// lastEnergy is the size of the last plan's energy among obstacles, where the warm start's may be that of a collision.
	lastEnergy float64

	pull, wanted []float64
}

// stopShares are the ways to follow the previous path: as it was, or coming to rest after a share of its
// duration. A path that was free stays so, and braking along it is the way out when all else collides.
var stopShares = [...]float64{math.Inf(1), 1.5, 0.5, 0.15}

func newDetours(g *Gaussian) *detours {
	n, probes := len(g.sigma), g.Quadratic.Probes
	d := &detours{
		gaussian: g, lastEnergy: math.Inf(1), pull: make([]float64, n), wanted: make([]float64, len(probes)), newtonStep: make([]float64, len(probes)),
		turns: matrix(len(probes), n), whitened: matrix(len(probes), n), effects: matrix(len(probes), len(probes)),
	}
	copy(d.routes[:], matrix(len(stopShares), len(probes)))
	for d.perTime < len(probes) && probes[d.perTime].Time == probes[0].Time {
		d.perTime++
	}
	d.reach = make([]float64, d.perTime)
	return d
}

// find follows the Gaussian's last fit.
func (d *detours) find(previous Path) {
	g := d.gaussian
	if !g.Fitted {
		return
	}
	for i, stopShare := range stopShares {
		d.trace(d.routes[i], previous, stopShare)
	}
	clear(d.reach)
	for r, probe := range g.Quadratic.Probes {
		g.respond(d.pull, probe.Slopes)
		floats.Scale(-g.temperature, d.pull)
		if slices.Contains(previous.Unexplored(), probe.State) {
			clear(d.pull) // so it gets no turn and no reach
		}
		d.newtonStep[r] = floats.Dot(d.pull, g.whitened)
		for _, route := range d.routes {
			route[r] -= probe.Value + d.newtonStep[r]
		}
		d.addTurn(r)
	}
}

// trace sets values to the previous path's at the probes.
func (d *detours) trace(values []float64, previous Path, stopShare float64) {
	probes := d.gaussian.Quadratic.Probes
	var state []float64
	for r, probe := range probes {
		if t := probe.Time; r%d.perTime == 0 {
			if stop := stopShare * probes[len(probes)-1].Time; !math.IsInf(stop, 1) {
				t = -stop * math.Expm1(-t/stop)
			}
			state = previous.StateAt(t)
		}
		values[r] = state[probe.State]
	}
}

// addTurn makes a probe's turn from its whitened gradient, by Gram and Schmidt's method.
func (d *detours) addTurn(r int) {
	turn, length := d.whitened[r], math.Sqrt(floats.Dot(d.pull, d.pull))
	d.reach[r%d.perTime] = max(d.reach[r%d.perTime], length)
	copy(turn, d.pull)
	for s, earlier := range d.whitened[:r] {
		d.effects[r][s] = floats.Dot(turn, earlier)
		floats.AddScaled(turn, -d.effects[r][s], earlier)
	}
	// A probe that the earlier ones all but fix gets no turn.
	if d.effects[r][r] = math.Sqrt(floats.Dot(turn, turn)); d.effects[r][r] > 0.02*length {
		floats.Scale(1/d.effects[r][r], turn)
	} else {
		d.effects[r][r] = math.Inf(1)
		clear(turn)
	}
	copy(d.turns[r], turn)
	d.gaussian.unwhiten(d.turns[r])
}

// pass makes the plan whose first probes are that far from the Newton step's, and which is optimal from there.
func (d *detours) pass(plan *sample, offsets []float64) {
	copy(plan.point, d.gaussian.Mean)
	for r := range plan.offsets {
		// floats.Dot would stall, as it loads in pairs what was just stored singly.
		moved := 0.0
		for turn, effect := range d.effects[r][:min(r, len(offsets))] {
			moved += effect * d.wanted[turn]
		}
		plan.offsets[r] = moved
		if r < len(offsets) {
			offset := offsets[r] // they may be d.wanted
			d.wanted[r], plan.offsets[r] = (offset-plan.offsets[r])/d.effects[r][r], offset
			floats.AddScaled(plan.point, d.wanted[r], d.turns[r])
		}
	}
}

// size is the length of the longest turn that can pay, since it costs no more than the warm start or the last plan.
func (d *detours) size() float64 {
	return 2 * math.Sqrt(max(min(math.Abs(d.gaussian.Quadratic.Cost)/d.gaussian.temperature, d.lastEnergy), 10))
}

// draw makes a random change of the previous path.
func (d *detours) draw(plan *sample, random *rand.Rand) {
	copy(d.wanted, d.routes[0])
	switch random.IntN(8) {
	case 0:
		copy(d.wanted, d.routes[random.IntN(len(stopShares))])
		d.passAside(plan, logUniform(0.003, 1, random), len(d.wanted), random)
	case 1, 2, 3, 4:
		d.vary(plan, d.wanted, random)
	default:
		d.passAside(plan, logUniform(0.1, 1, random), len(d.wanted), random)
	}
}

// vary makes a small change of a route: it moves it toward the Newton step's, or moves it aside and often leaves its end free.
func (d *detours) vary(plan *sample, route []float64, random *rand.Rand) {
	copy(d.wanted, route)
	if random.IntN(4) == 0 {
		floats.Scale(1-logUniform(0.01, 1, random), d.wanted)
		d.passAside(plan, logUniform(0.003, 0.1, random), len(route), random)
		return
	}
	times := len(route) / d.perTime
	d.passAside(plan, logUniform(0.003, 0.2, random), min(1+random.IntN(2*times), times)*d.perTime, random)
}

// passAside passes the first probes of d.wanted, moved aside at random by a share of the longest turn.
func (d *detours) passAside(plan *sample, share float64, probes int, random *rand.Rand) {
	size := share * d.size()
	for state, reach := range d.reach {
		d.sidestep(state, size*reach*random.NormFloat64(), random)
	}
	d.pass(plan, d.wanted[:probes])
}

// near reports whether two plans differ by less than a small detour at every probe.
func (d *detours) near(a, b *sample) bool {
	small := 0.15 * d.size()
	for r := range a.offsets {
		if reach := d.reach[r%d.perTime]; reach > 0 && math.Abs(a.offsets[r]-b.offsets[r]) > small*reach {
			return false
		}
	}
	return true
}

// alike reports whether two changes of the probes lead within 60° of the same way.
func (d *detours) alike(a, b []float64) bool {
	var ab, aa, bb float64
	for r := range a {
		if reach := d.reach[r%d.perTime]; reach > 0 {
			x, y := a[r]/reach, b[r]/reach
			ab, aa, bb = ab+x*y, aa+x*x, bb+y*y
		}
	}
	return ab > 0.5*math.Sqrt(aa*bb)
}

// sidestep moves one state's wanted values by a distance, smoothly, over a random stretch of the plan.
func (d *detours) sidestep(state int, distance float64, random *rand.Rand) {
	probes := d.gaussian.Quadratic.Probes
	start, duration := max(0.9*random.Float64()-0.2, 0), 0.45+0.5*random.Float64()
	for r := state; r < len(probes); r += d.perTime {
		share := spatial.Clamp((probes[r].Time/probes[len(probes)-1].Time-start)/duration, 0, 1)
		d.wanted[r] += distance * share * share * (3 - 2*share)
	}
}
