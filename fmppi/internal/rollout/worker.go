package rollout

import (
	"github.com/fmppi/fmppi/fmppi/internal/kernel"
	"github.com/fmppi/fmppi/fmppi/internal/lanes"
)

// Worker is the memory in which one thread runs rollouts, a tile at a time.
// In its methods, knots holds each sample's Δθ.
type Worker struct {
	Scratch kernel.Scratch

	engine *Engine
	states [][]float32 // after each step, with the tape of that step
	taped  int         // the number of samples whose tapes are kept at once

	spareCosts lanes.Table

	simulatorCaller *simulatorCaller
	inputs          lanes.Table
	results         []lanes.Table // the simulator's, for each step
}

// NewWorker returns a worker for the engine.
func (e *Engine) NewWorker() *Worker {
	w := &Worker{Scratch: kernel.NewScratch(), engine: e, spareCosts: lanes.NewBlock(CostRows), results: make([]lanes.Table, e.horizon.Steps())}
	rows, tapedRows := e.sampled.rows, e.sampled.rows+len(e.sampled.tape)
	if e.linearised != nil {
		rows = max(rows, e.linearised.rows)
	}
	const cachedRows = 8192 // half a megabyte, which most second-level caches hold
	w.taped = min(max(1, cachedRows/max(1, tapedRows*len(w.results)))*kernel.Lanes, lanes.Tile)
	for step := range w.results {
		w.states = append(w.states, kernel.Alloc(max(rows*lanes.Tile, tapedRows*w.taped)))
		w.results[step] = lanes.New(e.resultRows, lanes.Tile)
	}
	if m := e.model; m.Simulator != nil {
		w.simulatorCaller = newSimulatorCaller(m.Simulator, len(m.State), len(m.Input))
		w.inputs = lanes.New(len(m.Input), lanes.Tile)
	}
	return w
}

// Costs rolls the samples out, and fills their costs.
func (w *Worker) Costs(costs, knots lanes.Table) {
	w.forward(&pass{sweep: w.engine.sampled, knots: knots}, costs)
}

// Gradients is Costs, and also fills ∂J/∂x₀ with a row for each of Engine.Relevant.
func (w *Worker) Gradients(gradients, costs, knots lanes.Table) {
	for first := 0; first < knots.Samples; first += w.taped {
		some := lanes.Span{First: first, Count: min(w.taped, knots.Samples-first)}
		p := &pass{sweep: w.engine.sampled, knots: knots.In(some), keep: true, linearize: true}
		w.forward(p, costs.In(some))
		w.backward(p, gradients.In(some), lanes.Table{})
	}
}

// Paths is Costs, and also writes to states the whole state at each time, for one sample after another.
// It is relative to the origin.
func (w *Worker) Paths(states []float64, costs, knots lanes.Table) {
	e := w.engine
	p := &pass{sweep: e.sampled, knots: knots, keep: true}
	w.forward(p, costs)
	for k := range knots.Samples {
		for step := range e.horizon.Times {
			copy(states, e.state)
			if step > 0 {
				table := w.state(p, step)
				column := table.Data[k/kernel.Lanes*table.Stride+k%kernel.Lanes:]
				for row, i := range e.Moving {
					states[i] = float64(column[row*kernel.Lanes])
				}
			}
			states = states[len(e.state):]
		}
	}
}

// pass is one run of a sweep over a tile.
type pass struct {
	*sweep
	knots     lanes.Table
	jacobians *jacobians
	// keep stores every state, where two tables would do. With linearize a backward sweep follows:
	// it needs the tape, and a simulator's derivatives.
	keep, linearize bool
}

// operands are a kernel's buffers. A sweep changes them in place: copies would cost a tenth of a rollout.
type operands [bufferCount]kernel.Buffer

// state returns the states at a step.
func (w *Worker) state(p *pass, step int) kernel.Buffer {
	if step == 0 {
		return kernel.Buffer{Data: w.engine.initial.Data}
	}
	slot, rows := step-1, p.rows
	if !p.keep {
		slot &= 1
	}
	if p.linearize {
		rows += len(p.tape)
	}
	return kernel.Buffer{Data: w.states[slot], Stride: rows * kernel.Lanes}
}

// table returns the states at a step after the first.
func (w *Worker) table(p *pass, step int) lanes.Table {
	state := w.state(p, step)
	return lanes.Table{Data: state.Data, Rows: state.Stride / kernel.Lanes, Samples: p.knots.Samples}
}

// bindOperands points the operands at a step's state, uniform values and knots.
func (w *Worker) bindOperands(o *operands, p *pass, step int) {
	o[stateBuffer] = w.state(p, step)
	o[uniformBuffer].Data = w.engine.uniforms[step]
	o[knotBuffer] = w.window(&p.knots, step)
}

func (w *Worker) forward(p *pass, costs lanes.Table) {
	costs.First(p.knots.Samples).Clear()
	samples := p.knots.Samples
	o := &operands{totalBuffer: costs.Each()}
	w.bindGrids(o)
	w.bindOperands(o, p, 0)
	for step := range w.engine.horizon.Steps() {
		if w.simulatorCaller != nil {
			w.simulate(o, p, step)
		}
		o[outputBuffer] = w.state(p, step+1)
		p.jacobians.bind(o, step)
		w.advance(o, p, step)
		w.bindOperands(o, p, step+1)
		w.eachObstacle(p.obstacle, samples, o)
		w.onGrids(p.grid, samples, o)
	}
	w.run(p.terminal, samples, o)
}

func (w *Worker) advance(o *operands, p *pass, step int) {
	plain, taping := p.step, p.tapingStep()
	if step == 0 && p.first != nil {
		plain, taping, o[uniformBuffer].Data = p.first.plain, p.first.taping, p.first.uniforms
	}
	if p.linearize {
		plain = taping
	}
	w.run(plain, p.knots.Samples, o)
}

func (w *Worker) backward(p *pass, byState, byKnots lanes.Table) {
	byState.First(p.knots.Samples).Clear()
	steps, samples := w.engine.horizon.Steps(), p.knots.Samples
	o := &operands{outputBuffer: byState.Each()}
	w.bindGrids(o)
	w.bindOperands(o, p, steps)
	w.run(p.terminalBack, samples, o)
	for step := steps - 1; step >= 0; step-- {
		w.eachObstacle(p.obstacleBack, samples, o)
		w.onGrids(p.gridBack, samples, o)
		o[tapeBuffer] = w.state(p, step+1)
		w.bindOperands(o, p, step)
		if p.byKnots {
			o[totalBuffer] = w.window(&byKnots, step)
		}
		if w.simulatorCaller != nil {
			o[extraBuffer] = w.results[step].Each()
		}
		p.jacobians.bind(o, step)
		w.run(p.stepBack, samples, o)
	}
}

func (w *Worker) eachObstacle(k *kernel.Kernel, samples int, o *operands) {
	for rest := w.engine.obstacles; k != nil && len(rest) > 0; rest = rest[len(w.engine.model.Obstacle):] {
		o[extraBuffer] = kernel.Buffer{Data: rest}
		w.run(k, samples, o)
	}
}

func (w *Worker) bindGrids(o *operands) {
	for i, values := range w.engine.grids.values {
		o[gridBuffers+i].Data = values
	}
}

// onGrids runs a kernel of GridCost, unless every grid is empty.
func (w *Worker) onGrids(k *kernel.Kernel, samples int, o *operands) {
	if w.engine.grids.filled {
		w.run(k, samples, o)
	}
}

func (w *Worker) run(k *kernel.Kernel, samples int, o *operands) {
	if k != nil {
		k.RunLanes(&w.Scratch, samples, o[:]...)
	}
}

// window returns the knots that a step depends on.
func (w *Worker) window(knots *lanes.Table, step int) kernel.Buffer {
	first := w.engine.horizon.first[step] * len(w.engine.model.Input)
	return kernel.Buffer{Data: knots.Data[first*kernel.Lanes:], Stride: knots.Rows * kernel.Lanes}
}

// simulate calls the simulator, and points the operands at its results.
func (w *Worker) simulate(o *operands, p *pass, step int) {
	e := w.engine
	o[outputBuffer] = w.inputs.Each()
	w.run(p.input, p.knots.Samples, o)
	var states lanes.Table
	if step > 0 {
		states = w.table(p, step)
	} else {
		// The table that the step is about to fill can hold x₀ meanwhile.
		states = w.table(p, 1)
		for block := range states.Blocks() {
			for row := range e.Moving {
				*states.Row(row, block) = *e.initial.Row(row, 0)
			}
		}
	}
	w.simulatorCaller.step(w.results[step], states, w.inputs, e.origin, e.horizon.Dt(step), p.linearize)
	o[extraBuffer] = w.results[step].Each()
}
