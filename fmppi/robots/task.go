package robots

import (
	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/expr"
)

// Task is a robot's part in the planner: it turns users' orders into the data of each solve.
type Task interface {
	// Obey takes an order, whose values are finite, or says why not and changes nothing.
	// It copies what it keeps.
	Obey(situation *Situation, order *Order) error
	// Prepare fills the request's Origin, Params and Obstacles. It does not allocate.
	Prepare(situation *Situation, request *fmppi.Request)
	// Reference describes the reference in force, as of the last Prepare. It travels with the policy to
	// the Driver. Its length is fixed for a robot.
	Reference() []float64
	// Resume takes up a Reference that the feedback node kept while the planner was away.
	// It is called before the first Prepare, with finite values of the right length.
	Resume(situation *Situation, reference []float64)
	// Goal is where the robot is going, for display.
	Goal() Pose
}

// Situation is what the planner knows.
type Situation struct {
	// Time is when the plan starts on the robot's clock, and Times its steps from then.
	Time  float64
	Times []float64
	// Measurement is the newest, and State is made of it and the Driver's estimates.
	Measurement *Measurement
	State       []float64
	// Age is how long before Time the State was true.
	Age float64
	// Report is the Driver's: finite and of the right length, or empty when none has come lately.
	Report []float64
	// Tracking is false while the feedback node is known not to apply policies: it is disabled, waiting,
	// in fallback or stopped. A reference should then start from where the robot is.
	Tracking bool
	// Distances holds how far each place in the world is from the nearest sensed obstacle, up to a little more than
	// Sight.Range. It is empty until something is sensed. Its values may be reused after the solve that follows.
	Distances expr.Grid
}

// OrderKind says which of an Order's fields is meant.
type OrderKind int

const (
	// GoTo is `command/pose`.
	GoTo OrderKind = iota
	// Follow is `command/trajectory`.
	Follow
	// Move is `cmd_vel`. A zero velocity comes only to end another, as when that topic falls silent.
	Move
	// Avoid is `obstacles`; it replaces those of the previous such order.
	Avoid
	// Rise is the service `take_off`: leave the ground, or stand up.
	Rise
	// Settle is the service `land`: land, or lie down.
	Settle
)

// Order is what a user asks for.
type Order struct {
	Kind OrderKind

	Pose       Pose
	Trajectory []Waypoint // at least one, in order of time
	// Velocity is in the heading frame.
	Velocity  [3]float64
	YawRate   float64
	Obstacles []Obstacle
}

// Pose is a position of the body's frame in the world, and a heading.
type Pose struct {
	Position [3]float64
	Yaw      float64
}

// Waypoint is a pose to be at, at a time on the robot's clock.
type Waypoint struct {
	Time float64
	Pose
	// Velocity is in the world frame, and counts only with HasVelocity.
	Velocity    [3]float64
	HasVelocity bool
}

// Obstacle is all that lies within Radius of a segment on the ground plan, at any height:
// a cylinder when the ends are equal, and otherwise a wall.
type Obstacle struct {
	From, To [2]float64
	Radius   float64
}
