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
type Set struct {
	Odometry, Joints, State bool
	// Feet is how many may report their load. A measurement is whole without that.
	Feet int
}

// Topics says which of those that describe the body and its feet a loop listens to.
type Topics struct{ Odometry, Pose, Imu, FootForces bool }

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
	feet     footHistory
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
		feet: footHistory{forces: make([]float64, set.Feet), received: clock.Never},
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
		FootForces: estimates && s.set.Feet > 0,
	}
}

// Take takes all the messages of a reading.
func (s *Sensors) Take(now float64, reading *Reading) {
	if len(reading.FootForces) > 0 {
		s.FootForces(now, reading.FootForces)
	}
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

// put makes the measurement of a motion, which was true a delay before its time.
func (s *Sensors) put(m *motion, delay float64) {
	attitude := m.Attitude
	if attitude.Dot(s.Measurement.Attitude) < 0 {
		attitude = attitude.Scale(-1)
	}
	s.Measurement.Position, s.Measurement.Velocity = m.Position, m.Velocity
	s.Measurement.Attitude, s.Measurement.AngularVelocity, s.Measurement.Derived = attitude, m.Spin, [2]bool{}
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
