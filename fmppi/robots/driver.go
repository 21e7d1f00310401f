package robots

import "github.com/fmppi/fmppi/fmppi"

// Driver is a robot's part in the feedback node. At each tick the node calls Estimate and then, unless
// it is waiting, disabled or stopped, Track or Fallback. None of them allocates or waits.
//
// Without a Driver the law's input is only clipped, and the fallback is the safe command.
type Driver interface {
	// Estimate updates the observers and writes the estimated entries of tick.State. It may bring the
	// measured entries forward from Measurement.Time to tick.Time.
	Estimate(tick *Tick)
	// Track finishes a command whose Input holds the law's result: it brings that within what the robot
	// can do, and fills the other fields.
	Track(tick *Tick, command *Command)
	// Fallback makes the robot safe with no planner. It returns true once the robot is at rest and the
	// safe command will do.
	Fallback(tick *Tick, command *Command) (done bool)
	// Report is what the Task should know besides the state. Its length is fixed for a robot.
	Report() []float64
}

// Reckoner is a Driver that can go on without measurements of the body. Any other gets the safe command after odometry.timeout.
type Reckoner interface {
	// Reckon overwrites the time and the body's motion with what the model expects at the last Estimate.
	// A Driver that cannot reports false. Unless an IMU bridges it, a gap of 0.15 s then counts as the timeout.
	Reckon(m *Measurement) bool
	// FallbackBlind takes the place of Fallback after odometry.timeout, and FallbackTime then counts from that moment.
	// The joints are still measured. So is the body if there is an IMU, but its position and its velocity drift: drift is
	// the standard deviation of the vertical velocity. With no IMU it is infinite, and the motion is the last that was measured.
	FallbackBlind(tick *Tick, command *Command, drift float64) (done bool)
}

// Tick is one step of the feedback loop.
type Tick struct {
	// Time is now on the robot's clock, and Dt the time since the last tick: 0 at the first, never negative.
	Time, Dt float64

	// Measurement is the newest. Fresh says that no earlier tick saw it, and Jumped that it does not
	// follow from the one before, as after an estimator's reset: the difference is no disturbance.
	Measurement   *Measurement
	Fresh, Jumped bool
	// State holds what Model.Measure makes of the measurement.
	State []float64

	// Last is the command in force since the last tick, and Driving whether it came from Track or Fallback.
	Last    *Command
	Driving bool

	// Reference is the Task's, from the newest policy: finite and of the right length, or empty before the first.
	Reference []float64
	// Plan is that policy's law, or nil, and PlanTime the time along it. In fallback it is the last way known to be clear.
	Plan     *fmppi.Policy
	PlanTime float64
	// FallbackTime is how long the node has been in fallback: 0 at the first such tick, and outside it.
	FallbackTime float64
}

// Command is what leaves the feedback node.
type Command struct {
	// Input is the problem's u. For Legs it is three world-frame forces for each foot.
	Input []float64

	// For Legs: torques in the order of Model.Joints, and for each foot whether it bears load and where
	// it is in the world.
	Efforts  []float64
	Contacts []bool
	Feet     [][3]float64
	// Targets, in the same order as Efforts, are for motors that close a loop of their own. They are zero at each
	// call of Track or Fallback, and a Driver that leaves them so gives pure torque.
	Targets []JointTarget
}

// JointTarget has a motor give Torque + Stiffness (Position − angle) + Damping (Velocity − rate). The feedback node
// sets Torque, so that this sum is the command's effort at the last measurement. Where that would take more than
// Model.EffortMax, it moves Position and Velocity towards the measurement. It holds the gains between 0 and 1e6.
type JointTarget struct {
	Position, Velocity, Stiffness, Damping, Torque float64
}
