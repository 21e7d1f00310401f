package mishap

import (
	"math"
	"math/rand/v2"

	"github.com/fmppi/fmppi/internal/control"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/quadruped"
)

func init() {
	register("quadruped", "In a trot at 0.3 to 1 m/s", "end standing", []string{"sim.lockstep.step=0.002"}, loseInTrot)
}

// loseInTrot loses the planner at a random phase of a trot at a random speed, along a random curve.
func loseInTrot(w *sim.World, o outage, random *rand.Rand) (*sim.Outcome, error) {
	outing := &quadruped.Outing{World: w}
	forward, yawRate := between(random, 0.3, 1), between(random, -0.3, 0.3)
	outing.Move(forward, 0, yawRate, between(random, 2, 3))
	lost := w.Time
	metrics := map[string]any{"speed_at_loss": w.Trace.Since(lost - 0.2).RMS(speed)}
	o.begin(w)

	success := true
	if o.brief {
		outing.Wait(absence(random))
	} else {
		outing.Wait(4)
		success = standing(w) && w.Feedback.Mode() == control.Fallback
		metrics["standing"] = success
	}
	if err := o.end(w); err != nil {
		return nil, err
	}
	if o.brief {
		outing.Move(forward, 0, yawRate, 4)
		miss := outing.Errors(w.Time - 1).Velocity
		metrics["velocity_mae"], success = miss, miss < 0.15
	} else {
		// Nobody steers now, so the planner that returns must not walk off.
		outing.Wait(3)
		success = success && standing(w)
	}
	metrics["fell"], metrics["max_tilt"] = outing.Fell, w.Trace.Since(lost).Max(tilt)
	return &sim.Outcome{Success: success && !outing.Fell && w.Feedback.Mode() == control.Tracking, Metrics: metrics}, nil
}

// standing reports whether the robot is on all its feet, and has been level and still at its height for a second.
func standing(w *sim.World) bool {
	for leg := range 4 {
		if !quadruped.Of(w).Touching(leg) {
			return false
		}
	}
	last, height := w.Trace.Since(w.Time-1), w.Trace.Samples[0].Truth.Position[2]
	sag := last.Max(func(s *sim.Sample) float64 { return math.Abs(s.Truth.Position[2] - height) })
	return last.Max(speed) < 0.1 && last.Max(tilt) < 0.15 && sag < 0.07
}
