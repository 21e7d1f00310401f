package mishap

import (
	"math"
	"math/rand/v2"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/control"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/multirotor"
)

func init() {
	register("quadrotor", "On the way to a far goal", "land under 1 m/s, and stay landed when it returns", nil, loseInFlight)
}

// loseInFlight takes off for a goal in a random direction, and loses the planner at a random time on the way.
func loseInFlight(w *sim.World, o outage, random *rand.Rand) (*sim.Outcome, error) {
	sin, cos := math.Sincos(between(random, -math.Pi, math.Pi))
	goal := spatial.Vec{8 * cos, 8 * sin, between(random, 2, 5)}.Add(w.Truth.Position)
	if err := w.GoTo(goal, between(random, -math.Pi, math.Pi)); err != nil {
		return nil, err
	}
	w.Run(between(random, 1.5, 5))
	lost, plant := w.Time, multirotor.Of(w)
	metrics := map[string]any{"speed_at_loss": spatial.Vec(w.Truth.Velocity).Norm()}
	flying := !plant.Landed
	o.begin(w)
	if o.brief {
		w.Run(absence(random))
	} else {
		w.RunUntil(60, func() bool { return w.Feedback.Mode() == control.Stopped })
		metrics["time_to_rest"] = w.Time - lost
	}
	landed := plant.Landed && w.Feedback.Mode() == control.Stopped
	if err := o.end(w); err != nil {
		return nil, err
	}

	var success bool
	if o.brief {
		w.Run(12)
		miss := w.Trace.Since(w.Time - 2).RMS(func(s *sim.Sample) float64 { return goal.Sub(s.Truth.Position).Norm() })
		metrics["rmse"], success = miss, miss < 0.05 && plant.ImpactSpeed < 0.1
	} else {
		stayed := !w.RunUntil(2, func() bool { return !plant.Landed })
		metrics["landed"], metrics["stayed_landed"], metrics["impact_tilt"] = landed, stayed, plant.ImpactTilt
		success = landed && stayed && plant.ImpactSpeed < 1 && plant.ImpactTilt < 0.3
	}
	metrics["impact_speed"], metrics["max_tilt"] = plant.ImpactSpeed, w.Trace.Since(lost).Max(tilt)
	return &sim.Outcome{Success: flying && success && w.Feedback.Mode() == control.Tracking, Metrics: metrics}, nil
}
