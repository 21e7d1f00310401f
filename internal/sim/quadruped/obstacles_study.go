package quadruped

import (
	"fmt"
	"math"

	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/chart"
	"github.com/fmppi/fmppi/internal/sim/study"
)

func init() {
	study.Register(study.Study{
		Name: "quadruped-obstacles", Robot: "quadruped", Seeds: 20, Run: studyObstacles,
		Summary: "Walk through a field, round a wall and through a doorway by a depth camera alone, on flat and rough ground",
	})
}

func studyObstacles(c *study.Context) (*study.Report, error) {
	grounds := []study.Variant{{Label: "flat", Setup: c.Setup}, {Label: "rough", Setup: c.Setup.WithDefaults(rough...)}}
	table := study.Table{Title: "By a depth camera alone", Columns: []string{"course", "ground", "arrived", "contacts", "falls", "least clearance, m", "time, s"}}
	figure := chart.Figure{Name: "paths", Title: "The first seed, with the hips each half second", Columns: len(courses)}
	c.Expect(len(grounds) * len(courses))
	for _, ground := range grounds {
		for _, course := range courses {
			label := course.name + ", " + ground.Label
			outcomes, err := study.Trials(c, label, func(seed uint64) (*sim.Outcome, error) {
				outcome, err := course.walk(ground.Setup, seed, true)
				if err == nil {
					outcome.Trace = nil
				}
				return outcome, err
			})
			if err != nil {
				return nil, err
			}
			table.Add(append([]any{course.name, ground.Label}, summarize(outcomes)...)...)
			path := outcomes[0].Figures[0].Panels[0]
			path.Title = label
			figure.Panels = append(figure.Panels, path)
		}
	}
	return &study.Report{Tables: []study.Table{table}, Figures: []chart.Figure{figure}, Notes: []string{
		"The robot must come within 0.1 m of its goal in 40 s. The clearance is MuJoCo's distance from the trunk and the legs " +
			"to the obstacles, and the least of all trials. Times are of those that arrived.",
	}}, nil
}

func summarize(outcomes []*sim.Outcome) (cells []any) {
	for _, name := range []string{"arrived", "contact", "fell"} {
		cells = append(cells, study.CountOf(outcomes, func(o *sim.Outcome) bool { return o.Metrics[name] == true }))
	}
	least, times := math.Inf(1), []float64{}
	for _, o := range outcomes {
		clearance, _ := o.Metrics["clearance"].(float64)
		if least = min(least, clearance); o.Metrics["arrived"] == true {
			duration, _ := o.Metrics["duration"].(float64)
			times = append(times, duration)
		}
	}
	return append(cells, fmt.Sprintf("%.2f", least), study.Mean(times))
}
