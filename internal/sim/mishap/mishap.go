// Package mishap holds the scenarios in which a robot loses its planner, and the tests that inject every
// other fault in closed loop.
package mishap

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/control"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/chart"
)

// outage is a way of losing the planner.
type outage struct {
	name, summary string
	begin         func(*sim.World)
	// end brings a planner back, and brief says that it does so before the fallback has run its course.
	end   func(*sim.World) error
	brief bool
}

var outages = []outage{
	{"killed", "is killed", (*sim.World).KillPlanner, (*sim.World).RestartPlanner, false},
	{"frozen", "freezes", func(w *sim.World) { w.FreezePlanner(true) }, func(w *sim.World) error { w.FreezePlanner(false); return nil }, false},
	{"restarted", "is killed, and restarted within 2 s", (*sim.World).KillPlanner, (*sim.World).RestartPlanner, true},
}

// register makes a robot's scenario for each outage.
func register(robot, task, result string, defaults []string, run func(*sim.World, outage, *rand.Rand) (*sim.Outcome, error)) {
	for _, o := range outages {
		ending := result
		if o.brief {
			ending = "carry on"
		}
		sim.RegisterScenario(sim.Scenario{
			Name: robot + "-planner-" + o.name, Robot: robot, Defaults: defaults,
			Summary: task + " the planner " + o.summary + ": " + ending,
			Run: func(setup sim.Setup, seed uint64) (*sim.Outcome, error) {
				w, err := sim.NewWorld(setup, seed)
				if err != nil {
					return nil, err
				}
				defer w.Close()
				outcome, err := run(w, o, rand.New(rand.NewPCG(seed, uint64(len(o.name)))))
				if err == nil {
					outcome.Trace, outcome.Figures = w.Trace, []chart.Figure{figure(w.Trace)}
				}
				return outcome, err
			},
		})
	}
}

func between(random *rand.Rand, low, high float64) float64 { return low + (high-low)*random.Float64() }

// absence is how long a brief outage lasts.
func absence(random *rand.Rand) float64 { return min(between(random, 0.1, 2.5), 2) }

func speed(s *sim.Sample) float64 { return spatial.Vec(s.Truth.Velocity).Norm() }

func tilt(s *sim.Sample) float64 {
	return math.Acos(spatial.Clamp(spatial.Quat(s.Truth.Attitude).Rotate(spatial.Vec{2: 1})[2], -1, 1))
}

// figure shows the motion and the commands, in a colour for each mode.
func figure(trace *sim.Trace) chart.Figure {
	colors := []chart.Color{control.Tracking: chart.Blue, control.Coasting: chart.Gold, control.Fallback: chart.Orange, control.Stopped: chart.Grey}
	panel := func(title, unit string, quantity func(*sim.Sample) float64) chart.Panel {
		p := chart.Panel{Title: title, XLabel: "time, s", YLabel: unit}
		for mode := control.Tracking; mode <= control.Stopped; mode++ {
			p.Series = append(p.Series, chart.Series{Label: mode.String(), Color: colors[mode], X: trace.Times(), Y: trace.Column(func(s *sim.Sample) float64 {
				if s.Mode != mode {
					return math.NaN()
				}
				return quantity(s)
			})})
		}
		return p
	}
	return chart.Figure{Name: "outage", Columns: 2, Panels: []chart.Panel{
		panel("Height", "m", func(s *sim.Sample) float64 { return s.Truth.Position[2] }),
		panel("Speed", "m/s", speed),
		panel("Tilt", "degrees", func(s *sim.Sample) float64 { return tilt(s) * 180 / math.Pi }),
		panel("Size of the input", "", func(s *sim.Sample) float64 { return floats.Norm(s.Command.Input, 2) }),
	}}
}
