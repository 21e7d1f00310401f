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
	// each of Engine.Relevant. Curvatures has a row ∂²J/∂θ² · d for each direction.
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

// Fit computes the model along one tile of the directions. Each lane follows one direction, so the whole model
// costs as much as a few dozen samples.
func (w *Worker) Fit(q *Quadratic, tile lanes.Span) {
	n, costs, byState, byKnots := len(q.Slopes), q.costs.In(tile), q.byState.In(tile), q.byKnots.In(tile)
	p := &pass{sweep: w.engine.linearised, jacobians: w.engine.jacobians, knots: q.Directions.In(tile), keep: true, linearize: true}
	w.forward(p, costs)
	for r := range q.Probes {
		probe := &q.Probes[r]
		states := w.table(p, probe.step)
		states.ReadRow(probe.Slopes[tile.First:][:tile.Count], len(w.engine.Moving)+probe.row)
		if tile.First == 0 {
			probe.Value = float64(*states.At(probe.row, 0))
		}
	}
	if tile.First == 0 {
		q.Cost = float64(*costs.At(wholeCost, 0))
	}
	byKnots.Clear()
	w.backward(p, byState, byKnots)

	costs.ReadRow(q.Slopes[tile.First:][:tile.Count], costSlope)
	for i := range byState.Rows {
		byState.ReadRow(q.Mixed[i*n+tile.First:][:tile.Count], i)
	}
	for d := range tile.Count {
		byKnots.ReadSample(q.Curvatures[(tile.First+d)*n:][:n], d)
	}
}
