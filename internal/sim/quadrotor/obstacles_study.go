package quadrotor

import (
	"math"
	"slices"

	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/chart"
	"github.com/fmppi/fmppi/internal/sim/study"
	"gonum.org/v1/gonum/stat"
)

func init() {
	study.Register(study.Study{
		Name: "obstacles", Robot: "quadrotor", Run: studyObstacles,
		Summary: "Cross fields of cylinders and round a wall, with the paper's indicator cost and with barriers added",
	})
}

func studyObstacles(c *study.Context) (*study.Report, error) {
	ours := study.Variant{Label: "recommended: indicator, barrier and sidesteps", Setup: c.Setup.WithDefaults(startInAir...)}
	barrier := ours.With("indicator and barrier", "obstacles.patience=0")
	indicator := barrier.With("indicator alone", "cost.barrier=0")
	paper := study.Variant{Label: "paper's settings", Setup: ours.Setup.WithFile(paperFile)}
	courses := []struct {
		name, title string
		run         func(sim.Setup, uint64) (*sim.Outcome, error)
		variants    []study.Variant
	}{
		{"field", "A field of twelve cylinders, 6 m across", crossField, []study.Variant{paper, indicator, barrier, ours}},
		{"wall", "A wall 2 m wide, halfway along 4 m", roundWall, []study.Variant{indicator, indicator.With("indicator alone, no wide samples", "solver.wide_share=0"), ours}},
	}
	c.Expect(len(courses[0].variants) + len(courses[1].variants))
	report := &study.Report{Notes: []string{
		"A crossing ends within 0.2 m of the goal, and must do so in 30 s with no contact. Contact is with an obstacle or the ground. " +
			"The clearance is the least gap between an obstacle and a disc that covers the propellers. Times are of the crossings that succeeded.",
	}}
	for _, course := range courses {
		table := study.Table{Title: course.title, Columns: []string{"controller", "crossed", "contacts", "time, s", "median time, s", "clearance, m", "step, rad/s"}}
		figure := chart.Figure{Name: course.name, Title: course.title + "; the first seed", Columns: 2}
		for _, v := range course.variants {
			var path chart.Panel
			outcomes, err := study.Trials(c, v.Label, func(seed uint64) (*sim.Outcome, error) {
				outcome, err := course.run(v.Setup, seed)
				if err != nil {
					return nil, err
				}
				if seed == c.FirstSeed {
					path = outcome.Figures[0].Panels[0]
				}
				return &sim.Outcome{Success: outcome.Success, Metrics: outcome.Metrics}, nil
			})
			if err != nil {
				return nil, err
			}
			addCrossings(&table, v.Label, outcomes)
			path.Title = v.Label
			figure.Panels = append(figure.Panels, path)
		}
		report.Tables, report.Figures = append(report.Tables, table), append(report.Figures, figure)
	}
	return report, nil
}

func addCrossings(table *study.Table, label string, outcomes []*sim.Outcome) {
	metric := func(name string) func(*sim.Outcome) float64 {
		return func(o *sim.Outcome) float64 {
			value, _ := o.Metrics[name].(float64)
			return value
		}
	}
	var times []float64
	for _, o := range outcomes {
		if o.Success {
			times = append(times, metric("crossing_time")(o))
		}
	}
	median := math.NaN()
	if slices.Sort(times); len(times) > 0 {
		median = stat.Quantile(0.5, stat.Empirical, times, nil)
	}
	table.Add(label, study.Count{N: len(times), Of: len(outcomes)},
		study.CountOf(outcomes, func(o *sim.Outcome) bool { return o.Metrics["contact"] == true }),
		study.Mean(times), median, study.MeanOf(outcomes, metric("clearance")), study.MeanOf(outcomes, metric("command_step")))
}
