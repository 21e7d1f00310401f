package wire

import "github.com/fmppi/fmppi/internal/loop/sensing"

// Mode is what the feedback loop is doing.
type Mode uint8

const (
	// Waiting has no state or no policy yet, and sends nothing.
	Waiting Mode = iota
	// Tracking applies a policy that came on time.
	Tracking
	// Coasting applies the rest of the last policy, because the next is late.
	Coasting
	// Fallback makes the robot safe with no planner, or with no measurements.
	Fallback
	// Stopped sends the safe command: a fallback has ended, or there is none to go to.
	Stopped
	// Disabled sends nothing.
	Disabled
	// Standby leaves the robot to whatever its link says is in charge.
	Standby

	// LastMode is the greatest.
	LastMode = Standby
)

func (m Mode) String() string {
	if m > LastMode {
		return "unknown"
	}
	return [...]string{"waiting", "tracking", "coasting", "fallback", "stopped", "disabled", "standby"}[m]
}

// AppliesPolicy reports whether commands come from the planner's law.
func (m Mode) AppliesPolicy() bool { return m == Tracking || m == Coasting }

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

	// Epoch changes when the orders so far become void, and EnabledFor is the time since the node was enabled.
	Epoch      uint64
	EnabledFor float64
	// PathTime is that of the last policy applied. Memory and PathPart are the serials of the last such messages kept.
	PathTime         float64
	Memory, PathPart uint64

	// Estimate is the body's motion, if there is a State. Estimated says that the planner must take it in place of odometry.
	Estimate  sensing.Odometry
	Estimated bool
	Unfit     sensing.Unfit
	// Hindrance is the link's reason for Standby or Disabled. In any other mode it is why the robot must come to rest.
	Hindrance string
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
