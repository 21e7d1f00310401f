package fmppi

import "github.com/fmppi/fmppi/fmppi/expr"

// Stage is what a model's functions see of one step of the horizon.
type Stage struct {
	State  []expr.Scalar
	Input  []expr.Scalar // nil in Baseline and TerminalCost
	Params []expr.Scalar // this step's row of Request.Params
	Grids  []expr.Map    // Request.Grids
	Dt     expr.Scalar   // the length of the step, s
}

// Problem is an optimal control problem. Its functions are called while a solver is built, not in a solve.
//
// The input of a rollout is the paper's policy π = Clip(spline(θ, t) + Baseline(x)), and its cost is
// Σ Cost · dt + TerminalCost · Settings.Dt.
type Problem struct {
	// States, Inputs and Params are the lengths of the slices in a Stage.
	States, Inputs, Params int

	// Quaternions lists the index of w for each unit quaternion in the state, and Angles the entries
	// that wrap at ±π. The gain acts on errors in the tangent space; see Policy.
	Quaternions, Angles []int

	// Dynamics returns the state after Dt. An entry that it returns unchanged, such as a disturbance
	// estimate, costs the rollouts almost nothing and still gets a column in the gain.
	Dynamics func(Stage) []expr.Scalar
	// Simulator stands in for Dynamics where those cannot be written in expr.
	Simulator Simulator

	// Cost is the running cost per second.
	Cost func(Stage) expr.Scalar
	// TerminalCost is optional.
	TerminalCost func(Stage) expr.Scalar

	// Baseline, optional, is added to the spline: a nominal input, or feedback on the state.
	Baseline func(Stage) []expr.Scalar
	// Clip, optional, returns Input brought within its limits.
	Clip func(Stage) []expr.Scalar

	// ObstacleCost, optional, is a cost per second on the state. It is summed over Request.Obstacles,
	// each of which is ObstacleSize numbers, at the end of every step.
	ObstacleCost func(stage Stage, obstacle []expr.Scalar) expr.Scalar
	ObstacleSize int

	// Grids is the number of maps, at most 8, that a request brings. Any of the functions may look values up in them.
	Grids int
	// GridCost, optional, is a cost per second on the state, at the end of every step.
	// It is left out, and takes no time, while all of Request.Grids are empty.
	GridCost func(Stage) expr.Scalar

	// Explore lists the state entries, such as positions, along which wide samples look
	// for another way. The default is every entry that Dynamics changes.
	Explore []int
}

// Simulator is dynamics that the solver can only call: plain Go code, or a physics engine.
// It is called from one goroutine at a time, and is differentiated by finite differences
// unless it is also a [Linearizer].
type Simulator interface {
	// Step writes to next the state that follows after dt seconds. It keeps nothing between calls.
	Step(next, state, input []float64, dt float64)
}

// Linearizer is a Simulator that has derivatives of its own.
type Linearizer interface {
	// Linearize writes ∂next/∂state and ∂next/∂input, by rows.
	Linearize(byState, byInput, state, input []float64, dt float64)
}

// Request is the data of one solve. Get one from [Solver.NewRequest], and reuse it.
type Request struct {
	// State is the measured state x̂.
	State []float64
	// Origin is subtracted from State, in float64, before the float32 rollouts see it, and added to the
	// plan. Set its positions to the robot's, and give Params, Obstacles and Grids relative to them.
	Origin []float64
	// Times is Solver.Times, for whoever fills Params, which has a row for each.
	Times  []float64
	Params [][]float64
	// Obstacles holds Problem.ObstacleSize numbers for each obstacle.
	Obstacles []float64
	// Grids has one grid for each of Problem.Grids. All of a grid may change from one solve to the next.
	// Its values are not copied: leave them alone during a solve, and during Solver.BestSamples, which reads them again.
	Grids []expr.Grid
	// Unexplored lists those of Problem.Explore along which this solve need not look, such as the height among upright obstacles.
	Unexplored []int
	// Delay is the time from the measurement to the start of the new plan. The solver predicts the
	// state across it, under its previous policy.
	Delay float64
	// Elapsed is the time from the start of the previous plan to the start of this one.
	// The warm start is shifted by it.
	Elapsed float64
}
