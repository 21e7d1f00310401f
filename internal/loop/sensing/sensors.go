// Package sensing turns a robot's messages into a robots.Measurement. It dates each message on the robot's
// clock, and drops and counts those that cannot be true. Both loops read odometry through it. The feedback loop
// alone runs the estimator, and whenever that has a say, the planner takes the result from it.
package sensing

import (
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/clock"
	"github.com/fmppi/fmppi/internal/loop/faults"
	"github.com/fmppi/fmppi/internal/loop/frames"
)

// Set says which of a robot's topics make up a whole measurement.
type Set struct{ Odometry, Joints, State bool }

// Topics says which of those that describe the body a loop listens to.
type Topics struct{ Odometry, Pose, Imu bool }

// Sensors takes a robot's messages, and keeps the newest measurement. Messages outside its Set are ignored.
type Sensors struct {
	// Measurement is the newest. It counts only while Current says so.
	Measurement robots.Measurement
	// Accepted counts the measurements so far, and Heard the messages from state.source behind them.
	Accepted, Heard uint64
	// Events gather until the loop clears them.
	Events     Events
	RobotClock clock.Robot
	// PositionAtRestart is the last position from before the robot's clock started again.
	PositionAtRestart spatial.Vec

	set      Set
	model    *robots.Model
	settings Settings
	clock    *clock.Node
	faults   *faults.Log

	// received is when state.source last gave something usable, and interval the usual time between two such messages.
	// After a restart they stand, though hasMeasurement is false.
	received, interval float64
	heardStamp         float64
	hasMeasurement     bool
	// updated is when the measurement was made, and updatedStamp the robot's time then.
	updated, updatedStamp float64
	// relayedAt is when the feedback node's estimate last came, with the name of the body's frame.
	relayedAt    float64
	relayedFrame string
	// receiptOffset is added to the node's clock to stamp a measurement that has no stamp, and aligned is
	// when the feedback node's clock last agreed with that.
	receiptOffset, aligned float64
	unstamped              bool

	odometry odometryHistory
	joints   jointHistory
	mounts   mounts
	// fusion is nil without StartEstimator.
	fusion *fusion
}

// Events are what the measurements have brought since the loop last looked.
type Events struct {
	// Fresh says that there is a new measurement, Jumped that it does not follow from the one before, and
	// PoseJumped that the position or the attitude is what jumped, or is known again after a gap.
	Fresh, Jumped, PoseJumped bool
	// Restarted says that the robot's clock has started again, and ClockStep by how much it has been set forward.
	Restarted bool
	ClockStep float64
}

// New returns sensors that have had no message.
func New(set Set, model *robots.Model, settings Settings, node *clock.Node, log *faults.Log) *Sensors {
	joints := len(model.Joints)
	return &Sensors{
		Measurement: set.NewMeasurement(model), RobotClock: clock.NewRobot(node),
		set: set, model: model, settings: settings, clock: node, faults: log,
		received: clock.Never, relayedAt: clock.Never, joints: newJointHistory(joints), mounts: newMounts(&settings),
	}
}

// NewMeasurement returns a measurement at the origin, with the sizes that these sensors give a model's.
func (set Set) NewMeasurement(model *robots.Model) robots.Measurement {
	joints := len(model.Joints)
	m := robots.Measurement{
		Attitude:       spatial.Identity(),
		JointPositions: make([]float64, joints), JointVelocities: make([]float64, joints),
	}
	if set.State {
		m.State = make([]float64, model.Problem.States-model.Estimated)
	}
	return m
}

// Configure takes up new settings, and a model of the same sizes.
func (s *Sensors) Configure(model *robots.Model, settings Settings) {
	before := s.settings
	s.model, s.settings = model, settings
	s.chooseMounts()
	if s.fusion != nil && settings.TwistFrame != before.TwistFrame {
		s.fusion.twist = twistCheck{}
	}
}

// Topics depend on the link, on state.source, and on whether these sensors run the estimator.
func (s *Sensors) Topics() Topics {
	estimates := s.set.Odometry && s.fusion != nil
	return Topics{
		Odometry: s.set.Odometry && s.settings.Source == FromOdometry,
		Pose:     estimates && s.settings.Source == FromPose, Imu: estimates && s.settings.ImuEnabled,
	}
}

// Take takes all the messages of a reading.
func (s *Sensors) Take(now float64, reading *Reading) {
	s.JointState(now, &reading.Joints)
	if reading.HasImu {
		s.Imu(now, &reading.Imu)
	}
	if !reading.NoOdometry {
		s.Odometry(now, &reading.Odometry)
		s.Pose(now, &reading.Odometry)
	}
	s.State(now, reading.State)
}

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

// put makes the measurement of a motion, which was true a delay before its time.
func (s *Sensors) put(m *motion, delay float64) {
	attitude := m.Attitude
	if attitude.Dot(s.Measurement.Attitude) < 0 {
		attitude = attitude.Scale(-1)
	}
	s.Measurement.Position, s.Measurement.Velocity = m.Position, m.Velocity
	s.Measurement.Attitude, s.Measurement.AngularVelocity = attitude, m.Spin
	s.accept(m.Time, delay)
}

func (s *Sensors) accept(stamp, delay float64) {
	// A correction of the same instant is no reason for another tick.
	if !s.Estimated() || stamp-delay != s.Measurement.Time {
		s.Accepted++
	}
	s.Measurement.Time, s.updated, s.updatedStamp = stamp-delay, s.clock.Elapsed, stamp
	s.hasMeasurement, s.Events.Fresh = true, true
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

// ExtrapolatedTime is the robot's time by the newest measurement and the time since it came. Unlike
// RobotClock it leaves the latency out, and so needs no clock but the odometry's.
func (s *Sensors) ExtrapolatedTime() float64 { return s.updatedStamp + s.clock.Since(s.updated) }

// Frame is the odometry's, or empty before the first.
func (s *Sensors) Frame() string { return s.odometry.frame }

// ChildFrame is the body's. It is as the odometry names it, unless that describes a mounted sensor.
func (s *Sensors) ChildFrame() string {
	if s.relayed() {
		return s.relayedFrame
	}
	if s.settings.Source != FromOdometry || s.mounts.odometry != frames.Identity() {
		return s.settings.BodyFrame
	}
	return s.odometry.childFrame
}
