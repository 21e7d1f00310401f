// Package rollout compiles a traced problem, and runs it for many samples at once: forward for the
// costs, backward for their gradients, and linearised for the cost's curvature.
package rollout

import (
	"slices"

	"github.com/fmppi/fmppi/fmppi/internal/graph"
)

// Model is a problem as a graph.
type Model struct {
	Graph *graph.Graph

	// The graph's inputs.
	State, Input, Params, Obstacle []graph.ID
	Dt                             graph.ID
	Grids                          []Lattice

	// Baseline, TerminalCost, ObstacleCost and GridCost do not depend on Input. The costs are per second.
	Baseline, Clipped, Next                    []graph.ID
	Cost, TerminalCost, ObstacleCost, GridCost graph.ID

	// Simulator, if set, stands in for Next.
	Simulator Simulator
}

// policy returns π for a value of the spline, before and after clipping.
func (m *Model) policy(spline []graph.ID) (unclipped, input []graph.ID) {
	for i, value := range spline {
		unclipped = append(unclipped, m.Graph.Apply(graph.Add, value, m.Baseline[i]))
	}
	return unclipped, m.Graph.Substitute(m.Clipped, m.Input, unclipped)
}

// classify returns the states that the dynamics change, and those that a cost can depend on.
// The others are the same in every sample, and need no lanes.
func (m *Model) classify() (moving, relevant []int) {
	outputs := slices.Concat(m.Baseline, m.Clipped, []graph.ID{m.Cost, m.TerminalCost, m.ObstacleCost, m.GridCost})
	for i, next := range m.Next {
		if next != m.State[i] {
			moving = append(moving, i)
			outputs = append(outputs, next, m.State[i])
		}
	}
	used := m.Graph.Reachable(outputs)
	for i, state := range m.State {
		if used[state] {
			relevant = append(relevant, i)
		}
	}
	return moving, relevant
}

// Law evaluates the policy π and the dynamics at single points, in float64.
type Law struct {
	input, jacobians, clip, dynamics *graph.Program
	inputs                           int
	simulator                        Simulator
	grids                            *grids
	results, absolute, next          []float64
}

func newLaw(m *Model, grids *grids) *Law {
	g := m.Graph
	spline := g.Inputs(len(m.Input))
	unclipped, input := m.policy(spline)
	var bySpline, byState []graph.ID
	for _, u := range input {
		bySpline = append(bySpline, g.Adjoint([]graph.ID{u}, []graph.ID{graph.One}, spline)...)
		byState = append(byState, g.Adjoint([]graph.ID{u}, []graph.ID{graph.One}, m.State)...)
	}
	program := func(outputs, second []graph.ID) *graph.Program {
		return grids.program(m, outputs, slices.Concat(m.State, second, m.Params, []graph.ID{m.Dt}))
	}
	l := &Law{
		input:     program(slices.Concat(input, unclipped), spline),
		jacobians: program(slices.Concat(bySpline, byState), spline),
		clip:      program(m.Clipped, m.Input),
		inputs:    len(input),
		simulator: m.Simulator,
		grids:     grids,
		results:   make([]float64, len(bySpline)+len(byState)),
		absolute:  make([]float64, len(m.State)),
		next:      make([]float64, len(m.State)),
	}
	if m.Simulator == nil {
		l.dynamics = program(m.Next, m.Input)
	}
	return l
}

// Inputs evaluates π at several points.
type Inputs struct {
	batch  *graph.Batch
	grids  *grids
	inputs int
}

// NewInputs returns room for that many points. All that come from one Law serve one goroutine.
func (l *Law) NewInputs(points int) *Inputs { return &Inputs{l.input.Batch(points), l.grids, l.inputs} }

// Set sets one point.
func (in *Inputs) Set(point int, state, spline, params []float64, dt float64) {
	in.batch.Set(point, state, spline, params, []float64{dt}, in.grids.shapes)
}

// Run evaluates all points.
func (in *Inputs) Run() { in.batch.Run() }

// Input returns one input at each point, after and before clipping.
func (in *Inputs) Input(i int) (clipped, unclipped []float64) {
	return in.batch.Output(i), in.batch.Output(in.inputs + i)
}

// Jacobians returns ∂π/∂spline and ∂π/∂state. The slices are valid until the next call on l.
func (l *Law) Jacobians(state, spline, params []float64, dt float64) (bySpline, byState []float64) {
	l.jacobians.Run(l.results, state, spline, params, []float64{dt}, l.grids.shapes)
	n := len(spline)
	return l.results[:n*n], l.results[n*n:][:n*len(state)]
}

// Advance clips the input and moves the state, which is relative to origin, on by dt.
func (l *Law) Advance(state, origin, input, params []float64, dt float64) {
	l.clip.Run(input, state, input, params, []float64{dt}, l.grids.shapes)
	if l.simulator == nil {
		l.dynamics.Run(state, state, input, params, []float64{dt}, l.grids.shapes)
		return
	}
	for i := range state {
		l.absolute[i] = state[i] + origin[i]
	}
	l.simulator.Step(l.next, l.absolute, input, dt)
	for i := range state {
		state[i] = l.next[i] - origin[i]
	}
}
