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
	states []lanes.Table // after each step

	caller  *caller
	inputs  lanes.Table
	results []lanes.Table // the simulator's, for each step
}

// NewWorker returns a worker for the engine.
func (e *Engine) NewWorker() *Worker {
	w := &Worker{engine: e, results: make([]lanes.Table, e.horizon.Steps())}
	rows := e.sampled.rows
	if e.linearised != nil {
		rows = e.linearised.rows
	}
	for step := range w.results {
		w.states = append(w.states, lanes.New(rows, lanes.Tile))
		w.results[step] = lanes.New(e.resultRows, lanes.Tile)
	}
	if m := e.model; m.Simulator != nil {
		w.caller = newCaller(m.Simulator, len(m.State), len(m.Input))
		w.inputs = lanes.New(len(m.Input), lanes.Tile)
	}
	return w
}

// Costs rolls the samples out, and fills their costs.
func (w *Worker) Costs(costs, knots lanes.Table) {
	w.forward(pass{sweep: w.engine.sampled, knots: knots}, costs)
}

// Gradients is Costs, and also fills ∂J/∂x₀ with a row for each of Engine.Relevant.
func (w *Worker) Gradients(gradients, costs, knots lanes.Table) {
	p := pass{sweep: w.engine.sampled, knots: knots, keep: true, linearize: true}
	w.forward(p, costs)
	w.backward(p, gradients, lanes.Table{})
}

// Paths is Costs, and also writes to states the whole state at each time, for one sample after another.
// It is relative to the origin.
func (w *Worker) Paths(states []float64, costs, knots lanes.Table) {
	e := w.engine
	p := pass{sweep: e.sampled, knots: knots, keep: true}
	w.forward(p, costs)
	for k := range knots.Samples {
		for step := range e.horizon.Times {
			copy(states, e.state)
			if step > 0 {
				table := w.table(p, step)
				for row, i := range e.Moving {
					states[i] = float64(*table.At(row, k))
				}
			}
			states = states[len(e.state):]
		}
	}
}

// pass is one run of a sweep over a tile.
type pass struct {
	*sweep
	knots lanes.Table
	// keep stores every state, where two tables would do; linearize asks a simulator for derivatives.
	keep, linearize bool
}

// table returns the states at a step after the first.
func (w *Worker) table(p pass, step int) lanes.Table {
	slot := step - 1
	if !p.keep {
		slot %= 2
	}
	return lanes.Table{Data: w.states[slot].Data, Rows: p.rows, Samples: p.knots.Samples}
}

func (w *Worker) state(p pass, step int) kernel.Buffer {
	if step == 0 {
		return w.engine.initial.Shared()
	}
	return w.table(p, step).Each()
}

func (w *Worker) forward(p pass, costs lanes.Table) {
	steps := w.engine.horizon.Steps()
	costs.First(p.knots.Samples).Clear()
	for step := range steps {
		if w.caller != nil {
			w.simulate(p, step)
		}
		w.run(p.step, p, step, w.state(p, step+1), costs.Each(), w.results[step].Each())
		w.eachObstacle(p.obstacle, p, step+1, kernel.Buffer{}, costs.Each())
	}
	w.run(p.terminal, p, steps, kernel.Buffer{}, costs.Each(), kernel.Buffer{})
}

func (w *Worker) backward(p pass, byState, byKnots lanes.Table) {
	steps := w.engine.horizon.Steps()
	byState.First(p.knots.Samples).Clear()
	w.run(p.terminalBack, p, steps, byState.Each(), kernel.Buffer{}, kernel.Buffer{})
	for step := steps - 1; step >= 0; step-- {
		w.eachObstacle(p.obstacleBack, p, step+1, byState.Each(), kernel.Buffer{})
		var window kernel.Buffer
		if p.byKnots {
			window = w.window(byKnots, step)
		}
		w.run(p.stepBack, p, step, byState.Each(), window, w.results[step].Each())
	}
}

func (w *Worker) eachObstacle(k *kernel.Kernel, p pass, step int, output, total kernel.Buffer) {
	size := len(w.engine.model.Obstacle)
	for rest := w.engine.obstacles; k != nil && len(rest) > 0; rest = rest[size:] {
		w.run(k, p, step, output, total, kernel.Buffer{Data: rest})
	}
}

func (w *Worker) run(k *kernel.Kernel, p pass, step int, output, total, extra kernel.Buffer) {
	if k != nil {
		k.Run(&w.Scratch, p.knots.Blocks(),
			w.state(p, step), kernel.Buffer{Data: w.engine.uniforms[step]}, output, total, w.window(p.knots, step), extra)
	}
}

// window returns the knots that a step depends on.
func (w *Worker) window(knots lanes.Table, step int) kernel.Buffer {
	return knots.From(w.engine.horizon.first[step] * len(w.engine.model.Input))
}

func (w *Worker) simulate(p pass, step int) {
	e := w.engine
	w.run(p.input, p, step, w.inputs.Each(), kernel.Buffer{}, kernel.Buffer{})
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
	w.caller.step(w.results[step], states, w.inputs, e.origin, e.horizon.Dt(step), p.linearize)
}
