package robots

import "github.com/fmppi/fmppi/fmppi"

// Wiring names a link: the topics over which a robot is measured and commanded.
type Wiring int

const (
	// Vectors is x on `state` and u on `command/input`, as they are.
	Vectors Wiring = iota
	// Rotors is `odometry` in and rotor speeds out.
	Rotors
	// Legs is `odometry` and `joint_states` in; ground reaction forces and joint efforts out.
	Legs
	// BodyRates is for a flight controller: the input is a throttle from 0 to 1, and rates about the body's x, y and z.
	// It needs command.output body_rates.
	BodyRates
)

// Model is all that the nodes know of a robot. Only Problem, InputMin and InputMax are required.
// The lengths of its state and input may depend on read-only parameters alone.
type Model struct {
	Problem fmppi.Problem
	// InputMin and InputMax bound Command.Input. The feedback node applies them last.
	InputMin, InputMax []float64
	// InputUnit multiplies solver.sigma; 0 stands for 1. So do InputScales, if the inputs differ in kind and each has one.
	InputUnit   float64
	InputScales []float64

	// StateNames describe the state to readers of the policy.
	StateNames []string
	// Estimated is how many entries at the end of the state come from the Driver, not from Measure.
	Estimated int
	// Continuous says that the Driver estimates the whole state, and without steps. Plans then start from that
	// estimate, and each policy starts from the input that the last gives there.
	Continuous bool
	// Rest is the state at rest at the origin; zeros by default.
	Rest []float64
	// AimAtRest fills a request's Params for the task of reaching Rest.
	AimAtRest func(request *fmppi.Request)

	Wiring Wiring
	// Joints names the entries of Measurement.JointPositions and Command.Efforts, which EffortMax bounds.
	Joints    []string
	EffortMax []float64
	// SafeDamping is each joint's JointTarget.Damping in the safe command, N m s/rad; zeros by default.
	SafeDamping []float64
	// Measure writes the measured entries of the state. The default copies Measurement.State.
	Measure func(state []float64, m *Measurement)
	// Sole, which state.source legs needs, returns where a foot of Command.Contacts would touch level ground, and the
	// velocity that the joints give that point of the foot. Both are in the body's frame.
	Sole func(foot int, m *Measurement) (position, velocity [3]float64)
	// OldestMeasurement, unless it is zero, has the nodes check the measurements before the robot may take off. It is
	// the most that their period and their latency may add up to without an IMU, s.
	OldestMeasurement float64

	// NewTask and NewDriver return the robot's part in the planner and in the feedback node. After a
	// change of parameters they get the one in use, and carry its state over; at a start or reset, nil.
	// They run on the control loops, and must be quick.
	NewTask   func(previous Task) Task
	NewDriver func(previous Driver) Driver

	// Limits, if set, have the planner shape trajectories for the Task. In place of a user's waypoints, it then gets
	// the stretch round the present before each Prepare: close, smooth, within the limits, and starting where the robot is.
	// At the end it gets the last pose as a goal.
	Limits *Limits

	// Sight, if set, has the planner take point clouds and occupancy grids, and keep Situation.Distances.
	Sight *Sight

	// Warnings are about parameters that are doubtful but usable.
	Warnings []string
}

// Measurement is what the robot's sensors say. Its values are finite.
type Measurement struct {
	// Time is when it was true, in seconds on the robot's clock.
	Time float64

	// The body's frame: Position and Velocity in the world, Attitude a unit quaternion with w first, and
	// AngularVelocity in the body. That frame is the odometry's child frame, unless the sensor has a mount.
	Position, Velocity, AngularVelocity [3]float64
	Attitude                            [4]float64
	// Derived says of Velocity and of AngularVelocity that it was not measured, but worked out from the poses.
	Derived [2]bool

	// In the order of Model.Joints. Velocities that the robot does not report are differences of positions.
	JointPositions, JointVelocities []float64
	// FootForces has the load on each foot of Command.Contacts, N, or is empty while no sensors report it.
	// It is never negative, and only a Driver gets it.
	FootForces []float64

	// State is the message of a robot wired by Vectors.
	State []float64
}
