package quadruped

import (
	"fmt"

	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/chart"
	"github.com/fmppi/fmppi/internal/sim/study"
)

func init() {
	study.Register(study.Study{
		Name: "quadruped", Robot: "quadruped", Run: compare,
		Summary: "The paper's study: F-MPPI at 50 Hz against plain MPPI at 50 to 500 Hz, on rough ground",
	})
	study.RegisterSubject(study.Subject{
		Robot: "quadruped", Errors: []string{"velocity, mm/s", "yaw rate, mrad/s"}, Failures: "falls",
		Trial: func(setup sim.Setup, seed uint64) (study.Score, error) {
			t, err := runTrial(setup.WithDefaults(rough...), seed)
			return study.Score{Errors: []float64{1e3 * t.Velocity, 1e3 * t.YawRate}, Failed: t.fell, Shrunk: t.shrunk, Replaced: t.replaced}, err
		},
		Unshaped: []string{"solver.sigma=0.12", "solver.min_ess=0.02"}, NoObserver: "observer.bandwidth=0",
	})
}

// trialTime is the length of a trial of the study, s.
const trialTime = 10

type controller struct {
	rate  int
	gains bool
}

// controllers starts with the one that the others are compared with.
var controllers = []controller{{50, true}, {50, false}, {80, false}, {100, false}, {500, false}}

func (c controller) String() string {
	if c.gains {
		return fmt.Sprintf("F-MPPI %d Hz", c.rate)
	}
	return fmt.Sprintf("MPPI %d Hz", c.rate)
}

type trial struct {
	Errors
	fell bool
	time float64
	// These are shares of the gains.
	shrunk, replaced float64
}

var measures = []struct {
	name  string
	value func(trial) float64
}{
	{"Velocity, mm/s", func(t trial) float64 { return 1e3 * t.Velocity }},
	{"Yaw rate, mrad/s", func(t trial) float64 { return 1e3 * t.YawRate }},
	{"Roll and pitch rate, mrad/s", func(t trial) float64 { return 1e3 * t.TiltRate }},
	{"Height, mm", func(t trial) float64 { return 1e3 * t.Height }},
	{"Tilt, mrad", func(t trial) float64 { return 1e3 * t.Tilt }},
}

func compare(c *study.Context) (*study.Report, error) {
	report := &study.Report{Notes: []string{fmt.Sprintf(
		"Mean absolute errors with 95 %% confidence intervals, over trials of %d s. A trial that falls counts until then. "+
			"A difference is taken seed by seed, and is positive where F-MPPI is ahead.", trialTime)}}
	base := c.Setup.WithDefaults(rough...)
	paper := base.WithFile("paper/quadruped.yaml")
	tables := []struct {
		name, title string
		setup       sim.Setup
	}{
		{"recommended", "Recommended settings", base},
		{"paper", "The paper's table", paper},
		// The solver multiplies costs by dt, which the authors' quadruped code does not. The same factor on λ undoes that.
		{"literal", "The paper's table, costs not multiplied by dt", paper.With("solver.temperature=0.02")},
	}
	c.Expect(len(tables) * len(controllers))
	for _, table := range tables {
		var batches [][]trial
		for _, controller := range controllers {
			setup := table.setup.With(fmt.Sprint("rate=", controller.rate), fmt.Sprint("solver.gains=", controller.gains))
			batch, err := study.Trials(c, table.title+", "+controller.String(), func(seed uint64) (trial, error) { return runTrial(setup, seed) })
			if err != nil {
				return nil, err
			}
			batches = append(batches, batch)
		}
		report.Tables = append(report.Tables, tabulate(table.title, batches), differences(table.title, batches))
		report.Figures = append(report.Figures, bars(table.name, table.title, batches))
	}
	return report, nil
}

func runTrial(setup sim.Setup, seed uint64) (trial, error) {
	o, err := NewOperator(setup, seed)
	if err != nil {
		return trial{}, err
	}
	defer o.Close()
	o.Wander(seed, trialTime)
	t := trial{Errors: o.Errors(0), fell: o.Fell, time: o.Time}
	t.shrunk, t.replaced = o.GainShares()
	return t, o.err
}

func newTable(title string) study.Table {
	table := study.Table{Title: title, Columns: []string{"Controller"}}
	for _, measure := range measures {
		table.Columns = append(table.Columns, measure.name)
	}
	return table
}

func fell(t trial) bool { return t.fell }

func tabulate(title string, batches [][]trial) study.Table {
	table := newTable(title)
	table.Columns = append(table.Columns, "Falls", "Time up, s", "Gains shrunk, %", "Gains replaced, %")
	for i, batch := range batches {
		row := []any{controllers[i].String()}
		for _, measure := range measures {
			row = append(row, study.MeanOf(batch, measure.value))
		}
		table.Add(append(row, study.CountOf(batch, fell), study.MeanOf(batch, func(t trial) float64 { return t.time }),
			study.MeanOf(batch, func(t trial) float64 { return 100 * t.shrunk }), study.MeanOf(batch, func(t trial) float64 { return 100 * t.replaced }))...)
	}
	return table
}

func differences(title string, batches [][]trial) study.Table {
	table := newTable(title + ": difference from " + controllers[0].String())
	for i := 1; i < len(batches); i++ {
		row := []any{controllers[i].String()}
		for _, measure := range measures {
			row = append(row, study.MeanDifference(batches[i], batches[0], measure.value))
		}
		table.Add(row...)
	}
	return table
}

func bars(name, title string, batches [][]trial) chart.Figure {
	figure := chart.Figure{Name: name, Title: title + ": mean absolute errors", Columns: 3}
	panel := func(title string, estimate func([]trial) study.Estimate) {
		p := chart.Panel{Title: title}
		for i, batch := range batches {
			color := chart.Grey
			if controllers[i].gains {
				color = chart.Blue
			}
			p.Bars = append(p.Bars, estimate(batch).Bar(controllers[i].String(), color))
		}
		figure.Panels = append(figure.Panels, p)
	}
	for _, measure := range measures {
		panel(measure.name, func(batch []trial) study.Estimate { return study.MeanOf(batch, measure.value) })
	}
	panel("Falls", func(batch []trial) study.Estimate { return study.Estimate{Mean: float64(study.CountOf(batch, fell).N)} })
	return figure
}
