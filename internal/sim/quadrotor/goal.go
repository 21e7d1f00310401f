package quadrotor

import (
	"fmt"
	"math"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/chart"
)

func init() {
	sim.RegisterScenario(sim.Scenario{
		Name: "quadrotor-goal", Robot: "quadrotor",
		Summary: "Take off for a goal 1 m ahead and 0.5 m up, and hold it in gusts",
		Run:     goalFlight{Offset: spatial.Vec{1, 0, 0.5}, Duration: 10, Steady: 5}.run,
	})
	sim.RegisterScenario(sim.Scenario{
		Name: "quadrotor-far", Robot: "quadrotor",
		Summary: "Take off for a goal 10 m away, with a half turn of yaw",
		Run:     goalFlight{Offset: spatial.Vec{8, 5.7, 2}, Turn: math.Pi, Duration: 18, Steady: 4}.run,
	})
}

// goalFlight is a flight from the start to one goal.
type goalFlight struct {
	// Offset and Turn lead from the start to the goal.
	Offset spatial.Vec
	Turn   float64
	// The errors are measured over the last Steady seconds of the Duration.
	Duration, Steady float64
}

// A flight succeeds when its steady errors are within these, and it never struck the ground harder.
const (
	positionTolerance = 0.05
	yawTolerance      = 0.1
	impactTolerance   = 0.5
)

// run flies it.
func (f goalFlight) run(setup sim.Setup, seed uint64) (*sim.Outcome, error) {
	w, err := sim.NewWorld(setup, seed)
	if err != nil {
		return nil, err
	}
	defer w.Close()
	goal := robots.Pose{Position: f.Offset.Add(w.Truth.Position), Yaw: spatial.WrapAngle(spatial.Quat(w.Truth.Attitude).Yaw() + f.Turn)}
	if err := w.GoTo(goal.Position, goal.Yaw); err != nil {
		return nil, err
	}
	w.Run(f.Duration)

	distance := func(s *sim.Sample) float64 { return spatial.Vec(s.Truth.Position).Sub(goal.Position).Norm() }
	steady := w.Trace.Since(f.Duration - f.Steady)
	rmse, impact := steady.RMS(distance), Of(w).ImpactSpeed
	yawError := steady.RMS(func(s *sim.Sample) float64 { return spatial.WrapAngle(spatial.Quat(s.Truth.Attitude).Yaw() - goal.Yaw) })
	step, _ := steady.CommandStep()
	metrics := map[string]any{
		"final_error": spatial.Vec(w.Truth.Position).Sub(goal.Position).Norm(), "rmse": rmse, "rmse_yaw": yawError,
		"arrival_time": arrivalTime(w.Trace, distance), "command_step": step, "impact_speed": impact,
		"max_speed": w.Trace.Max((*sim.Sample).Speed),
		"max_tilt":  w.Trace.Max((*sim.Sample).Tilt),
		"ess":       steady.RMS(func(s *sim.Sample) float64 { return s.Report.ESS }),
	}
	for i, axis := range "xyz" {
		metrics["rmse_"+string(axis)] = steady.RMS(func(s *sim.Sample) float64 { return s.Truth.Position[i] - goal.Position[i] })
	}
	return &sim.Outcome{
		Success: rmse < positionTolerance && yawError < yawTolerance && impact < impactTolerance,
		Metrics: w.WithGainShares(metrics), Trace: w.Trace, Figures: []chart.Figure{flightFigure(w.Trace, goal)},
	}, nil
}

// Of returns the plant of a world whose robot is the quadrotor.
func Of(w *sim.World) *Plant {
	plant, _ := w.Plant.(*Plant)
	return plant
}

// arrivalTime returns when the robot first came within the tolerance, or NaN.
func arrivalTime(trace *sim.Trace, distance func(*sim.Sample) float64) float64 {
	for i := range trace.Samples {
		if s := &trace.Samples[i]; distance(s) < positionTolerance {
			return s.Time
		}
	}
	return math.NaN()
}

// flightFigure shows the position, the distance from a goal, the attitude and the commands of a flight.
func flightFigure(trace *sim.Trace, goal robots.Pose) chart.Figure {
	times := trace.Times()
	position := chart.TimePanel("Position", "m")
	attitude := chart.TimePanel("Attitude", "degrees")
	for i := range 3 {
		position.Series = append(position.Series, chart.Level("", times, goal.Position[i]),
			trace.Series("xyz"[i:i+1], func(s *sim.Sample) float64 { return s.Truth.Position[i] }))
		previous := 0.0
		attitude.Series = append(attitude.Series, trace.Series([]string{"roll", "pitch", "yaw"}[i], func(s *sim.Sample) float64 {
			roll, pitch, yaw := spatial.Quat(s.Truth.Attitude).Euler()
			previous += spatial.WrapAngle([]float64{roll, pitch, yaw}[i] - previous)
			return previous * 180 / math.Pi
		}))
	}
	distance := chart.TimePanel("Distance from the goal", "m",
		trace.Series("", func(s *sim.Sample) float64 { return spatial.Vec(s.Truth.Position).Sub(goal.Position).Norm() }),
		chart.Level("5 cm", times, positionTolerance),
	)
	distance.LogY = true
	commands, name := chart.TimePanel("Rotor commands", trace.Unit), func(i int) string { return fmt.Sprint(i + 1) }
	if trace.Unit == "" {
		commands, name = chart.TimePanel("Commands", "share, and rad/s"), func(i int) string { return []string{"throttle", "roll", "pitch", "yaw"}[i] }
	}
	for i := range trace.Samples[len(trace.Samples)-1].Command.Input {
		commands.Series = append(commands.Series, trace.Series(name(i), func(s *sim.Sample) float64 { return s.Input(i) }))
	}
	return chart.Figure{Name: "flight", Columns: 2, Panels: []chart.Panel{position, distance, attitude, commands}}
}
