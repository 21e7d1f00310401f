package rollout

import (
	"slices"

	"github.com/fmppi/fmppi/fmppi/internal/graph"
	"github.com/fmppi/fmppi/fmppi/internal/kernel"
	"github.com/fmppi/fmppi/fmppi/internal/lanes"
)

// Options say which passes to compile.
type Options struct {
	Backend              kernel.Backend
	Gradients, Curvature bool
}

// Engine is a compiled model, with the data that all rollouts of one solve share.
type Engine struct {
	*Law
	// Moving lists the states that the dynamics change, and Relevant the rows of a gradient.
	Moving, Relevant []int

	model               *Model
	horizon             *Horizon
	sampled, linearised *sweep
	jacobians           *jacobians
	resultRows          int

	hoisted       *graph.Batch
	mean          []float64
	uniforms      [][]float32 // for each step
	initial       lanes.Table // x₀, then a zero deviation
	state, origin []float64
	obstacles     []float32
}

// Compile differentiates and compiles a model.
func Compile(m *Model, horizon *Horizon, options Options) (*Engine, error) {
	g := m.Graph
	c := &compiler{model: m, backend: options.Backend, dt: m.Dt}
	if horizon.even() {
		c.dt = g.Const(horizon.Dt(0))
	}
	if m.Simulator != nil {
		c.results = m.addSimulatorInputs()
	}
	c.moving, c.relevant = m.classify()
	c.mean, c.basis = g.Inputs(len(m.Input)), g.Inputs(len(horizon.weights[0]))
	c.knots = g.Inputs(len(c.basis) * len(m.Input))

	sampled := c.sampled()
	e := &Engine{
		Law: newLaw(m, newGrids(len(m.Grids))), Moving: c.moving, Relevant: c.relevant,
		model: m, horizon: horizon, resultRows: len(c.results),
		sampled: c.sweep(sampled, options.Gradients),
		mean:    make([]float64, len(m.Input)),
		initial: lanes.NewBlock(2 * len(c.moving)),
		state:   make([]float64, len(m.State)), origin: make([]float64, len(m.State)),
	}
	if options.Curvature && c.err == nil {
		if c.jacobiansPay(e.sampled, e.Dimension()) {
			e.jacobians = c.jacobians(sampled, e.sampled, horizon)
		}
		e.linearised = c.sweep(c.linearised(e.jacobians), true)
	}
	inputs := slices.Concat(m.State, m.Params, c.mean, c.basis, []graph.ID{m.Dt})
	if e.sampled.first = c.firstStep(sampled, e.sampled, e.grids, inputs); c.err != nil {
		return nil, c.err
	}
	e.hoisted = e.grids.program(m, c.uniforms, inputs).Batch(len(horizon.Times))
	for range horizon.Times {
		e.uniforms = append(e.uniforms, make([]float32, len(c.uniforms)))
	}
	return e, nil
}

// Prepare sets the data of a solve, after SetGrids. The state is relative to origin, and samples are relative to theta.
func (e *Engine) Prepare(state, origin, theta []float64, params [][]float64, obstacles []float64) {
	copy(e.state, state)
	copy(e.origin, origin)
	for row, i := range e.Moving {
		e.initial.Fill(row, state[i])
	}
	for step := range e.uniforms {
		e.horizon.Spline(e.mean, theta, step)
		inputs := [][]float64{state, params[step], e.mean, e.horizon.weights[step], {e.horizon.Dt(step)}, e.grids.shapes}
		if e.hoisted.Set(step, inputs...); step == 0 && e.sampled.first != nil {
			e.sampled.first.prepare(inputs...)
		}
	}
	e.hoisted.Run()
	for step, uniforms := range e.uniforms {
		e.hoisted.Round(uniforms, step)
	}
	e.ForgetJacobians()
	e.obstacles = e.obstacles[:0]
	for _, value := range obstacles {
		e.obstacles = append(e.obstacles, float32(value))
	}
}

// Dimension is the length of θ.
func (e *Engine) Dimension() int { return e.horizon.Knots * len(e.model.Input) }

// Flops counts the floating-point operations of one sample's cost, and those that its gradient adds.
// It leaves out ObstacleCost and GridCost.
func (e *Engine) Flops() (forward, backward int) { return e.sampled.flops(e.horizon.Steps()) }

// FitFlops counts those of fitting a Quadratic, likewise. It is 0 without Options.Curvature.
func (e *Engine) FitFlops() int {
	if e.linearised == nil {
		return 0
	}
	forward, backward := e.linearised.flops(e.horizon.Steps())
	flops := e.Dimension() * (forward + backward)
	if j := e.jacobians; j != nil {
		flops += e.horizon.Steps() * (e.sampled.step.Flops() + len(e.Moving)*j.kernel.Flops())
	}
	return flops
}

func (s *sweep) flops(steps int) (forward, backward int) {
	flops := func(k *kernel.Kernel) int {
		if k == nil {
			return 0
		}
		return k.Flops()
	}
	first := s.step
	if s.first != nil {
		first = s.first.plain
	}
	return flops(first) + (steps-1)*flops(s.step) + flops(s.terminal), steps*flops(s.stepBack) + flops(s.terminalBack)
}
