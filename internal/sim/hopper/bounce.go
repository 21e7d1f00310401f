package hopper

import (
	"math"

	"gonum.org/v1/gonum/floats"

	robot "github.com/fmppi/fmppi/fmppi/robots/hopper"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/chart"
)

func init() {
	sim.RegisterScenario(sim.Scenario{
		Name: "hopper", Robot: "hopper", Summary: "Bounce at 0.5 m for 20 s under velocity noise",
		Defaults: []string{wholePeriod},
		Run: func(setup sim.Setup, seed uint64) (*sim.Outcome, error) {
			r, err := bounce(setup, seed, duration)
			if err != nil {
				return nil, err
			}
			return r.outcome(), nil
		},
	})
}

// wholePeriod makes each policy arrive a period late, as from a planner that only just keeps its rate.
const wholePeriod = "sim.lockstep.planner_delay=0.02"

const (
	duration = 20.0
	// tolerance is how far from the target an apex may be.
	tolerance = 0.1
	// A hop ends when the body has dropped by prominence from its apex, or else after longestHop.
	prominence, longestHop = 0.02, 1.0
)

// run is a spell of bouncing.
type run struct {
	Body   robot.Parameters
	Target float64 `param:"target.height"`

	world *sim.World
	trace *sim.Trace
	// apexes are indices of its samples.
	apexes []int
}

func bounce(setup sim.Setup, seed uint64, seconds float64) (*run, error) {
	w, err := sim.NewWorld(setup, seed)
	if err != nil {
		return nil, err
	}
	defer w.Close()
	r := &run{world: w, trace: w.Trace}
	if err := w.Configs.Planner.Values.Decode(r); err != nil {
		return nil, err
	}
	w.Run(seconds)
	r.apexes = findApexes(w.Trace.Times(), w.Trace.Column(height))
	return r, nil
}

func height(s *sim.Sample) float64 { return s.Truth.State[robot.Height] }

// findApexes returns the top of each hop after the first fall. A hopper that stays down has one each longestHop.
func findApexes(times, heights []float64) (apexes []int) {
	rising, extreme, last := false, 0, 0.0
	for i, z := range heights {
		if (z > heights[extreme]) == rising {
			extreme = i
		}
		turned := math.Abs(z-heights[extreme]) > prominence
		if rising && turned || times[i]-last > longestHop {
			apexes, last = append(apexes, extreme), times[i]
		}
		if turned {
			rising, extreme = !rising, i
		}
	}
	return apexes
}

func (r *run) eachApex(quantity func(apex int) float64) []float64 {
	values := make([]float64, len(r.apexes))
	for i, apex := range r.apexes {
		values[i] = quantity(apex)
	}
	return values
}

func (r *run) apexMiss(apex int) float64 { return height(&r.trace.Samples[apex]) - r.Target }

// takeOffMiss is what the miss would have been with no noise in the air, where no controller can act.
func (r *run) takeOffMiss(apex int) float64 {
	i, body := apex, r.Body
	airborne := func(x []float64) bool { return x[robot.Height]-x[robot.Extension] > body.Length }
	for i > 0 && airborne(r.trace.Samples[i-1].Truth.State) {
		i--
	}
	x := r.trace.Samples[i].Truth.State
	climb := x[robot.Climb] - x[robot.ExtensionRate]*body.FootMass/(body.Mass+body.FootMass)
	return x[robot.Height] + climb*climb/(2*spatial.Gravity) - r.Target
}

func (r *run) rms(miss func(int) float64) float64 {
	return floats.Norm(r.eachApex(miss), 2) / math.Sqrt(float64(len(r.apexes)))
}

func (r *run) worstMiss() float64 { return floats.Norm(r.eachApex(r.apexMiss), math.Inf(1)) }

func (r *run) succeeded() bool { return len(r.apexes) > 0 && r.worstMiss() < tolerance }

// stuck reports whether the body stayed within the leg's reach of the ground for the last seconds.
func (r *run) stuck() bool {
	end := r.trace.Samples[len(r.trace.Samples)-1].Time
	return r.trace.Since(end-2*longestHop).Max(height) < r.Body.Length+r.Body.MaxExtension
}

func (r *run) heightPanel(title string) chart.Panel {
	times, heights := r.trace.Times(), r.trace.Column(height)
	return chart.TimePanel(title, "m",
		chart.Level("target", times, r.Target),
		chart.Series{X: times, Y: heights, Color: chart.Blue},
		chart.Series{
			Label: "apex", Style: chart.Points, Color: chart.Orange,
			X: r.eachApex(func(i int) float64 { return times[i] }), Y: r.eachApex(func(i int) float64 { return heights[i] }),
		},
	)
}

func (r *run) outcome() *sim.Outcome {
	command := chart.TimePanel("Commanded extension", "m", r.trace.Series("", func(s *sim.Sample) float64 { return s.Input(0) }))
	return &sim.Outcome{
		Success: r.succeeded(), Trace: r.trace,
		Metrics: r.world.WithGainShares(map[string]any{
			"hops": len(r.apexes), "apex_rmse": r.rms(r.apexMiss), "max_apex_error": r.worstMiss(),
			"take_off_rmse": r.rms(r.takeOffMiss), "stuck": r.stuck(),
		}),
		Figures: []chart.Figure{{Name: "bounce", Panels: []chart.Panel{r.heightPanel("Height"), command}}},
	}
}
