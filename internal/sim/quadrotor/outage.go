package quadrotor

import (
	"math"
	"math/rand/v2"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/outage"
)

func init() {
	outage.Register("quadrotor", "On the way to a far goal", "land under 1 m/s, and stay landed when it returns", nil, losePlanner)
}

// losePlanner takes off for a goal in a random direction, and loses the planner at a random time on the way.
func losePlanner(w *sim.World, loss outage.Outage, random *rand.Rand) (*sim.Outcome, error) {
	sin, cos := math.Sincos(sim.Uniform(random, -math.Pi, math.Pi))
	goal := spatial.Vec{8 * cos, 8 * sin, sim.Uniform(random, 2, 5)}.Add(w.Truth.Position)
	if err := w.GoTo(goal, sim.Uniform(random, -math.Pi, math.Pi)); err != nil {
		return nil, err
	}
	w.Run(sim.Uniform(random, 1.5, 5))
	lost, plant := w.Time, Of(w)
	metrics := map[string]any{"speed_at_loss": spatial.Vec(w.Truth.Velocity).Norm()}
	flying := !plant.Landed
	loss.Begin(w)
	if loss.Brief {
		w.Run(outage.BriefDuration(random))
	} else {
		w.RunUntil(60, func() bool { return w.Feedback.Mode() == wire.Stopped })
		metrics["time_to_rest"] = w.Time - lost
	}
	landed := plant.Landed && w.Feedback.Mode() == wire.Stopped
	if err := loss.End(w); err != nil {
		return nil, err
	}

	var success bool
	if loss.Brief {
		w.Run(12)
		miss := w.Trace.Since(w.Time - 2).RMS(func(s *sim.Sample) float64 { return goal.Sub(s.Truth.Position).Norm() })
		metrics["rmse"], success = miss, miss < 0.05 && plant.ImpactSpeed < 0.1
	} else {
		stayed := !w.RunUntil(2, func() bool { return !plant.Landed })
		metrics["landed"], metrics["stayed_landed"], metrics["impact_tilt"] = landed, stayed, plant.ImpactTilt
		success = landed && stayed && plant.ImpactSpeed < 1 && plant.ImpactTilt < 0.3
	}
	metrics["impact_speed"], metrics["max_tilt"] = plant.ImpactSpeed, w.Trace.Since(lost).Max((*sim.Sample).Tilt)
	return &sim.Outcome{Success: flying && success && w.Feedback.Mode() == wire.Tracking, Metrics: metrics}, nil
}
