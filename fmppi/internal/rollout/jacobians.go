package rollout

import (
	"maps"
	"slices"
	"sync/atomic"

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
	// taken counts the steps that workers have taken on.
	taken atomic.Int64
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

// ForgetJacobians leaves every step for Differentiate to do. Prepare calls it.
func (e *Engine) ForgetJacobians() {
	if e.jacobians != nil {
		e.jacobians.taken.Store(0)
	}
}

// Differentiate finds Jacobians, if the engine has any, until no step is left. Fit needs them all.
// Several workers may share the steps. Each rolls the warm start out for itself, which is quicker than to wait for another.
func (w *Worker) Differentiate() {
	j, p, o := w.engine.jacobians, &pass{sweep: w.engine.sampled}, &operands{}
	if j == nil {
		return
	}
	p.knots = j.noKnots
	w.bindGrids(o)
	advance := func(step, samples int) {
		w.bindOperands(o, p, step)
		o[outputBuffer], o[totalBuffer] = w.state(p, step+1), w.spareCosts.Shared()
		w.run(p.tapingStep(), samples, o)
	}
	for reached := 0; ; reached++ {
		step := int(j.taken.Add(1)) - 1
		if step >= len(j.steps) {
			return
		}
		for ; reached < step; reached++ {
			advance(reached, 1)
			w.table(p, reached+1).Spread()
		}
		advance(step, kernel.Lanes)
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
