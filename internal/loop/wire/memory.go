package wire

// An epoch is a number that the feedback node changes whenever it voids all orders, as on being disabled.
// It applies only the policies of its present epoch.
const (
	// AnyEpoch is that of a program which knows nothing of epochs, and UnheardEpoch that of a planner
	// which has yet to hear from a feedback node.
	AnyEpoch, UnheardEpoch uint64 = 0, 1
	// Always is FeedbackState.EnabledFor of a node that started enabled, until its first epoch ends.
	Always = 1e9
)

// Memory is what a planner knows besides its Task's reference. It goes to the feedback node at each change. That
// node shows the status in it, and keeps the rest for a planner that restarts.
type Memory struct {
	// Serial tells this message from all others.
	Planner, Serial, Epoch uint64
	Status                 Status
	// Tuned is the settings.Config's.
	Tuned string

	// Velocity and YawRate are ordered until the robot's time Until, which is 0 if they are not.
	Velocity       [3]float64
	YawRate, Until float64
	InWorld        bool
	// Barred has a bit for each robots.OrderKind whose stream is being refused.
	Barred uint8
	// Following says that the last path sent in parts is in force.
	Following bool
}

// PathPart is a piece of the path that a planner follows. The feedback node keeps the last PathParts of them.
type PathPart struct {
	Planner, Serial uint64
	// Index counts the parts of one path from 0.
	Index uint32
	// Origin is the robot's time at which the points' times are zero, and Points are as reference.Point's AppendValues gives them.
	Origin float64
	Points []float64
}

// A part has up to PartPoints points, which the middleware sends without holding up a policy.
const PartPoints, PathParts = 1024, 128
