package timing

import (
	"fmt"

	"github.com/fmppi/fmppi/internal/sim/chart"
	"github.com/fmppi/fmppi/internal/sim/study"
)

func init() {
	study.Register(study.Study{
		Name: "timing", Robot: "quadrotor", Seeds: 10, Summary: "The quadrotor's solve time over N and K, with and without gains",
		Run: func(c *study.Context) (*study.Report, error) {
			return report(c, []int{10, 15, 20, 30}, []int{200, 400, 800, 1200, 2400})
		},
	})
}

func report(c *study.Context, horizons, sampleCounts []int) (*study.Report, error) {
	setup := c.Setup.WithDefaultFile("paper/quadrotor.yaml")
	h, err := newHover(setup, 0)
	if err != nil {
		return nil, err
	}
	table := study.Table{Title: "Median solve time", Columns: []string{"N", "K", "ESS", methods[0].name + ", µs"}}
	for _, method := range methods[1:] {
		table.Columns = append(table.Columns, method.name+", µs", method.name+", +%")
	}
	c.Expect(len(horizons) * len(sampleCounts))
	grid := make([][]point, len(horizons))
	for i, horizon := range horizons {
		for _, samples := range sampleCounts {
			p, err := measure(c, setup, horizon, samples)
			if err != nil {
				return nil, err
			}
			grid[i] = append(grid[i], p)
			table.Add(horizon, samples, p.ess(), p.micros(0), p.micros(1), p.overhead(1), p.micros(2), p.overhead(2))
		}
	}
	backend, _ := h.solver.Backend()
	return &study.Report{
		Tables: []study.Table{table}, Figures: []chart.Figure{figure(horizons, sampleCounts, grid)},
		Notes: []string{fmt.Sprintf("Whole solves of params/paper/quadrotor.yaml in hover, on the %s back end. "+
			"Only rollouts that have weight are differentiated, or with solver.neglected_weight = 0.01 the heaviest, which have 99 %% of it, "+
			"or the first few if a fit to their gradients serves for all. "+
			"The methods take turns within each trial, so their ratios hold on a busy machine better than their times do.", backend)},
	}, nil
}

// figure has a row for each horizon, with the times and the overheads.
func figure(horizons, sampleCounts []int, grid [][]point) chart.Figure {
	var counts []float64
	for _, samples := range sampleCounts {
		counts = append(counts, float64(samples))
	}
	colors := [len(methods)]chart.Color{chart.Grey, chart.Orange, chart.Blue}
	var panels []chart.Panel
	for i, horizon := range horizons {
		curve := func(method int, quantity func(point, int) study.Estimate) chart.Series {
			series := study.Curve(methods[method].name, counts, grid[i], func(p point) study.Estimate { return quantity(p, method) })
			series.Color = colors[method]
			return series
		}
		title := fmt.Sprint("N = ", horizon)
		panels = append(panels, chart.Panel{
			Title: title, XLabel: "samples", YLabel: "solve time, µs", LogX: true, LogY: true,
			Series: []chart.Series{curve(0, point.micros), curve(1, point.micros), curve(2, point.micros)},
		}, chart.Panel{
			Title: title, XLabel: "samples", YLabel: "overhead of the gains, %", LogX: true,
			Series: []chart.Series{chart.Level("", counts, 0), curve(1, point.overhead), curve(2, point.overhead)},
		})
	}
	return chart.Figure{Name: "timing", Columns: 2, Panels: panels}
}
