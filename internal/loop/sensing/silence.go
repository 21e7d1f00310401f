package sensing

import (
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/clock"
	"github.com/fmppi/fmppi/internal/loop/faults"
)

// hear notes a usable message from state.source.
func (s *Sensors) hear(stamp float64) {
	const memory = 10 // messages
	if s.hasMeasurement {
		gap := stamp - s.heardStamp
		if s.Heard > clock.Confirmations {
			s.Events.PoseJumped = s.Events.PoseJumped || s.InLongGap() && s.set.Odometry
			gap = min(gap, 3*s.interval+1e-3)
		}
		s.interval += (spatial.Clamp(gap, 0, s.settings.Timeout) - s.interval) / float64(min(s.Heard, memory))
	}
	s.received, s.heardStamp = s.clock.Elapsed, stamp
	s.Heard++
}

// Overdue reports whether state.source has missed some of its messages.
func (s *Sensors) Overdue() bool {
	const intervals, jitter = 2.5, 0.02
	return s.clock.Since(s.received) > intervals*s.interval+jitter
}

// InLongGap reports whether it has missed them for so long that the body may be anywhere near.
func (s *Sensors) InLongGap() bool {
	const longGap = 0.15 // s
	return s.Overdue() && s.clock.Since(s.received) > longGap
}

// Current reports whether there is a recent and whole measurement.
func (s *Sensors) Current() bool {
	topic, _ := s.silentTopic()
	return topic == "" && s.hasMeasurement
}

// HasMeasurement reports whether there has been one since the robot's clock started.
func (s *Sensors) HasMeasurement() bool { return s.hasMeasurement }

// CheckTimeouts raises a fault for a topic that has fallen silent, or has never spoken.
func (s *Sensors) CheckTimeouts() {
	switch topic, last := s.silentTopic(); {
	case topic == "":
		s.faults.Clear(faults.OdometryMissing)
	case last != clock.Never:
		s.faults.Hold(faults.OdometryLost, topic, s.settings.Timeout)
	case s.clock.Elapsed > faults.DisplayTime:
		s.faults.Hold(faults.OdometryMissing, topic)
	}
}

// ReportLoss raises the fault of a timeout for a gap that the robot cannot wait out.
func (s *Sensors) ReportLoss() {
	s.faults.Hold(faults.OdometryLost, s.sourceTopic(), min(s.clock.Since(s.received), s.settings.Timeout))
}

// silentTopic names the topic that has brought nothing usable for too long, or is empty.
func (s *Sensors) silentTopic() (topic string, last float64) {
	switch timeout := s.settings.Timeout; {
	case s.set.State && s.clock.Since(s.received) > timeout:
		return "state", s.received
	case s.set.Odometry && s.clock.Since(s.received) > timeout:
		return s.sourceTopic(), s.received
	case !s.JointsCurrent():
		return "joint_states", s.joints.received
	}
	return "", 0
}

func (s *Sensors) sourceTopic() string {
	switch {
	case s.settings.Source != FromOdometry && s.fusion == nil:
		return "the estimate on feedback/state"
	case s.settings.Source != FromLegs:
		return s.settings.Source
	case s.clock.Since(s.fusion.imu.received) < s.settings.Timeout && !s.JointsCurrent():
		return "joint_states"
	}
	return "imu"
}

// JointsCurrent reports whether the joints, if there are any, have been measured lately.
func (s *Sensors) JointsCurrent() bool {
	return !s.set.Joints || s.clock.Since(s.joints.received) <= s.settings.Timeout
}
