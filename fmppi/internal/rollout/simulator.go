package rollout

import (
	"math"
	"slices"

	"github.com/fmppi/fmppi/fmppi/internal/graph"
	"github.com/fmppi/fmppi/fmppi/internal/lanes"
)

// Simulator is dynamics that can only be called.
type Simulator interface {
	Step(next, state, input []float64, dt float64)
}

type linearizer interface {
	Linearize(byState, byInput, state, input []float64, dt float64)
}

// addSimulatorInputs gives a model with a Simulator a Next that reads the simulator's results from new inputs:
// the next state, ∂next/∂state and ∂next/∂input. Every pass can then treat it as traced.
func (m *Model) addSimulatorInputs() (results []graph.ID) {
	g := m.Graph
	next := g.Inputs(len(m.State))
	slopes := make([]graph.ID, len(next))
	results = slices.Clone(next)
	for _, variables := range [][]graph.ID{m.State, m.Input} {
		for i := range slopes {
			row := g.Inputs(len(variables))
			results = append(results, row...)
			for j, variable := range variables {
				slopes[i] = g.Apply(graph.Add, slopes[i], g.Apply(graph.Mul, row[j], variable))
			}
		}
	}
	m.Next = make([]graph.ID, len(next))
	for i := range next {
		m.Next[i] = g.Apply(graph.WithSlope, next[i], slopes[i])
	}
	return results
}

// simulatorCaller runs a Simulator for each sample of a tile.
type simulatorCaller struct {
	simulator             Simulator
	states                int
	point, last           []float64 // the state, then the input
	results, next, nudged []float64
}

func newSimulatorCaller(simulator Simulator, states, inputs int) *simulatorCaller {
	return &simulatorCaller{
		simulator: simulator,
		states:    states,
		point:     make([]float64, states+inputs),
		last:      make([]float64, states+inputs),
		results:   make([]float64, states*(1+states+inputs)),
		next:      make([]float64, states),
		nudged:    make([]float64, states),
	}
}

func (c *simulatorCaller) step(results, states, inputs lanes.Table, origin []float64, dt float64, linearize bool) {
	rows := c.states
	if linearize {
		rows = len(c.results)
	}
	for k := range states.Samples {
		for i := range c.states {
			c.point[i] = float64(*states.At(i, k)) + origin[i]
		}
		for i := range inputs.Rows {
			c.point[c.states+i] = float64(*inputs.At(i, k))
		}
		// In the curvature pass every lane is at the same point.
		if k == 0 || !slices.Equal(c.point, c.last) {
			copy(c.last, c.point)
			c.evaluate(origin, dt, linearize)
		}
		for i, value := range c.results[:rows] {
			*results.At(i, k) = float32(value)
		}
	}
}

func (c *simulatorCaller) evaluate(origin []float64, dt float64, linearize bool) {
	n := c.states
	state, input := c.point[:n], c.point[n:]
	for _, value := range c.point {
		// A diverged rollout stays diverged; engines may abort on such a state.
		if math.IsNaN(value) || math.IsInf(value, 0) {
			for i := range c.results {
				c.results[i] = math.NaN()
			}
			return
		}
	}
	c.simulator.Step(c.next, state, input, dt)
	for i := range n {
		c.results[i] = c.next[i] - origin[i]
	}
	if !linearize {
		return
	}
	byState, byInput := c.results[n:][:n*n], c.results[n+n*n:]
	if own, ok := c.simulator.(linearizer); ok {
		own.Linearize(byState, byInput, state, input, dt)
		return
	}
	c.differences(byState, state, dt)
	c.differences(byInput, input, dt)
}

// differences fills the Jacobian by variables, a part of c.point, with forward differences.
// They take half the steps of central ones, and their error is still about that of the float32 rollouts.
func (c *simulatorCaller) differences(jacobian, variables []float64, dt float64) {
	state, input := c.point[:c.states], c.point[c.states:]
	for j, value := range variables {
		h := 1e-7 * max(1, math.Abs(value))
		variables[j] = value + h
		c.simulator.Step(c.nudged, state, input, dt)
		variables[j] = value
		for i := range c.states {
			jacobian[i*len(variables)+j] = (c.nudged[i] - c.next[i]) / h
		}
	}
}
