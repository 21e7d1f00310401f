// Package sensing turns a robot's messages into a robots.Measurement. It dates each message on the robot's
// clock, and drops and counts those that cannot be true. Both loops read the same messages through it, so they
// agree on the state.
package sensing

import (
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/clock"
	"github.com/fmppi/fmppi/internal/loop/faults"
)

// Set says which of a robot's topics make up a whole measurement.
type Set struct{ Odometry, Joints, State bool }

// Sensors takes a robot's messages, and keeps the newest measurement. Messages outside its Set are ignored.
type Sensors struct {
	// Measurement is the newest. It counts only while Current says so.
	Measurement robots.Measurement
	// Accepted counts the measurements so far.
	Accepted uint64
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

	// received is when the measurement came. After a restart it stands, though hasMeasurement is false.
	received       float64
	hasMeasurement bool
	// receiptOffset is added to the node's clock to stamp a measurement that has no stamp, and aligned is
	// when the feedback node's clock last agreed with that.
	receiptOffset, aligned float64
	unstamped              bool

	odometry odometryHistory
	joints   jointHistory
}

// Events are what the measurements have brought since the loop last looked.
type Events struct {
	// Fresh says that there is a new measurement, Jumped that it does not follow from the one before, and
	// PoseJumped that the position or the attitude is what jumped.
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
		received: clock.Never, joints: newJointHistory(joints),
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
	s.model, s.settings = model, settings
}

// Take takes all the messages of a reading.
func (s *Sensors) Take(now float64, reading *Reading) {
	s.JointState(now, &reading.Joints)
	s.Odometry(now, &reading.Odometry)
	s.State(now, reading.State)
}

func (s *Sensors) accept(time float64) {
	s.Measurement.Time = time - s.settings.Delay
	s.received, s.hasMeasurement, s.Events.Fresh = s.clock.Elapsed, true, true
	s.Accepted++
}

// Current reports whether there is a recent and whole measurement.
func (s *Sensors) Current() bool {
	topic, _ := s.silentTopic()
	return topic == "" && s.hasMeasurement
}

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

// silentTopic names the topic that has brought nothing usable for too long, or is empty.
func (s *Sensors) silentTopic() (topic string, last float64) {
	switch timeout := s.settings.Timeout; {
	case s.set.State && s.clock.Since(s.received) > timeout:
		return "state", s.received
	case s.set.Odometry && s.clock.Since(s.received) > timeout:
		return "odometry", s.received
	case s.set.Joints && s.clock.Since(s.joints.received) > timeout:
		return "joint_states", s.joints.received
	}
	return "", 0
}

// ExtrapolatedTime is the robot's time by the newest measurement and the time since it came. Unlike
// RobotClock it leaves the latency out, and so needs no clock but the odometry's.
func (s *Sensors) ExtrapolatedTime() float64 {
	return s.Measurement.Time + s.settings.Delay + s.clock.Since(s.received)
}

// Frame is the odometry's, or empty before the first.
func (s *Sensors) Frame() string { return s.odometry.frame }

// ChildFrame is the robot's own, as the odometry names it.
func (s *Sensors) ChildFrame() string { return s.odometry.childFrame }
