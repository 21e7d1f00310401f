package control

import "github.com/fmppi/fmppi/fmppi"

// Odometry is nav_msgs/Odometry as it came, unchecked.
type Odometry struct {
	Stamp             float64
	Frame, ChildFrame string
	Position          [3]float64
	Orientation       [4]float64 // w first
	// Linear and Angular are the twist, in the frame that odometry.twist_frame names.
	Linear, Angular [3]float64
}

// JointState is sensor_msgs/JointState as it came. Velocities may be empty.
type JointState struct {
	Stamp                 float64
	Names                 []string
	Positions, Velocities []float64
}

// Policy is what the planner sends to the feedback node.
type Policy struct {
	// Model is robot.type, and Frame the odometry's.
	Model, Frame string
	StateNames   []string

	// Stamp is the time from which Law holds: its t = 0.
	Stamp float64
	// Measured is the time of the measurement behind it, and Began the time at which the solve began.
	Measured, Began float64
	// Period is the time until the next policy is to be expected, and Span how long after Stamp this one may be applied.
	Period, Span float64
	Law          fmppi.Policy
	// Reference is the Task's.
	Reference []float64

	// Planner tells one run of a planner from another, and Sequence counts its policies from 1.
	Planner, Sequence uint64
	// Revision changes with any of the planner's settings, and SharedRevision with those that both nodes need.
	Revision, SharedRevision uint64
	// Informed says that the planner has lately heard from the feedback node.
	Informed bool
}

// CopyFrom makes p equal to other, in p's own memory where that is large enough.
func (p *Policy) CopyFrom(other *Policy) {
	names, law, reference := p.StateNames, p.Law, p.Reference
	law.CopyFrom(&other.Law)
	*p = *other
	p.StateNames = append(names[:0], other.StateNames...)
	p.Law = law
	p.Reference = append(reference[:0], other.Reference...)
}

// Mode is what the feedback loop is doing.
type Mode uint8

const (
	// Waiting has no state or no policy yet, and sends nothing.
	Waiting Mode = iota
	// Tracking applies a policy that came on time.
	Tracking
	// Coasting applies the rest of the last policy, because the next is late.
	Coasting
	// Fallback makes the robot safe with no planner.
	Fallback
	// Stopped sends the safe command: the fallback has ended, or the measurements have.
	Stopped
	// Disabled sends nothing.
	Disabled
)

func (m Mode) String() string {
	if m > Disabled {
		return "unknown"
	}
	return [...]string{"waiting", "tracking", "coasting", "fallback", "stopped", "disabled"}[m]
}

// appliesPolicy reports whether commands come from the planner's law.
func (m Mode) appliesPolicy() bool { return m == Tracking || m == Coasting }

// FeedbackState is what the feedback node sends back at each tick.
type FeedbackState struct {
	Model string
	// Stamp is the time of the tick, and Measured that of the measurement which it answers, or 0.
	Stamp, Measured float64
	Mode            Mode
	// AtRest says that a fallback has brought the robot to rest, so the orders given before it are void.
	AtRest bool

	// Input is the one applied. State is the x that it answers, estimates included, or empty without measurements.
	Input, State []float64
	// Report is the Driver's, and Reference that of the last policy applied, or empty.
	Report, Reference []float64

	// Planner and Sequence name the last policy applied, and PolicyTime is the t given to its law.
	Planner, Sequence uint64
	PolicyTime        float64
	// PolicyDelay is the usual time from Policy.Began to a policy's arrival.
	PolicyDelay float64
}

// CopyFrom makes s equal to other, in s's own memory where that is large enough.
func (s *FeedbackState) CopyFrom(other *FeedbackState) {
	own := *s
	*s = *other
	s.Input = append(own.Input[:0], other.Input...)
	s.State = append(own.State[:0], other.State...)
	s.Report = append(own.Report[:0], other.Report...)
	s.Reference = append(own.Reference[:0], other.Reference...)
}

// Goal is geometry_msgs/PoseStamped as it came. An empty Frame is the odometry's, and a zero
// Orientation keeps the heading.
type Goal struct {
	Stamp       float64
	Frame       string
	Position    [3]float64
	Orientation [4]float64 // w first
}

// Trajectory is the first joint of a trajectory_msgs/MultiDOFJointTrajectory. A zero Stamp starts it at once.
type Trajectory struct {
	Stamp  float64
	Frame  string
	Points []TrajectoryPoint
}

// TrajectoryPoint is a pose to be at, some time after the trajectory's stamp.
type TrajectoryPoint struct {
	After       float64
	Position    [3]float64
	Orientation [4]float64 // w first; zero keeps the heading
	// Velocity is in the world frame, and counts only with HasVelocity.
	Velocity    [3]float64
	HasVelocity bool
}
