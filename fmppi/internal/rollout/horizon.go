package rollout

import (
	"math"
	"slices"

	"github.com/fmppi/fmppi/fmppi/spline"
)

// Horizon is the time grid, and the spline on it.
type Horizon struct {
	// Times has the start of each step and the end of the last.
	Times []float64
	Knots int

	// Each step uses a window of the knots: its first knot, and a weight for each.
	first   []int
	weights [][]float64
}

// NewHorizon tabulates a basis of that many knots.
func NewHorizon(times []float64, basis *spline.Basis, knots int) *Horizon {
	h := &Horizon{Times: times, Knots: knots, first: make([]int, len(times)), weights: make([][]float64, len(times))}
	window := 1
	for step := range times {
		weights := make([]float64, knots)
		basis.Weights(weights, float64(step))
		first := slices.IndexFunc(weights, func(w float64) bool { return w != 0 })
		for j, weight := range weights {
			if weight != 0 {
				window = max(window, j-first+1)
			}
		}
		h.first[step], h.weights[step] = first, weights
	}
	for step := range times {
		h.first[step] = min(h.first[step], knots-window)
		h.weights[step] = slices.Clone(h.weights[step][h.first[step]:][:window])
	}
	return h
}

// Steps is N.
func (h *Horizon) Steps() int { return len(h.Times) - 1 }

// Dt returns the length of a step. The terminal cost, at step N, is weighted like the first.
func (h *Horizon) Dt(step int) float64 {
	step %= h.Steps()
	return h.Times[step+1] - h.Times[step]
}

// even reports whether the steps differ in length by rounding alone.
func (h *Horizon) even() bool {
	for step := range h.Steps() {
		if math.Abs(h.Dt(step)-h.Dt(0)) > 1e-12*h.Dt(0) {
			return false
		}
	}
	return true
}

// Spline sets value to the spline through theta, which holds one knot after another, at a step.
func (h *Horizon) Spline(value, theta []float64, step int) {
	weights, window := h.weights[step], theta[h.first[step]*len(value):]
	for i := range value {
		sum := 0.0
		for j, weight := range weights {
			sum += weight * window[j*len(value)+i]
		}
		value[i] = sum
	}
}

// probeSteps returns a few steps that are spread evenly in time, up to the last.
func (h *Horizon) probeSteps() (steps []int) {
	const probes = 5
	for i := range probes {
		step, _ := slices.BinarySearch(h.Times, h.Times[h.Steps()]*(float64(i)+0.8)/probes)
		steps = append(steps, step)
	}
	return slices.Compact(steps)
}
