package rollout

import "github.com/fmppi/fmppi/fmppi/internal/lanes"

// Quadratic is the Gauss-Newton model of the cost J about the warm start.
type Quadratic struct {
	Cost float64
	// Gradient is ∂J/∂θ, Hessian is ∂²J/∂θ², and Mixed has a row ∂²J/∂θ∂x₀ for each of Engine.Relevant.
	Gradient, Hessian, Mixed []float64

	directions, costs, byState, byKnots lanes.Table
}

// NewQuadratic returns room for the model. The engine must have been compiled with Curvature.
func (e *Engine) NewQuadratic() *Quadratic {
	n := e.Dimension()
	q := &Quadratic{
		Gradient: make([]float64, n), Hessian: make([]float64, n*n), Mixed: make([]float64, len(e.Relevant)*n),
		directions: lanes.New(n, n), costs: lanes.New(CostRows, n),
		byState: lanes.New(len(e.Relevant), n), byKnots: lanes.New(n, n),
	}
	for j := range n {
		*q.directions.At(j, j) = 1
	}
	return q
}

// Fit computes the model. Each lane follows one entry of θ, so it costs as much as a few dozen samples.
func (w *Worker) Fit(q *Quadratic) {
	q.byKnots.Clear()
	for i := range q.directions.Tiles() {
		p := pass{sweep: w.engine.linearised, knots: q.directions.Tile(i), keep: true, linearize: true}
		w.forward(p, q.costs.Tile(i))
		w.backward(p, q.byState.Tile(i), q.byKnots.Tile(i))
	}
	q.Cost = float64(*q.costs.At(wholeCost, 0))
	n := len(q.Gradient)
	for j := range n {
		q.Gradient[j] = float64(*q.costs.At(costSlope, j))
		for i := range j + 1 {
			entry := (float64(*q.byKnots.At(i, j)) + float64(*q.byKnots.At(j, i))) / 2
			q.Hessian[i*n+j], q.Hessian[j*n+i] = entry, entry
		}
		for i := range q.byState.Rows {
			q.Mixed[i*n+j] = float64(*q.byState.At(i, j))
		}
	}
}
