package wire

import "github.com/fmppi/fmppi/fmppi/robots"

// State is the robot's state as users see it on the status topic. docs/orders.md draws the ways between them.
type State string

// The states in which the feedback node applies no policy.
const (
	StateDisabled State = "disabled"
	StateStandby  State = "standby"
	StateWaiting  State = "waiting"
	StateFallback State = "fallback"
	StateStopped  State = "stopped"
)

var phaseStates = [...]State{
	robots.Active: "active",
	robots.Ready:  "ready", robots.TakingOff: "taking_off", robots.Flying: "flying", robots.Landing: "landing",
	robots.Lying: "lying", robots.StandingUp: "standing_up", robots.Standing: "standing", robots.Walking: "walking", robots.LyingDown: "lying_down",
	robots.Fallen: "fallen", robots.Lifted: "lifted",
}

// StateOfPhase is the state of a robot in a phase, while policies are applied.
func StateOfPhase(phase robots.Phase) State {
	if phase < 0 || int(phase) >= len(phaseStates) {
		phase = robots.Active
	}
	return phaseStates[phase]
}

// Status is what the status topic says.
type Status struct {
	State       State
	Goal        robots.Pose
	GoalReached bool
	// Refusals counts the orders refused so far, and Refusal says why the last was.
	Refusals uint32
	Refusal  string
}

// StatusOf joins what the two nodes know. The feedback node's mode comes first, since it has the last word on the motors.
func StatusOf(mode Mode, epoch uint64, planner *Memory) Status {
	status, current := planner.Status, planner.Epoch == epoch && planner.Status.State != ""
	switch {
	case mode == Disabled:
		status.State = StateDisabled
	case mode == Standby:
		status.State = StateStandby
	case mode == Fallback:
		status.State = StateFallback
	case mode == Stopped:
		status.State = StateStopped
	case mode == Waiting || !current:
		status.State = StateWaiting
	default:
		return status
	}
	status.GoalReached = false
	return status
}
