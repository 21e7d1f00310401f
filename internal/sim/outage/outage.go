// Package outage is the part that all robots share of the scenarios in which the planner is lost.
package outage

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/chart"
)

// Outage is a way of losing the planner.
type Outage struct {
	name, summary string
	Begin         func(*sim.World)
	// End brings a planner back, and Brief says that it does so before the fallback has run its course.
	End   func(*sim.World) error
	Brief bool
}

// All lists the outages.
var All = []Outage{
	{"killed", "is killed", (*sim.World).KillPlanner, (*sim.World).RestartPlanner, false},
	{"frozen", "freezes", func(w *sim.World) { w.FreezePlanner(true) }, func(w *sim.World) error { w.FreezePlanner(false); return nil }, false},
	{"restarted", "is killed, and restarted within 2 s", (*sim.World).KillPlanner, (*sim.World).RestartPlanner, true},
}

// Scenario returns the name of a robot's scenario for the outage.
func (o Outage) Scenario(robot string) string { return robot + "-planner-" + o.name }

// Register makes a robot's scenario for each outage. The task and the result make up its summary.
func Register(robot, task, result string, defaults []string, run func(*sim.World, Outage, *rand.Rand) (*sim.Outcome, error)) {
	for _, o := range All {
		ending := result
		if o.Brief {
			ending = "carry on"
		}
		sim.RegisterScenario(sim.Scenario{
			Name: o.Scenario(robot), Robot: robot, Defaults: defaults,
			Summary: task + " the planner " + o.summary + ": " + ending,
			Run: func(setup sim.Setup, seed uint64) (*sim.Outcome, error) {
				w, err := sim.NewWorld(setup, seed)
				if err != nil {
					return nil, err
				}
				defer w.Close()
				outcome, err := run(w, o, rand.New(rand.NewPCG(seed, uint64(len(o.name)))))
				if err == nil {
					outcome.Trace, outcome.Figures = w.Trace, []chart.Figure{plot(w.Trace)}
				}
				return outcome, err
			},
		})
	}
}

// BriefDuration is how long a brief outage lasts.
func BriefDuration(random *rand.Rand) float64 { return min(sim.Uniform(random, 0.1, 2.5), 2) }

// plot shows the motion and the commands, in a colour for each mode.
func plot(trace *sim.Trace) chart.Figure {
	colors := []chart.Color{wire.Tracking: chart.Blue, wire.Coasting: chart.Gold, wire.Fallback: chart.Orange, wire.Stopped: chart.Grey}
	panel := func(title, unit string, quantity func(*sim.Sample) float64) chart.Panel {
		p := chart.TimePanel(title, unit)
		for mode := wire.Tracking; mode <= wire.Stopped; mode++ {
			series := trace.Series(mode.String(), func(s *sim.Sample) float64 {
				if s.Mode != mode {
					return math.NaN()
				}
				return quantity(s)
			})
			series.Color = colors[mode]
			p.Series = append(p.Series, series)
		}
		return p
	}
	return chart.Figure{Name: "outage", Columns: 2, Panels: []chart.Panel{
		panel("Height", "m", func(s *sim.Sample) float64 { return s.Truth.Position[2] }),
		panel("Speed", "m/s", (*sim.Sample).Speed),
		panel("Tilt", "degrees", func(s *sim.Sample) float64 { return s.Tilt() * 180 / math.Pi }),
		panel("Size of the input", "", func(s *sim.Sample) float64 { return floats.Norm(s.Command.Input, 2) }),
	}}
}
