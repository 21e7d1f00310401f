package sim

// GainShares returns the shares of the solves so far whose gain was shrunk, and replaced.
func (w *World) GainShares() (shrunk, replaced float64) {
	solves := float64(max(w.Solves, 1))
	return float64(w.GainsShrunk) / solves, float64(w.GainsReplaced) / solves
}

// WithGainShares adds those shares to a scenario's metrics.
func (w *World) WithGainShares(metrics map[string]any) map[string]any {
	metrics["gains_shrunk"], metrics["gains_replaced"] = w.GainShares()
	return metrics
}
