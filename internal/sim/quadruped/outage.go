package quadruped

import (
	"math"
	"math/rand/v2"

	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/outage"
)

func init() {
	outage.Register("quadruped", "In a trot at 0.3 to 1 m/s", "end standing", []string{"sim.lockstep.step=0.002"}, losePlanner)
}

// losePlanner loses the planner at a random phase of a trot at a random speed, along a random curve.
func losePlanner(w *sim.World, loss outage.Outage, random *rand.Rand) (*sim.Outcome, error) {
	o := &Operator{World: w}
	forward, yawRate := sim.Uniform(random, 0.3, 1), sim.Uniform(random, -0.3, 0.3)
	o.Move(forward, 0, yawRate, sim.Uniform(random, 2, 3))
	lost := w.Time
	metrics := map[string]any{"speed_at_loss": w.Trace.Since(lost - 0.2).RMS((*sim.Sample).Speed)}
	loss.Begin(w)

	success := true
	if loss.Brief {
		o.Wait(outage.BriefDuration(random))
	} else {
		o.Wait(4)
		success = standing(w) && w.Feedback.Mode() == wire.Fallback
		metrics["standing"] = success
	}
	if err := loss.End(w); err != nil {
		return nil, err
	}
	if loss.Brief {
		o.Move(forward, 0, yawRate, 4)
		miss := o.Errors(w.Time - 1).Velocity
		metrics["velocity_mae"], success = miss, miss < 0.15
	} else {
		// Nobody steers now, so the planner that returns must not walk off.
		o.Wait(3)
		success = success && standing(w)
	}
	metrics["fell"], metrics["max_tilt"] = o.Fell, w.Trace.Since(lost).Max((*sim.Sample).Tilt)
	return &sim.Outcome{Success: success && !o.Fell && w.Feedback.Mode() == wire.Tracking, Metrics: metrics}, nil
}

// standing reports whether the robot is on all its feet, and has been level and still at its height for a second.
func standing(w *sim.World) bool {
	if feetTouching(w) < 4 {
		return false
	}
	last, height := w.Trace.Since(w.Time-1), w.Trace.Samples[0].Truth.Position[2]
	sag := last.Max(func(s *sim.Sample) float64 { return math.Abs(s.Truth.Position[2] - height) })
	return last.Max((*sim.Sample).Speed) < 0.1 && last.Max((*sim.Sample).Tilt) < 0.15 && sag < 0.07
}
