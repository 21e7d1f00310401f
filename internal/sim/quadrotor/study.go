package quadrotor

import (
	"fmt"
	"math"
	"slices"

	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/chart"
	"github.com/fmppi/fmppi/internal/sim/study"
)

func init() {
	study.Register(study.Study{
		Name: "quadrotor", Robot: "quadrotor", Run: studyQuadrotor,
		Summary: "The paper's goal in gusts: F-MPPI against plain MPPI, slow planners, and what each setting brings",
	})
	study.RegisterSubject(study.Subject{
		Robot: "quadrotor", Errors: []string{"x, mm", "z, mm", "step, rad/s"}, Failures: "crashes",
		Trial: func(setup sim.Setup, seed uint64) (study.Score, error) {
			f, err := flyTrial(setup.WithDefaults(studyConditions...), seed, false)
			return study.Score{Errors: []float64{1000 * f.x, 1000 * f.z, f.step}, Failed: f.crashed, Shrunk: f.shrunk, Replaced: f.replaced}, err
		},
		Unshaped: []string{"solver.sigma=0.015", "solver.min_ess=0.02"}, NoObserver: "observer.enabled=false",
	})
}

// A flight of the study starts in the air, and its errors are taken over its last steadyTime.
const flightTime, steadyTime = 12.0, 8.0

var studyConditions = append([]string{"sim.lockstep.planner_delay=0.02", "feedback.rate=200"}, startInAir...)

// flight is one trial. One that crashed has no errors.
type flight struct {
	x, z, step, ess, shrunk, replaced float64
	crashed                           bool
	// trace is kept for the first seed.
	trace *sim.Trace
}

func flyTrial(setup sim.Setup, seed uint64, keepTrace bool) (flight, error) {
	w, err := sim.NewWorld(setup, seed)
	if err != nil {
		return flight{}, err
	}
	defer w.Close()
	goal := [3]float64{w.Truth.Position[0] + 1, w.Truth.Position[1], w.Truth.Position[2] + 0.5}
	if err := w.GoTo(goal, 0); err != nil {
		return flight{}, err
	}
	if w.RunUntil(flightTime, func() bool { return Of(w).ImpactSpeed > 0 || sim.Tilt(w.Truth.Attitude) > math.Pi/2 }) {
		return flight{crashed: true}, nil
	}
	steady := w.Trace.Since(flightTime - steadyTime)
	f := flight{
		x:   steady.RMS(func(s *sim.Sample) float64 { return s.Truth.Position[0] - goal[0] }),
		z:   steady.RMS(func(s *sim.Sample) float64 { return s.Truth.Position[2] - goal[2] }),
		ess: study.Mean(steady.Column(func(s *sim.Sample) float64 { return s.Report.ESS })).Mean,
	}
	f.shrunk, f.replaced = w.GainShares()
	f.step, _ = steady.CommandStep()
	if keepTrace {
		f.trace = w.Trace
	}
	return f, nil
}

// result sums up a variant's flights. Errors are in mm.
type result struct {
	label                 string
	x, z, step            study.Estimate
	ess, shrunk, replaced float64
	crashes               study.Count
	trace                 *sim.Trace
}

func flyBatch(c *study.Context, v study.Variant) (result, error) {
	flights, err := study.Trials(c, v.Label, func(seed uint64) (flight, error) { return flyTrial(v.Setup, seed, seed == c.FirstSeed) })
	if err != nil {
		return result{}, fmt.Errorf("%s: %w", v.Label, err)
	}
	r := result{label: v.Label, trace: flights[0].trace, crashes: study.CountOf(flights, func(f flight) bool { return f.crashed })}
	flights = slices.DeleteFunc(flights, func(f flight) bool { return f.crashed })
	r.x = study.MeanOf(flights, func(f flight) float64 { return 1000 * f.x })
	r.z = study.MeanOf(flights, func(f flight) float64 { return 1000 * f.z })
	r.step = study.MeanOf(flights, func(f flight) float64 { return f.step })
	r.ess = study.MeanOf(flights, func(f flight) float64 { return f.ess }).Mean
	r.shrunk = study.MeanOf(flights, func(f flight) float64 { return f.shrunk }).Mean
	r.replaced = study.MeanOf(flights, func(f flight) float64 { return f.replaced }).Mean
	return r, nil
}

func studyQuadrotor(c *study.Context) (*study.Report, error) {
	plan, err := newStudyPlan(c.Setup.WithDefaults(studyConditions...))
	if err != nil {
		return nil, err
	}
	c.Expect(len(plan.variants()) + len(plan.samplers))
	results := map[string]result{}
	for _, v := range plan.variants() {
		if results[v.Label], err = flyBatch(c, v); err != nil {
			return nil, err
		}
	}
	pick := func(variants []study.Variant) (picked []result) {
		for _, v := range variants {
			picked = append(picked, results[v.Label])
		}
		return picked
	}
	gains, err := gainTable(c, plan.samplers)
	if err != nil {
		return nil, err
	}
	baseline, ours := results[plan.baseline.Label], results[plan.recommended.Label]
	return &study.Report{
		Tables: []study.Table{
			flightTable("F-MPPI against plain MPPI", baseline, pick(plan.headline)),
			flightTable("Slow planners", baseline, slices.Concat(pick(plan.withGains), pick(plan.withoutGains))),
			flightTable("What each setting brings", baseline, pick(plan.ablation)),
			gains,
		},
		Figures: []chart.Figure{
			comparisonFigure(baseline, ours), rateFigure(baseline, pick(plan.withGains), pick(plan.withoutGains)), ablationFigure(pick(plan.ablation)),
		},
		Notes: []string{fmt.Sprintf("Each flight lasts %g s from a hover to a goal 1 m ahead and 0.5 m up, and the errors are over its last %g s. "+
			"A policy arrives 20 ms after its state, or one period if that is shorter, and commands go out at 200 Hz. "+
			"The step is the RMS change in a rotor's command over 5 ms. Cuts are against the first row of the first table. "+
			"A flight that touches the ground or turns over is a crash, and is left out of the means.", flightTime, steadyTime)},
	}, nil
}

func flightTable(title string, baseline result, results []result) study.Table {
	t := study.Table{Title: title, Columns: []string{
		"controller", "x, mm", "z, mm", "step, rad/s", "cut in x, %", "cut in z, %", "ESS", "gains shrunk, %", "gains replaced, %", "crashes",
	}}
	for _, r := range results {
		t.Add(r.label, r.x, r.z, r.step, 100*(1-r.x.Mean/baseline.x.Mean), 100*(1-r.z.Mean/baseline.z.Mean), r.ess, 100*r.shrunk, 100*r.replaced, r.crashes)
	}
	return t
}

func comparisonFigure(results ...result) chart.Figure {
	panels := []chart.Panel{{Title: "x", YLabel: "m"}, {Title: "z", YLabel: "m"}, {Title: "First rotor's command", YLabel: "rad/s"}}
	for i, r := range results {
		if r.trace == nil {
			continue
		}
		for p, quantity := range []func(*sim.Sample) float64{
			func(s *sim.Sample) float64 { return s.Truth.Position[0] },
			func(s *sim.Sample) float64 { return s.Truth.Position[2] },
			func(s *sim.Sample) float64 { return s.Input(0) },
		} {
			series := chart.Series{X: r.trace.Times(), Y: r.trace.Column(quantity), Color: []chart.Color{chart.Orange, chart.Blue}[i]}
			if p == 0 {
				series.Label = r.label
			}
			panels[p].XLabel, panels[p].Series = "time, s", append(panels[p].Series, series)
		}
	}
	return chart.Figure{Name: "comparison", Panels: panels}
}

func rateFigure(baseline result, withGains, withoutGains []result) chart.Figure {
	panel := func(title, unit string, quantity func(result) study.Estimate) chart.Panel {
		return chart.Panel{Title: title, XLabel: "planner's rate, Hz", YLabel: unit, LogX: true, LogY: true, Series: []chart.Series{
			study.Curve("with F", plannerRates, withGains, quantity), study.Curve("without F", plannerRates, withoutGains, quantity),
			chart.Level("paper's MPPI", plannerRates, quantity(baseline).Mean),
		}}
	}
	return chart.Figure{Name: "rates", Columns: 2, Panels: []chart.Panel{
		panel("RMSE in x", "mm", func(r result) study.Estimate { return r.x }),
		panel("Command step", "rad/s", func(r result) study.Estimate { return r.step }),
	}}
}

func ablationFigure(results []result) chart.Figure {
	errors, steps := chart.Panel{Title: "RMSE in x", XLabel: "mm"}, chart.Panel{Title: "Command step", XLabel: "rad/s"}
	for _, r := range results {
		if r.crashes.N == 0 {
			errors.Bars, steps.Bars = append(errors.Bars, r.x.Bar(r.label, chart.Blue)), append(steps.Bars, r.step.Bar(r.label, chart.Blue))
		}
	}
	return chart.Figure{Name: "ablation", Panels: []chart.Panel{errors, steps}}
}
