package fmppi

import (
	"errors"
	"fmt"
	"slices"

	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/internal/graph"
	"github.com/fmppi/fmppi/fmppi/internal/rollout"
)

func (p *Problem) check() error {
	if err := checkSpace(p.States, p.Inputs, p.Quaternions, p.Angles); err != nil {
		return err
	}
	switch {
	case (p.Dynamics == nil) == (p.Simulator == nil):
		return errors.New("it needs either Dynamics or a Simulator")
	case p.Cost == nil:
		return errors.New("it needs a Cost")
	case (p.ObstacleCost == nil) != (p.ObstacleSize == 0):
		return errors.New("ObstacleCost and ObstacleSize go together")
	case p.GridCost != nil && p.Grids == 0:
		return errors.New("GridCost needs Grids")
	case slices.ContainsFunc(p.Explore, func(i int) bool { return i < 0 || i >= p.States }):
		return fmt.Errorf("Explore is %v, but there are %d states", p.Explore, p.States) //nolint:staticcheck // a field's name
	}
	return errors.Join(
		within("Params", float64(p.Params), 0, maxSpace), within("ObstacleSize", float64(p.ObstacleSize), 0, maxSpace),
		within("Grids", float64(p.Grids), 0, rollout.MaxGrids))
}

// tracer calls a problem's functions on the inputs of a graph.
type tracer struct {
	*rollout.Model
	function string // the one being called
}

// trace records the problem as a graph.
func (p *Problem) trace() (model *rollout.Model, err error) {
	g := graph.New()
	t := tracer{Model: &rollout.Model{
		Graph: g, Simulator: p.Simulator, Dt: g.Inputs(1)[0],
		State: g.Inputs(p.States), Input: g.Inputs(p.Inputs), Params: g.Inputs(p.Params), Obstacle: g.Inputs(p.ObstacleSize),
	}}
	t.AddGrids(p.Grids)
	// A slip in a model, such as an index out of range, must not end a node that is flying with the last one.
	defer func() {
		if cause := recover(); cause != nil {
			model, err = nil, fmt.Errorf("%s: %v", t.function, cause)
		}
	}()
	t.Next = t.vector("Dynamics", p.Dynamics, t.Input, t.State)
	t.Baseline = t.vector("Baseline", p.Baseline, nil, make([]graph.ID, p.Inputs))
	t.Clipped = t.vector("Clip", p.Clip, t.Input, t.Input)
	t.Cost = t.scalar("Cost", p.Cost, t.Input)
	t.TerminalCost = t.scalar("TerminalCost", p.TerminalCost, nil)
	if p.ObstacleCost != nil {
		t.ObstacleCost = t.scalar("ObstacleCost", func(s Stage) expr.Scalar { return p.ObstacleCost(s, t.scalars(t.Obstacle)) }, nil)
	}
	t.GridCost = t.scalar("GridCost", p.GridCost, nil)
	return t.Model, nil
}

func (t *tracer) vector(name string, function func(Stage) []expr.Scalar, input, absent []graph.ID) []graph.ID {
	if function == nil {
		return absent
	}
	t.function = name
	values := function(t.stage(input))
	if len(values) != len(absent) {
		panic(fmt.Sprintf("returned %d values, not %d", len(values), len(absent)))
	}
	ids := make([]graph.ID, len(values))
	for i, value := range values {
		ids[i] = t.Graph.Node(graph.Value(value))
	}
	return ids
}

func (t *tracer) scalar(name string, function func(Stage) expr.Scalar, input []graph.ID) graph.ID {
	if function == nil {
		return graph.Zero
	}
	t.function = name
	return t.Graph.Node(graph.Value(function(t.stage(input))))
}

func (t *tracer) stage(input []graph.ID) Stage {
	stage := Stage{State: t.scalars(t.State), Input: t.scalars(input), Params: t.scalars(t.Params), Dt: expr.Scalar(t.Graph.Value(t.Dt))}
	for _, grid := range t.Grids {
		stage.Grids = append(stage.Grids, grid)
	}
	return stage
}

func (t *tracer) scalars(ids []graph.ID) []expr.Scalar {
	var scalars []expr.Scalar
	for _, id := range ids {
		scalars = append(scalars, expr.Scalar(t.Graph.Value(id)))
	}
	return slices.Clip(scalars)
}
