package render

import (
	"math"
	"strconv"

	"gonum.org/v1/plot"
)

// span is the range of the data along one axis.
type span struct {
	low, high float64
	log       bool
}

func newSpan(log bool) span { return span{math.Inf(1), math.Inf(-1), log} }

// drawable leaves out what is so large that a range round it would overflow.
func drawable(x float64, log bool) bool { return math.Abs(x) < 1e100 && (!log || x > 1e-100) }

func (s *span) add(values ...float64) {
	for _, x := range values {
		if drawable(x, s.log) {
			s.low, s.high = min(s.low, x), max(s.high, x)
		}
	}
}

// padded returns the range with a share more at each end. It is never empty.
func (s span) padded(share float64) (low, high float64) {
	low, high = s.low, s.high
	if low > high {
		low, high = 1, 1
	}
	if s.log {
		factor := max(math.Pow(high/low, share), 1.05)
		return low / factor, high * factor
	}
	pad := share * (high - low)
	if pad <= 1e-9*math.Abs(high) {
		pad = max(0.05*math.Abs(high), 1e-3)
	}
	return low - pad, high + pad
}

// linearTicks marks about six multiples of 1, 2 or 5 times a power of ten.
func linearTicks(low, high float64) (ticks []plot.Tick) {
	rough := (high - low) / 7
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, factor := range []float64{1, 2, 5, 10} {
		if step*factor >= rough {
			step *= factor
			break
		}
	}
	for i := range 8 {
		if x := (math.Ceil(low/step) + float64(i)) * step; x <= high {
			ticks = append(ticks, tickAt(x))
		}
	}
	return ticks
}

// logTicks marks the powers of ten, and 2 and 5 times them where there is room.
func logTicks(low, high float64) (ticks []plot.Tick) {
	decades, factors := math.Log10(high/low), []float64{1}
	if decades < 0.8 {
		return linearTicks(low, high)
	}
	if decades < 3 {
		factors = []float64{1, 2, 5}
	}
	for power := math.Floor(math.Log10(low)); power <= math.Log10(high); power += math.Ceil(decades / 8) {
		for _, factor := range factors {
			if x := factor * math.Pow(10, power); x >= low && x <= high {
				ticks = append(ticks, tickAt(x))
			}
		}
	}
	return ticks
}

func tickAt(x float64) plot.Tick {
	return plot.Tick{Value: x, Label: strconv.FormatFloat(x, 'g', 10, 64)}
}
