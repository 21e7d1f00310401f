package robots

// Reporter is a Task that can say what its robot is doing. The nodes show that on the status topic, and refuse
// the orders that do not fit it. A robot whose Task is no Reporter is always Active, and never arrives.
type Reporter interface {
	// Progress is as of the last Prepare.
	Progress() Progress
}

// Progress is how far a robot has got with its orders.
type Progress struct {
	Phase Phase
	// Arrived says that the robot has come to rest at the Task's Goal.
	Arrived bool
	// GaveUp, unless it is empty, is why the Task has dropped its order in the last Prepare.
	GaveUp string
}

// Phase is what a robot is doing while the feedback node applies its policies.
type Phase int

// The phases: one for any robot, then those of one that flies, of one that walks, and of either on its side or back.
const (
	Active Phase = iota

	Ready
	TakingOff
	Flying
	Landing

	Lying
	StandingUp
	Standing
	Walking
	LyingDown

	Fallen
	// Lifted is a robot that walks, while somebody holds it off the ground.
	Lifted
)
