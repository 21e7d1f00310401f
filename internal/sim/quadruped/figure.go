package quadruped

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/robots/quadruped/legs"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/chart"
)

// figure shows the velocity, the height, the attitude and the last strides' forces.
func (o *Outing) figure() chart.Figure {
	const timeLabel = "time, s"
	curve := func(trace *sim.Trace, label string, quantity func(*sim.Sample) float64) chart.Series {
		return chart.Series{Label: label, X: trace.Times(), Y: trace.Column(quantity)}
	}
	ordered := func(quantity func(order) float64) chart.Series {
		series := curve(o.Trace, "", func(s *sim.Sample) float64 { return quantity(o.ordered(s.Time)) })
		series.Style, series.Color = chart.Dashed, chart.Black
		return series
	}
	velocity := chart.Panel{Title: "Velocity, with cmd_vel dashed", XLabel: timeLabel, YLabel: "m/s"}
	attitude := chart.Panel{Title: "Attitude", XLabel: timeLabel, YLabel: "degrees"}
	for i := range 2 {
		velocity.Series = append(velocity.Series,
			curve(o.Trace, []string{"forward", "left"}[i], func(s *sim.Sample) float64 { return headingVelocity(s)[i] }),
			ordered(func(o order) float64 { return o.velocity[i] }))
		attitude.Series = append(attitude.Series, curve(o.Trace, []string{"roll", "pitch"}[i], func(s *sim.Sample) float64 {
			roll, pitch, _ := spatial.Quat(s.Truth.Attitude).Euler()
			return []float64{roll, pitch}[i] * 180 / math.Pi
		}))
	}
	turning := chart.Panel{Title: "Rate of turn", XLabel: timeLabel, YLabel: "rad/s", Series: []chart.Series{
		curve(o.Trace, "", yawRate), ordered(func(o order) float64 { return o.yawRate }),
	}}
	height := chart.Panel{Title: "Height", XLabel: timeLabel, YLabel: "m", Series: []chart.Series{
		curve(o.Trace, "trunk", func(s *sim.Sample) float64 { return s.Truth.Position[2] }),
		curve(o.Trace, "ground", func(s *sim.Sample) float64 { return Of(o.World).Ground(s.Truth.Position) }),
	}}
	end, joints := o.Trace.Since(o.Time-1.5), o.Configs.Planner.Model.Joints
	forces := chart.Panel{Title: "Vertical forces commanded", XLabel: timeLabel, YLabel: "N"}
	for leg, name := range legs.Names {
		forces.Series = append(forces.Series, curve(end, name, func(s *sim.Sample) float64 { return s.Input(3*leg + 2) }))
	}
	torques := chart.Panel{Title: "Torques of one leg", XLabel: timeLabel, YLabel: "N m"}
	for j, name := range joints[:len(legs.Parts)] {
		torques.Series = append(torques.Series, curve(end, name, func(s *sim.Sample) float64 {
			if len(s.Command.Efforts) == 0 {
				return math.NaN()
			}
			return s.Command.Efforts[j]
		}))
	}
	return chart.Figure{Name: "walk", Columns: 2, Panels: []chart.Panel{velocity, turning, height, attitude, forces, torques}}
}
