package study

import (
	"encoding/json"
	"fmt"
	"math"
	"strconv"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/sim/chart"
)

// Estimate is the mean of N trials. Mean ± Margin is its 95 % confidence interval by Student's t.
// Margin is NaN for fewer than two trials, and Mean for none.
type Estimate struct {
	Mean, Margin float64
	N            int
}

// Mean estimates the mean from which the values were drawn.
func Mean(values []float64) Estimate {
	e := Estimate{Mean: math.NaN(), Margin: math.NaN(), N: len(values)}
	if e.N > 0 {
		e.Mean = stat.Mean(values, nil)
	}
	if n := float64(e.N); e.N > 1 {
		e.Margin = distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * stat.StdDev(values, nil) / math.Sqrt(n)
	}
	return e
}

// MeanOf estimates the mean of one quantity of the trials.
func MeanOf[T any](trials []T, quantity func(T) float64) Estimate {
	values := make([]float64, len(trials))
	for i, trial := range trials {
		values[i] = quantity(trial)
	}
	return Mean(values)
}

// MeanDifference estimates by how much a quantity is greater in one batch than in another, seed by seed.
func MeanDifference[T any](trials, others []T, quantity func(T) float64) Estimate {
	differences := make([]float64, len(trials))
	for i := range trials {
		differences[i] = quantity(trials[i]) - quantity(others[i])
	}
	return Mean(differences)
}

// Scale returns the estimate in another unit.
func (e Estimate) Scale(factor float64) Estimate {
	return Estimate{e.Mean * factor, e.Margin * math.Abs(factor), e.N}
}

// String gives the mean to three digits or more, and the margin to the same place.
func (e Estimate) String() string {
	if !spatial.Finite(e.Mean) || !spatial.Finite(e.Margin) {
		return Number(e.Mean)
	}
	size := max(math.Abs(e.Mean), e.Margin)
	if size != 0 && (size < 1e-5 || size >= 1e9) {
		return fmt.Sprintf("%.2e ± %.1e", e.Mean, e.Margin)
	}
	return fmt.Sprintf("%.*f ± %.*f", places(size), e.Mean, places(size), e.Margin)
}

// MarshalJSON writes null for what is not finite.
func (e Estimate) MarshalJSON() ([]byte, error) {
	return json.Marshal(map[string]any{"mean": Encodable(e.Mean), "ci95": Encodable(e.Margin), "n": e.N})
}

// Bar returns the estimate as a bar of a chart.
func (e Estimate) Bar(label string, color chart.Color) chart.Bar {
	return chart.Bar{Label: label, Value: e.Mean, Margin: e.Margin, Color: color}
}

// Curve returns an estimate from the result at each x, as points with whiskers.
func Curve[T any](label string, x []float64, results []T, estimate func(T) Estimate) chart.Series {
	s := chart.Series{Label: label, X: x, Style: chart.LinePoints}
	for _, result := range results {
		e := estimate(result)
		s.Y, s.Low, s.High = append(s.Y, e.Mean), append(s.Low, e.Mean-e.Margin), append(s.High, e.Mean+e.Margin)
	}
	return s
}

// Count is how many of some trials had a property.
type Count struct {
	N  int `json:"count"`
	Of int `json:"of"`
}

// CountOf counts the trials that have a property.
func CountOf[T any](trials []T, property func(T) bool) Count {
	c := Count{Of: len(trials)}
	for _, trial := range trials {
		if property(trial) {
			c.N++
		}
	}
	return c
}

func (c Count) String() string { return fmt.Sprintf("%d of %d", c.N, c.Of) }

// Number writes a figure to three digits or more, or a dash for NaN.
func Number(x float64) string {
	switch size := math.Abs(x); {
	case math.IsNaN(x):
		return "–"
	case size != 0 && (size < 1e-5 || size >= 1e9):
		return strconv.FormatFloat(x, 'e', 2, 64)
	default:
		return strconv.FormatFloat(x, 'f', places(size), 64)
	}
}

func places(size float64) int {
	if size == 0 {
		return 0
	}
	return max(0, 2-int(math.Floor(math.Log10(size))))
}

// Encodable returns a value, or nil for a number that JSON cannot hold.
func Encodable(value any) any {
	if x, ok := value.(float64); ok && !spatial.Finite(x) {
		return nil
	}
	return value
}
