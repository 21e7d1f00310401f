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
		Name: "obstacles", Robot: "quadrotor", Run: studyListed,
		Summary: "Cross fields of listed cylinders and round a wall, with the paper's indicator cost and with barriers added",
	})
	study.Register(study.Study{
		Name: "depth", Robot: "quadrotor", Run: studySensed,
		Summary: "Pass forests, windows and low walls by a depth camera alone, with samples and without",
	})
}

// obstacleCourse is flown by each of its variants.
type obstacleCourse struct {
	name     string
	run      func(sim.Setup, uint64) (*sim.Outcome, error)
	variants []study.Variant
}

func studyListed(c *study.Context) (*study.Report, error) {
	ours := study.Variant{Label: "recommended: indicator, barrier and sidesteps", Setup: c.Setup.WithDefaults(startInAir...)}
	indicator := ours.With("indicator alone", "obstacles.patience=0", "cost.barrier=0")
	paper := study.Variant{Label: "paper's settings", Setup: ours.Setup.WithFile(paperFile)}
	return studyCourses(c, "Twelve cylinders on the way to a goal 6 m off, and a wall 2 m wide halfway along 4 m", []obstacleCourse{
		{"field", crossField, []study.Variant{paper, indicator, ours}},
		{"wall", roundWall, []study.Variant{indicator, indicator.With("indicator alone, no wide samples", "solver.wide_share=0"), ours}},
	})
}

func studySensed(c *study.Context) (*study.Report, error) {
	var courses []obstacleCourse
	for _, s := range sceneries {
		ours := study.Variant{Label: "recommended", Setup: c.Setup.WithDefaults(s.defaults()...)}
		courses = append(courses, obstacleCourse{s.name, s.fly, []study.Variant{ours, ours.With("no samples", "solver.samples=0")}})
	}
	return studyCourses(c, "By a depth camera alone", courses)
}

func studyCourses(c *study.Context, title string, courses []obstacleCourse) (*study.Report, error) {
	c.Expect(len(courses) * len(courses[0].variants))
	table := study.Table{Title: title, Columns: []string{"course", "controller", "crossed", "contacts", "time, s", "median time, s", "clearance, m", "step, rad/s"}}
	figure := chart.Figure{Name: "paths", Title: "The first seed, with obstacles widened by the robot's radius", Columns: len(courses[0].variants)}
	for _, course := range courses {
		for _, v := range course.variants {
			var path chart.Panel
			label := course.name + ", " + v.Label
			outcomes, err := study.Trials(c, label, func(seed uint64) (*sim.Outcome, error) {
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
			addCrossings(&table, course.name, v.Label, outcomes)
			path.Title = label
			figure.Panels = append(figure.Panels, path)
		}
	}
	return &study.Report{Tables: []study.Table{table}, Figures: []chart.Figure{figure}, Notes: []string{
		"A crossing ends within 0.2 m of the goal, and must do so in 30 s with no contact. Contact is with an obstacle or the ground. " +
			"The clearance is the least gap between an obstacle and a sphere that covers the propellers. Times are of the crossings that succeeded.",
	}}, nil
}

func addCrossings(table *study.Table, course, label string, outcomes []*sim.Outcome) {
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
	table.Add(course, label, study.Count{N: len(times), Of: len(outcomes)},
		study.CountOf(outcomes, func(o *sim.Outcome) bool { return o.Metrics["contact"] == true }),
		study.Mean(times), median, study.MeanOf(outcomes, metric("clearance")), study.MeanOf(outcomes, metric("command_step")))
}
