package quadrotor

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/chart"
)

func init() {
	sim.RegisterScenario(sim.Scenario{
		Name: "quadrotor-blind", Robot: "quadrotor", Defaults: []string{"sim.imu.enabled=true", "landing.take_off_height=2"},
		Summary: "Take off, set out for a far goal, lose the odometry for good, and come down",
		Run:     landBlind,
	})
}

func landBlind(setup sim.Setup, seed uint64) (*sim.Outcome, error) {
	const hardestImpact, steepestImpact = 1.5, 0.3 // m/s, rad
	w, err := sim.NewWorld(setup, seed)
	if err != nil {
		return nil, err
	}
	defer w.Close()
	w.Run(1)
	if err := w.Order(robots.Order{Kind: robots.Rise}); err != nil {
		return nil, err
	}
	w.RunUntil(100, func() bool { return w.Status().GoalReached })
	if err := w.GoTo(spatial.Vec{100}.Add(w.Truth.Position), 0); err != nil {
		return nil, err
	}
	w.Run(3)
	lost, from, plant := w.Time, w.Truth.Position, Of(w)
	w.OnReading = func(r *sensing.Reading) sim.Delivery {
		r.NoOdometry = true
		return sim.Delivery{}
	}
	down := w.RunUntil(120, func() bool { return plant.Landed && w.Feedback.Mode() == wire.Stopped })
	figure := flightFigure(w.Trace, robots.Pose{Position: from})
	figure.Panels[1].Title = "Distance from where it went blind"
	return &sim.Outcome{
		Success: down && plant.ImpactSpeed < hardestImpact && plant.ImpactTilt < steepestImpact,
		Metrics: map[string]any{
			"impact_speed": plant.ImpactSpeed, "impact_tilt": plant.ImpactTilt, "time_to_rest": w.Time - lost,
			"distance": math.Hypot(w.Truth.Position[0]-from[0], w.Truth.Position[1]-from[1]),
		},
		Trace: w.Trace, Figures: []chart.Figure{figure},
	}, nil
}
