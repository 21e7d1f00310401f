package sim

import (
	"fmt"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/sensing"
)

// SensorSettings say which sensors a simulated robot has, and how they fall short. The noise of the odometry is the plant's to add.
type SensorSettings struct {
	// These repeat the nodes' own parameters, so that one file describes both ends.
	Source string `param:"state.source" oneof:"odometry pose legs" readonly:"true" doc:"The simulated robot publishes odometry, poses, or neither."`
	sensing.Mounts

	OdometryRate    float64   `param:"sim.odometry.rate" unit:"Hz" min:"0" max:"10000" doc:"Odometry or poses a second; 0 gives one at each measurement."`
	OdometryLatency float64   `param:"sim.odometry.latency" unit:"s" min:"0" max:"2" doc:"Time from their stamps to their publication."`
	OdometryGaps    []float64 `param:"sim.odometry.drop_outs" unit:"s" min:"0" doc:"Pairs of a start and an end, counted from the first measurement, between which there are none."`

	Imu        bool        `param:"sim.imu.enabled" doc:"Publish imu. With state.source legs it always is."`
	ImuRate    float64     `param:"sim.imu.rate" unit:"Hz" min:"0" max:"10000" doc:"Its samples a second; 0 gives one at each measurement."`
	ImuLatency float64     `param:"sim.imu.latency" unit:"s" min:"0" max:"2" doc:"Time from their stamps to their publication."`
	ImuGaps    []float64   `param:"sim.imu.drop_outs" unit:"s" min:"0" doc:"Pairs of a start and an end between which there are none."`
	ForceNoise float64     `param:"sim.imu.noise.acceleration" unit:"m/s²" min:"0" max:"100" doc:"Standard deviation of a sample of the accelerometer."`
	RateNoise  float64     `param:"sim.imu.noise.angular_velocity" unit:"rad/s" min:"0" max:"100" doc:"The same for the gyroscope."`
	ForceBias  spatial.Vec `param:"sim.imu.bias.acceleration" unit:"m/s²" min:"-100" max:"100" doc:"Bias of the accelerometer."`
	RateBias   spatial.Vec `param:"sim.imu.bias.angular_velocity" unit:"rad/s" min:"-100" max:"100" doc:"Bias of the gyroscope."`
}

// DefaultSensorSettings are prompt odometry, and an IMU that has not been calibrated for those who turn it on.
func DefaultSensorSettings() SensorSettings {
	return SensorSettings{
		Source: sensing.FromOdometry, ForceNoise: 0.1, RateNoise: 0.01,
		ForceBias: spatial.Vec{0.1, -0.12, 0.08}, RateBias: spatial.Vec{0.01, 0.008, -0.012},
	}
}

// Check returns what the limits of single parameters cannot catch.
func (s *SensorSettings) Check() error {
	if err := checkSpans("sim.odometry.drop_outs", s.OdometryGaps); err != nil {
		return err
	}
	return checkSpans("sim.imu.drop_outs", s.ImuGaps)
}

func checkSpans(name string, times []float64) error {
	for i := 0; i < len(times); i += 2 {
		if i+1 == len(times) || times[i+1] < times[i] {
			return fmt.Errorf("%s needs pairs of a start and a later end, and the drop-out from %g s has no such end", name, times[i])
		}
	}
	return nil
}

// HasImu reports whether the robot publishes imu.
func (s *SensorSettings) HasImu() bool { return s.Imu || s.Source == sensing.FromLegs }

// Topics are those that the robot publishes of its body, if it has one.
func (s *SensorSettings) Topics() sensing.Topics {
	return sensing.Topics{Odometry: s.Source == sensing.FromOdometry, Pose: s.Source == sensing.FromPose, Imu: s.HasImu()}
}
