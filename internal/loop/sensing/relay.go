package sensing

import (
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/clock"
)

// OdometryOf returns a measurement as odometry of the body, with its twist in the child frame.
func OdometryOf(m *robots.Measurement, frame, childFrame string) Odometry {
	return Odometry{
		Stamp: m.Time, Frame: frame, ChildFrame: childFrame, Position: m.Position, Orientation: m.Attitude,
		Linear: spatial.Quat(m.Attitude).Conj().Rotate(m.Velocity), Angular: m.AngularVelocity,
	}
}

// Relay takes what the feedback node's sensors have described at a time of the robot's clock. That stands in for the
// odometry for as long as it keeps coming. A nil estimate says that the odometry will do.
func (s *Sensors) Relay(stamp float64, estimate *Odometry) {
	if estimate == nil || !s.set.Odometry || !s.wellFormed(estimate) {
		s.relayedAt = clock.Never
		return
	}
	if s.settings.Source == FromOdometry {
		if !s.RobotClock.Known || !s.RobotClock.Near(stamp) {
			return
		}
	} else if s.RobotClock.Known && stamp == s.RobotClock.Stamp {
		return
	} else if _, ok := s.timeOf(stamp, false); !ok {
		return
	}
	m := estimate.motion(stamp, "child")
	last := motion{Time: s.updatedStamp, Position: s.Measurement.Position, Velocity: s.Measurement.Velocity, Attitude: s.Measurement.Attitude, Spin: s.Measurement.AngularVelocity}
	if part := s.settings.leap(&last, &m); s.hasMeasurement && (part == "position" || part == "attitude") {
		s.Events.Jumped, s.Events.PoseJumped = true, true
	}
	s.put(&m, spatial.Clamp(stamp-estimate.Stamp, -clock.Jitter, s.settings.Timeout))
	s.received, s.relayedAt, s.relayedFrame = s.clock.Elapsed, s.clock.Elapsed, estimate.ChildFrame
	if s.settings.Source != FromOdometry {
		s.odometry.frame = estimate.Frame
		s.Heard++
	}
}

func (s *Sensors) relayed() bool { return s.clock.Since(s.relayedAt) < 2*clock.Jitter }
