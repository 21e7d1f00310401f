package hopper

import (
	"math"

	body "github.com/fmppi/fmppi/internal/hopper"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/chart"
)

func init() {
	sim.RegisterScenario(sim.Scenario{
		Name: "hopper", Robot: "hopper", Summary: "Bounce at 0.5 m for 20 s under velocity noise",
		Run: func(setup sim.Setup, seed uint64) (*sim.Outcome, error) {
			r, err := bounce(setup, seed, duration)
			if err != nil {
				return nil, err
			}
			return r.outcome(), nil
		},
	})
}

const (
	duration = 20.0
	// tolerance is how far from the target an apex may be.
	tolerance = 0.1
	// A hop ends when the body has dropped by prominence from its apex, or else after longestHop.
	prominence, longestHop = 0.02, 1.0
)

// run is a spell of bouncing.
type run struct {
	trace *sim.Trace
	// reach is the greatest height at which the foot can touch the ground.
	target, reach float64
	times, apexes []float64
}

func bounce(setup sim.Setup, seed uint64, seconds float64) (*run, error) {
	w, err := sim.NewWorld(setup, seed)
	if err != nil {
		return nil, err
	}
	defer w.Close()
	var task struct {
		Figures body.Figures
		Target  float64 `param:"target.height"`
	}
	if err := w.Configs.Planner.Values.Decode(&task); err != nil {
		return nil, err
	}
	w.Run(seconds)
	r := &run{trace: w.Trace, target: task.Target, reach: task.Figures.Length + task.Figures.MaxExtension}
	r.times, r.apexes = findApexes(w.Trace.Times(), w.Trace.Column(height))
	return r, nil
}

func height(s *sim.Sample) float64 { return s.Truth.State[body.Height] }

// findApexes returns the top of each hop after the first fall. A hopper that stays down has one each longestHop.
func findApexes(times, heights []float64) (when, apexes []float64) {
	rising, extreme, last := false, 0, 0.0
	for i, z := range heights {
		if (z > heights[extreme]) == rising {
			extreme = i
		}
		turned := math.Abs(z-heights[extreme]) > prominence
		if rising && turned || times[i]-last > longestHop {
			when, apexes, last = append(when, times[extreme]), append(apexes, heights[extreme]), times[i]
		}
		if turned {
			rising, extreme = !rising, i
		}
	}
	return when, apexes
}

// misses returns the root mean square and the greatest of the apexes' distances from the target.
func (r *run) misses() (rms, worst float64) {
	for _, apex := range r.apexes {
		rms, worst = rms+math.Pow(apex-r.target, 2), max(worst, math.Abs(apex-r.target))
	}
	return math.Sqrt(rms / float64(len(r.apexes))), worst
}

func (r *run) succeeded() bool {
	_, worst := r.misses()
	return len(r.apexes) > 0 && worst < tolerance
}

// stuck reports whether the body stayed within the leg's reach of the ground for the last seconds.
func (r *run) stuck() bool {
	end := r.trace.Samples[len(r.trace.Samples)-1].Time
	return r.trace.Since(end-2*longestHop).Max(height) < r.reach
}

func (r *run) heightPanel(title string) chart.Panel {
	times := r.trace.Times()
	return chart.Panel{Title: title, XLabel: "time, s", YLabel: "m", Series: []chart.Series{
		chart.Level("target", times, r.target),
		{X: times, Y: r.trace.Column(height), Color: chart.Blue},
		{Label: "apex", X: r.times, Y: r.apexes, Style: chart.Points, Color: chart.Orange},
	}}
}

func (r *run) outcome() *sim.Outcome {
	rms, worst := r.misses()
	command := chart.Panel{Title: "Commanded extension", XLabel: "time, s", YLabel: "m", Series: []chart.Series{
		{X: r.trace.Times(), Y: r.trace.Column(func(s *sim.Sample) float64 { return s.Input(0) })},
	}}
	return &sim.Outcome{
		Success: r.succeeded(), Trace: r.trace,
		Metrics: map[string]any{"hops": len(r.apexes), "apex_rmse": rms, "max_apex_error": worst, "stuck": r.stuck()},
		Figures: []chart.Figure{{Name: "bounce", Panels: []chart.Panel{r.heightPanel("Height"), command}}},
	}
}
