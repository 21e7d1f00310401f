package rollout

import (
	"maps"
	"slices"

	"github.com/fmppi/fmppi/fmppi/internal/graph"
	"github.com/fmppi/fmppi/fmppi/internal/kernel"
	"github.com/fmppi/fmppi/fmppi/internal/lanes"
)

// jacobians are the dynamics' derivatives along the warm start. Where a step is far longer than a product with its
// Jacobian, the linearised system reads them in place of the dynamics. Each step is then differentiated once, with
// a lane for each moving state, and not twice with a lane for each direction in θ.
type jacobians struct {
	// entries are the graph's inputs for them: for each moving state, one for each relevant state and each input.
	entries [][]graph.ID
	// next are its inputs for the warm start's next state.
	next []graph.ID

	// path has the warm start's state after each step, and steps each step's Jacobian.
	path, steps []lanes.Table
	// The kernel's lane i differentiates moving state i, by the seeds.
	kernel         *kernel.Kernel
	seeds, noKnots lanes.Table
}

// jacobiansPay compares the operations of the two ways. It wants a clear gain, since the estimate is rough.
func (c *compiler) jacobiansPay(sampled *sweep, dimension int) bool {
	if c.model.Simulator != nil || len(c.moving) == 0 {
		return false
	}
	// A step with its derivatives takes about this many times as long as a step.
	const differentiated, clearGain = 2.5, 0.75
	blocks := func(count int) float64 { return float64(lanes.Table{Samples: count}.Blocks()) }
	step, product := float64(sampled.step.Flops()), float64(2*len(c.moving)*(len(c.relevant)+len(c.mean)))
	sweeps := 2 * blocks(dimension)
	return step+blocks(len(c.moving))*differentiated*step+sweeps*product < clearGain*sweeps*differentiated*step
}

// jacobians compiles the derivatives of a step of the sampled system.
func (c *compiler) jacobians(s system, sampled *sweep, horizon *Horizon) *jacobians {
	g, variables := c.model.Graph, slices.Concat(s.variables, c.mean)
	j := &jacobians{
		next:  g.Inputs(len(s.next)),
		seeds: lanes.New(len(s.next), len(s.next)), noKnots: lanes.NewBlock(horizon.Knots * len(c.mean)),
	}
	for i := range s.next {
		j.entries, *j.seeds.At(i, i) = append(j.entries, g.Inputs(len(variables))), 1
	}
	for range horizon.Steps() {
		j.path, j.steps = append(j.path, lanes.NewBlock(sampled.rows)), append(j.steps, lanes.New(len(variables), len(s.next)))
	}
	j.kernel = c.kernel(s, func(b *body) {
		seeds := g.Inputs(len(s.next))
		b.load(totalBuffer, seeds)
		maps.Copy(b.loads, sampled.taped)
		b.store(outputBuffer, g.Adjoint(s.next, seeds, variables))
	})
	return j
}

// times returns the product with a deviation of each relevant state and each input.
func (j *jacobians) times(g *graph.Graph, deviation []graph.ID) []graph.ID {
	product := make([]graph.ID, len(j.entries))
	for i, row := range j.entries {
		for column, entry := range row {
			product[i] = g.Apply(graph.Add, product[i], g.Apply(graph.Mul, entry, deviation[column]))
		}
	}
	return product
}

// addCells adds where the entries and the next state are.
func (j *jacobians) addCells(cells map[graph.ID]cell) {
	for i, row := range j.entries {
		cells[j.next[i]] = cell{pathBuffer, j.path[0].Index(i, 0)}
		for column, entry := range row {
			cells[entry] = cell{jacobianBuffer, j.steps[0].Index(column, i)}
		}
	}
}

// Differentiate finds the Jacobians of one of that many shares of the horizon, if the engine has any. Fit needs them all.
// A worker rolls the warm start out for itself, which is quicker than to wait for another's.
func (w *Worker) Differentiate(share, shares int) {
	e, j := w.engine, w.engine.jacobians
	if j == nil {
		return
	}
	from, to := share*e.horizon.Steps()/shares, (share+1)*e.horizon.Steps()/shares
	p, o := &pass{sweep: e.sampled, knots: j.noKnots}, &operands{}
	w.bindGrids(o)
	for step := range to {
		w.bindOperands(o, p, step)
		o[outputBuffer], o[totalBuffer] = w.state(p, step+1), w.spareCosts.Shared()
		if step < from {
			w.run(p.tapingStep(), 1, o) // the plain step may round otherwise
			w.table(p, step+1).Spread()
			continue
		}
		w.run(p.tapingStep(), kernel.Lanes, o)
		copy(j.path[step].Data, o[outputBuffer].Data)
		o[tapeBuffer], o[outputBuffer], o[totalBuffer] = o[outputBuffer], j.steps[step].Each(), j.seeds.Each()
		o[stateBuffer].Stride, o[tapeBuffer].Stride, o[knotBuffer].Stride = 0, 0, 0
		w.run(j.kernel, j.seeds.Samples, o)
	}
}

// bind points the linearised system's operands at a step.
func (j *jacobians) bind(o *operands, step int) {
	if j != nil {
		o[jacobianBuffer], o[pathBuffer] = j.steps[step].Shared(), j.path[step].Shared()
	}
}
