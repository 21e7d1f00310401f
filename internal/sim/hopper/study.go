package hopper

import (
	"fmt"

	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/chart"
	"github.com/fmppi/fmppi/internal/sim/study"
)

func init() {
	study.Register(study.Study{
		Name: "hopper", Robot: "hopper", Summary: "Bouncing with and without gains, planned on a traced model and on MuJoCo itself",
		Run: func(c *study.Context) (*study.Report, error) { return report(c, duration) },
	})
}

func variants(user sim.Setup) []study.Variant {
	ours := user.WithDefaults(wholePeriod)
	paper := ours.WithDefaultFile("paper/hopper.yaml")
	return []study.Variant{
		{Label: "traced model", Setup: ours.With("model.dynamics=traced")},
		{Label: "MuJoCo", Setup: ours.With("model.dynamics=mujoco")},
		{Label: "traced, 4 ms late", Setup: ours.With("model.dynamics=traced", "sim.lockstep.planner_delay=0.004")},
		{Label: "height cost", Setup: paper},
		{Label: "height cost, 0.3 s horizon", Setup: paper.With("solver.horizon=15", "solver.knots=6")},
	}
}

// trial is what a study keeps of a run. Only the first seed has a panel.
type trial struct {
	succeeded, stuck     bool
	apex, takeOff, worst float64
	panel                chart.Panel
}

func runBatch(c *study.Context, v study.Variant, gains bool, seconds float64) ([]trial, error) {
	label := v.Label + ", " + map[bool]string{true: "gains", false: "no gains"}[gains]
	return study.Trials(c, label, func(seed uint64) (trial, error) {
		r, err := bounce(v.Setup.With(fmt.Sprint("solver.gains=", gains)), seed, seconds)
		if err != nil {
			return trial{}, err
		}
		t := trial{succeeded: r.succeeded(), stuck: r.stuck(), apex: r.rms(r.apexMiss), takeOff: r.rms(r.takeOffMiss), worst: r.worstMiss()}
		if seed == c.FirstSeed {
			t.panel = r.heightPanel(label)
		}
		return t, nil
	})
}

func apexError(t trial) float64    { return 1000 * t.apex }
func takeOffError(t trial) float64 { return 1000 * t.takeOff }

// cut estimates by how many percent gains lower an error, from pairs of runs with the same seed.
func cut(with, without []trial, miss func(trial) float64) study.Estimate {
	return study.MeanDifference(without, with, miss).Scale(100 / study.MeanOf(without, miss).Mean)
}

func report(c *study.Context, seconds float64) (*study.Report, error) {
	apexes := study.Table{
		Title:   "Apexes",
		Columns: []string{"planner", "gains", "all within 0.1 m", "stuck", "apex RMSE, mm", "take-off RMSE, mm", "worst apex, mm"},
	}
	cuts := study.Table{Title: "What the gains cut, %", Columns: []string{"planner", "apex RMSE", "take-off RMSE"}}
	heights := chart.Figure{Name: "heights", Title: "Height, on the first seed", Columns: 2}
	bars := chart.Panel{Title: "Apex error, with its 95 % confidence interval", XLabel: "RMSE, mm"}
	all := variants(c.Setup)
	c.Expect(2 * len(all))
	for _, v := range all {
		var batches [2][]trial
		for i, gains := range []bool{true, false} {
			trials, err := runBatch(c, v, gains, seconds)
			if err != nil {
				return nil, err
			}
			batches[i] = trials
			apex, stuck := study.MeanOf(trials, apexError), study.CountOf(trials, func(t trial) bool { return t.stuck })
			apexes.Add(v.Label, gains, study.CountOf(trials, func(t trial) bool { return t.succeeded }), stuck,
				apex, study.MeanOf(trials, takeOffError), study.MeanOf(trials, func(t trial) float64 { return 1000 * t.worst }))
			heights.Panels = append(heights.Panels, trials[0].panel)
			bars.Bars = append(bars.Bars, apex.Bar(trials[0].panel.Title, []chart.Color{chart.Blue, chart.Orange}[i]))
		}
		cuts.Add(v.Label, cut(batches[0], batches[1], apexError), cut(batches[0], batches[1], takeOffError))
	}
	return &study.Report{
		Tables:  []study.Table{apexes, cuts},
		Figures: []chart.Figure{heights, {Name: "errors", Panels: []chart.Panel{bars}}},
		Notes: []string{"The take-off error is the miss that a hop would have with no noise in the air, where no controller can act. " +
			"Policies arrive 20 ms late unless a row says otherwise. The height cost is params/paper/hopper.yaml, with the paper's sampler."},
	}, nil
}
