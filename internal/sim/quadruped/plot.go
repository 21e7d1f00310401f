package quadruped

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/robots/quadruped/legs"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/chart"
)

// plot shows the velocity, the height, the attitude and the last strides' forces.
func (o *Operator) plot() chart.Figure {
	ordered := func(quantity func(order) float64) chart.Series {
		series := o.Trace.Series("", func(s *sim.Sample) float64 { return quantity(o.ordered(s.Time)) })
		series.Style, series.Color = chart.Dashed, chart.Black
		return series
	}
	velocity := chart.TimePanel("Velocity, with cmd_vel dashed", "m/s")
	attitude := chart.TimePanel("Attitude", "degrees")
	for i := range 2 {
		velocity.Series = append(velocity.Series,
			o.Trace.Series([]string{"forward", "left"}[i], func(s *sim.Sample) float64 { return headingVelocity(s)[i] }),
			ordered(func(o order) float64 { return o.velocity[i] }))
		attitude.Series = append(attitude.Series, o.Trace.Series([]string{"roll", "pitch"}[i], func(s *sim.Sample) float64 {
			roll, pitch, _ := spatial.Quat(s.Truth.Attitude).Euler()
			return []float64{roll, pitch}[i] * 180 / math.Pi
		}))
	}
	turning := chart.TimePanel("Rate of turn", "rad/s",
		o.Trace.Series("", yawRate), ordered(func(o order) float64 { return o.yawRate }),
	)
	height := chart.TimePanel("Height", "m",
		o.Trace.Series("trunk", func(s *sim.Sample) float64 { return s.Truth.Position[2] }),
		o.Trace.Series("ground", func(s *sim.Sample) float64 { return Of(o.World).Ground(s.Truth.Position) }),
	)
	end, joints := o.Trace.Since(o.Time-1.5), o.Configs.Planner.Model.Joints
	forces := chart.TimePanel("Vertical forces commanded", "N")
	for leg, name := range legs.Names {
		forces.Series = append(forces.Series, end.Series(name, func(s *sim.Sample) float64 { return s.Input(3*leg + 2) }))
	}
	torques := chart.TimePanel("Torques of one leg", "N m")
	for j, name := range joints[:len(legs.Parts)] {
		torques.Series = append(torques.Series, end.Series(name, func(s *sim.Sample) float64 {
			if len(s.Command.Efforts) == 0 {
				return math.NaN()
			}
			return s.Command.Efforts[j]
		}))
	}
	return chart.Figure{Name: "walk", Columns: 2, Panels: []chart.Panel{velocity, turning, height, attitude, forces, torques}}
}
