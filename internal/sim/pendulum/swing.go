package pendulum

import (
	"math"

	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/chart"
)

func init() {
	sim.RegisterScenario(sim.Scenario{
		Name: "pendulum", Robot: "pendulum", Summary: "Swing up with a motor too weak to lift the pendulum, and balance", Run: swingUp,
	})
}

// A swing succeeds when the pendulum stays within the tolerance of upright for the last seconds.
const (
	duration, steadyTime = 10.0, 3.0
	tolerance            = 0.1
)

func swingUp(setup sim.Setup, seed uint64) (*sim.Outcome, error) {
	w, err := sim.NewWorld(setup, seed)
	if err != nil {
		return nil, err
	}
	defer w.Close()
	w.Run(duration)

	angle := func(s *sim.Sample) float64 { return s.Truth.State[0] }
	upSince := 0.0
	for i := range w.Trace.Samples {
		if s := &w.Trace.Samples[i]; !(math.Abs(angle(s)) < tolerance) {
			upSince = s.Time
		}
	}
	success := upSince < duration-steadyTime
	if !success {
		upSince = math.NaN()
	}
	return &sim.Outcome{
		Success: success, Trace: w.Trace,
		Metrics: w.WithGainShares(map[string]any{"swing_up_time": upSince, "rmse": w.Trace.Since(duration - steadyTime).RMS(angle)}),
		Figures: []chart.Figure{{Name: "swing", Panels: []chart.Panel{
			chart.TimePanel("Angle from upright", "rad", w.Trace.Series("", func(s *sim.Sample) float64 { return math.Abs(angle(s)) })),
			chart.TimePanel("Torque", "N m", w.Trace.Series("", func(s *sim.Sample) float64 { return s.Input(0) })),
		}}},
	}, nil
}
