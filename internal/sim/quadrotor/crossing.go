package quadrotor

import (
	"fmt"
	"math"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/chart"
)

// crossingLimit is the time allowed, and crossed the distance from the goal that ends a crossing.
const crossingLimit, crossed = 30.0, 0.2

// cross flies to a goal straight ahead, past obstacles from which any place has a gap. A contact ends the flight.
func cross(w *sim.World, distance float64, gap func(spatial.Vec) float64, draw func() chart.Panel) (*sim.Outcome, error) {
	goal := robots.Pose{Position: [3]float64{distance, 0, w.Truth.Position[2]}}
	const handover = 1.0 // s in which the robot is caught and comes to a hover
	w.Run(handover)
	if err := w.GoTo(goal.Position, 0); err != nil {
		return nil, err
	}
	radius, clearance := Of(w).radius(), math.Inf(1)
	touches := func() bool {
		clearance = min(clearance, gap(w.Truth.Position)-radius)
		return clearance <= 0 || Of(w).ImpactSpeed > 0
	}
	miss := func() float64 { return spatial.Vec(w.Truth.Position).Sub(goal.Position).Norm() }
	w.RunUntil(crossingLimit, func() bool { return touches() || miss() < crossed })
	arrived, duration := miss() < crossed, w.Time-handover
	if !arrived {
		duration = math.NaN()
	}
	contact := w.RunUntil(1.5, touches)

	step, _ := w.Trace.Since(handover).CommandStep()
	return &sim.Outcome{
		Success: arrived && !contact && miss() < crossed,
		Metrics: w.WithGainShares(map[string]any{
			"contact": contact, "clearance": clearance, "crossing_time": duration, "final_error": miss(),
			"max_speed":    w.Trace.Max((*sim.Sample).Speed),
			"max_tilt":     w.Trace.Max((*sim.Sample).Tilt),
			"command_step": step,
		}),
		Trace:   w.Trace,
		Figures: []chart.Figure{{Name: "path", Panels: []chart.Panel{draw()}}, flightFigure(w.Trace, goal)},
	}, nil
}

// pathPanel draws the path along x and another axis.
func pathPanel(w *sim.World, axis int, obstacles []chart.Shape) chart.Panel {
	radius := Of(w).radius()
	panel := chart.Panel{
		Title:  fmt.Sprintf("From %s, obstacles widened by the robot's %.2f m", [...]string{1: "above", 2: "the side"}[axis], radius),
		XLabel: "x, m", YLabel: fmt.Sprintf("%c, m", "xyz"[axis]), Map: true,
		Series: []chart.Series{{
			X: w.Trace.Column(func(s *sim.Sample) float64 { return s.Truth.Position[0] }),
			Y: w.Trace.Column(func(s *sim.Sample) float64 { return s.Truth.Position[axis] }),
		}},
	}
	for _, shape := range obstacles {
		shape.Radius += radius
		panel.Shapes = append(panel.Shapes, shape)
	}
	return panel
}
