package rollout

import (
	"slices"

	"github.com/fmppi/fmppi/fmppi/internal/graph"
)

// Rows of a table of costs.
const (
	SmoothCost = iota
	ObstacleCost
	CostRows
)

// In the linearised system the same two rows hold the whole cost's slope along the lane's direction,
// and the whole cost.
const (
	costSlope = SmoothCost
	wholeCost = ObstacleCost
)

// terms are the parts of a cost, each already multiplied by dt.
type terms struct{ running, terminal, obstacle, grid graph.ID }

func termsOf(ids []graph.ID) terms { return terms{ids[0], ids[1], ids[2], ids[3]} }

func (t terms) ids() []graph.ID { return []graph.ID{t.running, t.terminal, t.obstacle, t.grid} }

// system is one step of a sweep over the horizon.
type system struct {
	// Forward: the rows carried from step to step, the input, and what is added to each cost row.
	carried, next, input []graph.ID
	costs                [CostRows]terms

	// Backward: the objective is differentiated by the variables, which become the successors at the
	// next step, and by the knots, if any are given. The vanishing inputs are then set to zero.
	objective                    terms
	variables, successors, knots []graph.ID
	vanishing                    []graph.ID

	// given are the inputs that are the same in every lane, and yet are read from a buffer.
	given map[graph.ID]cell
}

func (m *Model) obstacleCells() map[graph.ID]cell {
	cells := map[graph.ID]cell{}
	for i, id := range m.Obstacle {
		cells[id] = cell{extraBuffer, i}
	}
	return cells
}

// stage is the model with a given value of the spline put in.
type stage struct {
	input, next []graph.ID
	cost        terms
}

func (c *compiler) stage(spline []graph.ID) stage {
	m, g := c.model, c.model.Graph
	_, input := m.policy(spline)
	input = g.Substitute(input, []graph.ID{m.Dt}, []graph.ID{c.dt})
	names, values := append(slices.Clone(m.Input), m.Dt), append(slices.Clone(input), c.dt)
	costs := g.Substitute([]graph.ID{m.Cost, m.TerminalCost, m.ObstacleCost, m.GridCost}, names, values)
	for i, cost := range costs {
		costs[i] = g.Apply(graph.Mul, cost, c.dt)
	}
	return stage{input, g.Substitute(m.Next, names, values), termsOf(costs)}
}

// sampled is the system of a sample's rollout. Its backward sweep gives ∂J/∂x₀.
func (c *compiler) sampled() system {
	s := c.stage(c.spline(c.mean))
	return system{
		carried: entries(c.model.State, c.moving), next: entries(s.next, c.moving), input: s.input,
		costs: [CostRows]terms{
			SmoothCost:   {running: s.cost.running, terminal: s.cost.terminal},
			ObstacleCost: {obstacle: s.cost.obstacle, grid: s.cost.grid},
		},
		objective: s.cost,
		variables: entries(c.model.State, c.relevant), successors: entries(s.next, c.relevant),
		given: c.model.obstacleCells(),
	}
}

// linearised is the warm start's rollout with its derivative, along the direction that a lane's knots
// give. Its backward sweep gives the Gauss-Newton Hessian times that direction, by knots and by x₀.
func (c *compiler) linearised(j *jacobians) system {
	m, g := c.model, c.model.Graph
	s := c.stage(c.mean)
	deviation := g.Inputs(len(m.State))
	inputs := slices.Concat(m.State, c.mean)
	direction := slices.Concat(deviation, c.spline(make([]graph.ID, len(c.mean))))
	given, nextDeviation := m.obstacleCells(), slices.Clone(deviation)
	if j == nil {
		nextDeviation = g.Tangent(s.next, inputs, direction)
	} else {
		moved := j.times(g, slices.Concat(entries(deviation, c.relevant), direction[len(deviation):]))
		for row, i := range c.moving {
			s.next[i], nextDeviation[i] = j.next[row], moved[row]
		}
		j.addCells(given)
	}

	halfCurvature := s.cost.ids()
	for i, cost := range halfCurvature {
		halfCurvature[i] = g.Apply(graph.Mul, g.Const(0.5), g.Curvature(cost, inputs, direction))
	}
	var vanishing []graph.ID
	for i, id := range deviation {
		if !slices.Contains(c.moving, i) {
			vanishing = append(vanishing, id)
		}
	}
	return system{
		carried: slices.Concat(entries(m.State, c.moving), entries(deviation, c.moving)),
		next:    slices.Concat(entries(s.next, c.moving), entries(nextDeviation, c.moving)),
		input:   s.input,
		costs: [CostRows]terms{
			costSlope: termsOf(g.Tangent(s.cost.ids(), inputs, direction)),
			wholeCost: s.cost,
		},
		objective: termsOf(halfCurvature),
		variables: entries(deviation, c.relevant), successors: entries(nextDeviation, c.relevant),
		knots: c.knots, vanishing: vanishing, given: given,
	}
}

// spline returns base plus the spline through a lane's knots.
func (c *compiler) spline(base []graph.ID) []graph.ID {
	g, value := c.model.Graph, slices.Clone(base)
	for j, knot := range c.knots {
		i := j % len(value)
		value[i] = g.Apply(graph.Add, value[i], g.Apply(graph.Mul, c.basis[j/len(value)], knot))
	}
	return value
}

func entries(ids []graph.ID, indices []int) []graph.ID {
	picked := make([]graph.ID, len(indices))
	for i, index := range indices {
		picked[i] = ids[index]
	}
	return picked
}
