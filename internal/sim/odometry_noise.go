package sim

import (
	"math/rand/v2"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/sensing"
)

// OdometryNoise is part of the settings of each plant that has odometry. Poses have the same.
type OdometryNoise struct {
	PositionNoise        float64 `param:"sim.noise.position" unit:"m" min:"0" max:"100" doc:"Standard deviation of the noise on the position of the odometry or the pose."`
	VelocityNoise        float64 `param:"sim.noise.velocity" unit:"m/s" min:"0" max:"100" doc:"The same for its velocity."`
	AttitudeNoise        float64 `param:"sim.noise.attitude" unit:"rad" min:"0" max:"100" doc:"The same for its attitude."`
	AngularVelocityNoise float64 `param:"sim.noise.angular_velocity" unit:"rad/s" min:"0" max:"100" doc:"The same for its angular velocity."`
}

// DefaultOdometryNoise is that of a good estimator.
func DefaultOdometryNoise() OdometryNoise {
	return OdometryNoise{PositionNoise: 0.001, VelocityNoise: 0.01, AttitudeNoise: 0.002, AngularVelocityNoise: 0.02}
}

// Noise lets a plant's settings say what theirs is.
func (n OdometryNoise) Noise() OdometryNoise { return n }

// Add spoils exact odometry.
func (n OdometryNoise) Add(o *sensing.Odometry, random *rand.Rand) {
	o.Position = Noise(random, n.PositionNoise).Add(o.Position)
	o.Orientation = spatial.Quat(o.Orientation).Mul(spatial.FromRotationVector(Noise(random, n.AttitudeNoise)))
	o.Linear = Noise(random, n.VelocityNoise).Add(o.Linear)
	o.Angular = Noise(random, n.AngularVelocityNoise).Add(o.Angular)
}
