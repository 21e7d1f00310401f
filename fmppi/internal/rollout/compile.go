package rollout

import (
	"cmp"
	"maps"
	"slices"

	"github.com/fmppi/fmppi/fmppi/internal/graph"
	"github.com/fmppi/fmppi/fmppi/internal/kernel"
)

// The buffers of every rollout kernel.
const (
	stateBuffer = iota
	uniformBuffer
	outputBuffer // the next state, the input, or the adjoint
	totalBuffer  // the costs, or the gradient by the knots
	knotBuffer
	extraBuffer // a simulator's results, or an obstacle
	tapeBuffer  // the next state and the tape, in a backward step
	jacobianBuffer
	pathBuffer

	gridBuffers = kernel.FirstTable // the values of each grid
	bufferCount = gridBuffers + MaxGrids
)

// sweep is a compiled system. A kernel that would do nothing is nil.
type sweep struct {
	rows                                 int
	input, step, terminal, obstacle      *kernel.Kernel
	stepBack, terminalBack, obstacleBack *kernel.Kernel
	grid, gridBack                       *kernel.Kernel
	byKnots                              bool

	// stepTaped also stores the tape, after the next state: what stepBack would take long to compute again.
	stepTaped *kernel.Kernel
	tape      []graph.ID
	taped     map[graph.ID]cell

	// first, if any, takes the place of the first step.
	first *firstStep
}

// tapingStep is the step that a backward one may follow.
func (s *sweep) tapingStep() *kernel.Kernel { return cmp.Or(s.stepTaped, s.step) }

// compiler turns systems into kernels. They share one table of uniform values for each step.
type compiler struct {
	model            *Model
	backend          kernel.Backend
	moving, relevant []int
	// dt is a constant where it can be.
	dt graph.ID

	// Inputs besides the model's: the warm start's spline value and the basis weights, which are
	// uniform, and a lane's knots and simulator results.
	mean, basis, knots, results []graph.ID

	uniforms []graph.ID
	err      error
}

// cell is a row of a buffer, or one element that stands for a row.
type cell struct{ buffer, row int }

// assignment stores a node in a cell.
type assignment struct {
	to    cell
	value graph.ID
}

// body is one kernel in the making.
type body struct {
	loads  map[graph.ID]cell
	stores []assignment
}

func (b *body) load(buffer int, ids []graph.ID) {
	for row, id := range ids {
		b.loads[id] = cell{buffer, row}
	}
}

func (b *body) store(buffer int, values []graph.ID) {
	for row, value := range values {
		if to := (cell{buffer, row}); !b.holds(to, value) {
			b.stores = append(b.stores, assignment{to, value})
		}
	}
}

func (b *body) holds(place cell, value graph.ID) bool {
	from, loaded := b.loads[value]
	return loaded && from == place
}

func (c *compiler) accumulate(b *body, buffer int, values []graph.ID) {
	g := c.model.Graph
	totals := g.Inputs(len(values))
	b.load(buffer, totals)
	for i, value := range values {
		totals[i] = g.Apply(graph.Add, totals[i], value)
	}
	b.store(buffer, totals)
}

func (c *compiler) sweep(s system, backward bool) *sweep {
	compiled := &sweep{rows: len(s.carried), byKnots: s.knots != nil}
	compiled.step = c.step(s, nil)
	compiled.terminal = c.kernel(s, func(b *body) {
		c.accumulate(b, totalBuffer, []graph.ID{s.costs[0].terminal, s.costs[1].terminal})
	})
	compiled.obstacle = c.kernel(s, func(b *body) {
		c.accumulate(b, totalBuffer, []graph.ID{s.costs[0].obstacle, s.costs[1].obstacle})
	})
	compiled.grid = c.kernel(s, func(b *body) {
		c.accumulate(b, totalBuffer, []graph.ID{s.costs[0].grid, s.costs[1].grid})
	})
	if c.model.Simulator != nil {
		compiled.input = c.kernel(s, func(b *body) { b.store(outputBuffer, s.input) })
	}
	if backward {
		c.backward(compiled, s)
	}
	return compiled
}

func (c *compiler) step(s system, tape []graph.ID) *kernel.Kernel {
	return c.kernel(s, func(b *body) {
		c.accumulate(b, totalBuffer, []graph.ID{s.costs[0].running, s.costs[1].running})
		b.store(outputBuffer, slices.Concat(s.next, tape))
	})
}

func (c *compiler) backward(compiled *sweep, s system) {
	g := c.model.Graph
	addGradient := func(objective graph.ID) *kernel.Kernel {
		return c.kernel(s, func(b *body) {
			c.accumulate(b, outputBuffer, g.Adjoint([]graph.ID{objective}, []graph.ID{graph.One}, s.variables))
		})
	}
	compiled.terminalBack = addGradient(s.objective.terminal)
	compiled.obstacleBack = addGradient(s.objective.obstacle)
	compiled.gridBack = addGradient(s.objective.grid)
	compiled.stepBack = c.kernel(s, func(b *body) {
		adjoint := g.Inputs(len(s.variables))
		b.load(outputBuffer, adjoint)
		gradient := g.Adjoint(
			append(slices.Clone(s.successors), s.objective.running), append(adjoint, graph.One),
			slices.Concat(s.variables, s.knots))
		b.store(outputBuffer, gradient[:len(s.variables)])
		c.accumulate(b, totalBuffer, gradient[len(s.variables):])
		if !compiled.byKnots {
			compiled.tape, compiled.taped = c.chooseTape(b, s, gradient)
			maps.Copy(b.loads, compiled.taped)
		}
	})
	if len(compiled.tape) > 0 {
		compiled.stepTaped = c.step(s, compiled.tape)
	}
}

func (c *compiler) kernel(s system, define func(*body)) *kernel.Kernel {
	b := &body{loads: map[graph.ID]cell{}}
	b.load(stateBuffer, s.carried)
	b.load(knotBuffer, c.knots)
	b.load(extraBuffer, c.results)
	define(b)
	if len(b.stores) == 0 || c.err != nil {
		return nil
	}
	values := make([]graph.ID, len(b.stores))
	for i, store := range b.stores {
		values[i] = store.value
	}
	values = c.model.Graph.Substitute(values, s.vanishing, make([]graph.ID, len(s.vanishing)))

	l := c.newLowering(b.loads, s.given, values)
	for i, store := range b.stores {
		l.builder.Store(store.to.buffer, store.to.row, l.value(values[i]))
	}
	var compiled *kernel.Kernel
	compiled, c.err = kernel.Compile(l.builder, c.backend)
	return compiled
}
