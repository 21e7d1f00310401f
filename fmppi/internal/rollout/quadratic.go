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
	Slopes, Mixed, Curvatures []float64
	// Probes are the explored states at a few times, in order of time.
	Probes []Probe

	costs, byState, byKnots lanes.Table
}

// Probe is one entry of the state at one time.
type Probe struct {
	State int
	Time  float64
	// Value is the warm start's, and Slopes its derivative along each direction.
	Value  float64
	Slopes []float64

	step, row int
}

// NewQuadratic returns room for the model. The engine must have been compiled with Curvature.
func (e *Engine) NewQuadratic(explored []int) *Quadratic {
	n := e.Dimension()
	var probes []Probe
	for _, step := range e.horizon.probeSteps() {
		for row, state := range e.Moving {
			if slices.Contains(explored, state) {
				probes = append(probes, Probe{State: state, Time: e.horizon.Times[step], Slopes: make([]float64, n), step: step, row: row})
			}
		}
	}
	return &Quadratic{
		Directions: lanes.New(n, n),
		Slopes:     make([]float64, n), Mixed: make([]float64, len(e.Relevant)*n), Curvatures: make([]float64, n*n),
		Probes: probes,
		costs:  lanes.New(CostRows, n), byState: lanes.New(len(e.Relevant), n), byKnots: lanes.New(n, n),
	}
}

// Fit computes the model. Each lane follows one direction, so it costs as much as a few dozen samples.
func (w *Worker) Fit(q *Quadratic) {
	n := len(q.Slopes)
	q.byKnots.Clear()
	for i := range q.Directions.Tiles() {
		p := &pass{sweep: w.engine.linearised, knots: q.Directions.Tile(i), keep: true, linearize: true}
		w.forward(p, q.costs.Tile(i))
		for r, probe := range q.Probes {
			states := w.table(p, probe.step)
			q.Probes[r].Value = float64(*states.At(probe.row, 0))
			states.ReadRow(probe.Slopes[i*lanes.Tile:][:p.knots.Samples], len(w.engine.Moving)+probe.row)
		}
		w.backward(p, q.byState.Tile(i), q.byKnots.Tile(i))
	}
	q.Cost = float64(*q.costs.At(wholeCost, 0))
	q.costs.ReadRow(q.Slopes, costSlope)
	for i := range n {
		q.byKnots.ReadRow(q.Curvatures[i*n:][:n], i)
	}
	for i := range q.byState.Rows {
		q.byState.ReadRow(q.Mixed[i*n:][:n], i)
	}
}
