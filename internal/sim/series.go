package sim

import "github.com/fmppi/fmppi/internal/sim/chart"

// Series returns a quantity over time, for a chart.
func (t *Trace) Series(label string, quantity func(*Sample) float64) chart.Series {
	return chart.Series{Label: label, X: t.Times(), Y: t.Column(quantity)}
}
