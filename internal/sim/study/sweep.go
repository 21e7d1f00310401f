package study

import (
	"fmt"
	"math"

	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/chart"
)

// Sweep is a parameter, and the values at which a controller runs with its gain and without.
type Sweep struct {
	// Name and Unit label the values.
	Name, Unit string
	Values     []float64
	// Assignment is a format that makes an assignment of a value, such as "rate=%g".
	Assignment string
	Log        bool
}

// RateSweep sweeps the planner's rate.
func RateSweep(rates ...float64) Sweep {
	return Sweep{Name: "Planner's rate", Unit: "Hz", Values: rates, Assignment: "rate=%g", Log: true}
}

// Sweep reports the means and the differences along each sweep, with a column of panels for each.
func (p Comparison[T]) Sweep(c *Context, setup sim.Setup, sweeps ...Sweep) (*Report, error) {
	total := 0
	for _, sweep := range sweeps {
		total += 2 * len(sweep.Values)
	}
	c.Expect(total)
	report := &Report{Notes: []string{"A difference is taken seed by seed, and is positive where F is ahead. " +
		"A trial that fails is left out of the means, and a curve has a point only where at least a third of the trials succeed."}}
	figure := chart.Figure{Name: "sweep", Columns: len(sweeps), Panels: make([]chart.Panel, len(sweeps)*(len(p.Measures)+1))}
	for column, sweep := range sweeps {
		var all, with, without []Batch[T]
		differences := p.table(sweep.Name+": difference from the same with F", pairsColumn)
		for _, value := range sweep.Values {
			label := fmt.Sprintf("%g %s", value, sweep.Unit)
			v := Variant{label + ", with F", setup.With(fmt.Sprintf(sweep.Assignment, value), "solver.gains=true")}
			pair, err := p.Run(c, v, v.With(label+", without F", "solver.gains=false"))
			if err != nil {
				return nil, err
			}
			all, with, without = append(all, pair...), append(with, pair[0]), append(without, pair[1])
			differences.Add(p.difference(pair[1], pair[0])...)
		}
		report.Tables = append(report.Tables, p.Means(sweep.Name, all...), differences)
		for row, panel := range p.panels(sweep, with, without) {
			figure.Panels[row*len(sweeps)+column] = panel
		}
	}
	report.Figures = []chart.Figure{figure}
	return report, nil
}

func (p Comparison[T]) panels(sweep Sweep, with, without []Batch[T]) (panels []chart.Panel) {
	add := func(title string, estimate func(Batch[T]) Estimate) {
		panels = append(panels, chart.Panel{Title: title, XLabel: sweep.Name + ", " + sweep.Unit, LogX: sweep.Log, Series: []chart.Series{
			Curve("with F", sweep.Values, with, estimate), Curve("without F", sweep.Values, without, estimate),
		}})
	}
	for i, measure := range p.Measures {
		add(measure.Name, func(batch Batch[T]) Estimate {
			if survivors := p.survivors(batch); 3*len(survivors) >= len(batch.Trials) {
				return MeanOf(survivors, measure.Value)
			}
			return Estimate{Mean: math.NaN()}
		})
		panels[i].LogY = true
	}
	add(p.Failures+", %", func(batch Batch[T]) Estimate {
		return Estimate{Mean: 100 * float64(CountOf(batch.Trials, p.Failed).N) / float64(len(batch.Trials))}
	})
	return panels
}
