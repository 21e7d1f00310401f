package rollout

import (
	"slices"

	"github.com/fmppi/fmppi/fmppi/internal/lanes"
)

// Quadratic is the Gauss-Newton model of the cost J about the warm start, along a set of directions d in θ.
type Quadratic struct {
	// Directions has a sample for each direction. The caller fills it.
	Directions lanes.Table

	Cost float64
	// Slopes holds ∂J/∂θ · d for each direction, and Mixed a row of the derivatives of those by x₀ for
	// each of Engine.Relevant. Bends has a column ∂²J/∂θ² · d for each direction.
	Slopes, Mixed, Bends []float64
	// Reach has rows of the derivatives, along each direction, of the explored states at a few times.
	Reach []float64

	explored                []probe
	costs, byState, byKnots lanes.Table
}

// probe is one row of the linearised system at one step.
type probe struct{ step, row int }

// NewQuadratic returns room for the model. The engine must have been compiled with Curvature.
func (e *Engine) NewQuadratic(explored []int) *Quadratic {
	n, steps := e.Dimension(), e.horizon.Steps()
	var probes []probe
	for _, step := range slices.Compact([]int{steps, (5*steps + 5) / 6, (2*steps + 2) / 3}) {
		for row, state := range e.Moving {
			if slices.Contains(explored, state) {
				probes = append(probes, probe{step, len(e.Moving) + row})
			}
		}
	}
	return &Quadratic{
		Directions: lanes.New(n, n),
		Slopes:     make([]float64, n), Mixed: make([]float64, len(e.Relevant)*n), Bends: make([]float64, n*n),
		Reach: make([]float64, len(probes)*n), explored: probes,
		costs: lanes.New(CostRows, n), byState: lanes.New(len(e.Relevant), n), byKnots: lanes.New(n, n),
	}
}

// Fit computes the model. Each lane follows one direction, so it costs as much as a few dozen samples.
func (w *Worker) Fit(q *Quadratic) {
	n := len(q.Slopes)
	q.byKnots.Clear()
	for i := range q.Directions.Tiles() {
		p := &pass{sweep: w.engine.linearised, knots: q.Directions.Tile(i), keep: true, linearize: true}
		w.forward(p, q.costs.Tile(i))
		for r, probe := range q.explored {
			w.table(p, probe.step).ReadRow(q.Reach[r*n+i*lanes.Tile:][:p.knots.Samples], probe.row)
		}
		w.backward(p, q.byState.Tile(i), q.byKnots.Tile(i))
	}
	q.Cost = float64(*q.costs.At(wholeCost, 0))
	q.costs.ReadRow(q.Slopes, costSlope)
	for i := range n {
		q.byKnots.ReadRow(q.Bends[i*n:][:n], i)
	}
	for i := range q.byState.Rows {
		q.byState.ReadRow(q.Mixed[i*n:][:n], i)
	}
}
