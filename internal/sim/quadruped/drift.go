package quadruped

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

// trotOnLegs compares the estimate with the truth over a straight trot. The drift is a share of the distance.
func trotOnLegs(o *Operator, _ uint64) (bool, map[string]any) {
	const length, speed, mostDrift, mostError = 20, 0.8, 0.03, 0.05
	o.Wait(1)
	estimate, start := &o.Feedback.Sensors.Measurement, spatial.Vec(o.Truth.Position)
	// The estimate starts at its own origin, facing x.
	turn := spatial.FromEuler(0, 0, yaw(&o.Truth)-yaw(estimate))
	offset := start.Sub(turn.Rotate(estimate.Position))
	squares, count := 0.0, 0.0
	o.OnStep = func() {
		miss := turn.Rotate(estimate.Velocity).Sub(o.Truth.Velocity)
		squares, count = squares+miss.Dot(miss), count+1
	}
	for o.Time < 2*length/speed && !o.Fell && start.Sub(o.Truth.Position).Norm() < length {
		o.Move(speed, 0, 0, 0.5)
	}
	distance := start.Sub(o.Truth.Position).Norm()
	drift, rmse := turn.Rotate(estimate.Position).Add(offset).Sub(o.Truth.Position).Norm()/distance, math.Sqrt(squares/count)
	return distance >= length && drift < mostDrift && rmse < mostError, map[string]any{"distance": distance, "drift": drift, "velocity_rmse": rmse}
}
