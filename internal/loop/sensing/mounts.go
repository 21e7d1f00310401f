package sensing

import (
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/frames"
)

// mounts are the poses of the sensors on the body.
type mounts struct {
	odometry, imu frames.Transform
	// fromTF are those that count where the parameters give none.
	fromTF struct{ odometry, imu frames.Transform }
}

func newMounts(settings *Settings) (m mounts) {
	m.fromTF.odometry, m.fromTF.imu = frames.Identity(), frames.Identity()
	m.choose(&settings.Mounts)
	return m
}

func (m *mounts) choose(given *Mounts) {
	either := func(position, rpy spatial.Vec, fromTF frames.Transform) frames.Transform {
		if position == (spatial.Vec{}) && rpy == (spatial.Vec{}) {
			return fromTF
		}
		return frames.FromRPY(position, rpy)
	}
	m.odometry, m.imu = either(given.OdometryPosition, given.OdometryRPY, m.fromTF.odometry), either(given.ImuPosition, given.ImuRPY, m.fromTF.imu)
}

// body returns the body's motion, given that of the odometry's child frame.
func (m *mounts) body(sensor motion) motion {
	if m.odometry == frames.Identity() {
		return sensor
	}
	pose := frames.Transform{Position: sensor.Position, Attitude: sensor.Attitude}.Mul(m.odometry.Inverse())
	spin := m.odometry.Attitude.Rotate(sensor.Spin)
	return motion{
		Time: sensor.Time, Position: pose.Position, Attitude: pose.Attitude, Spin: spin,
		Velocity: sensor.Velocity.Sub(pose.Attitude.Rotate(spin.Cross(m.odometry.Position))),
	}
}

// SensorFrames returns the frames that the odometry and the IMU have named as their own, to be looked up in /tf_static.
func (s *Sensors) SensorFrames() (odometry, imu string) {
	if s.fusion != nil {
		imu = s.fusion.imu.previous.Frame
	}
	return s.odometry.childFrame, imu
}

// MountFromTF takes the poses of those frames on the body. The parameters have precedence.
func (s *Sensors) MountFromTF(odometry, imu frames.Transform) {
	s.mounts.fromTF.odometry, s.mounts.fromTF.imu = odometry, imu
	s.chooseMounts()
}

// chooseMounts starts the estimate afresh if a mount has changed.
func (s *Sensors) chooseMounts() {
	before := s.mounts
	s.mounts.choose(&s.settings.Mounts)
	if s.mounts.odometry != before.odometry || s.mounts.imu != before.imu {
		s.odometry.hasLast, s.Events.Jumped, s.Events.PoseJumped = false, true, true
		s.restartFusion()
	}
}
