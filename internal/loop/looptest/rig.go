package looptest

import (
	"math"
	"slices"
	"testing"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/loop/bounds"
	"github.com/fmppi/fmppi/internal/loop/clock"
	"github.com/fmppi/fmppi/internal/loop/feedback"
	"github.com/fmppi/fmppi/internal/loop/orders"
	"github.com/fmppi/fmppi/internal/loop/planning"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/loop/settings"
	"github.com/fmppi/fmppi/internal/loop/wire"
)

// Rig closes the loops around a puck, in steps of a millisecond.
type Rig struct {
	testing.TB
	Assignments []string
	Feedback    *feedback.Loop
	// Planner is nil until StartPlanner. Until then Script, if set, may change each scripted policy.
	Planner *planning.Loop
	Script  func(*wire.Policy)
	// PlannerClock is how far the planner's host is ahead, and Latency how long its policies travel.
	PlannerClock, Latency float64

	Now, Position, Velocity float64
	// Tamper may change the odometry, or drop it by returning false.
	Tamper func(*sensing.Odometry) bool

	// Input is the last of the Commands.
	Input    float64
	Commands []float64
	// State and Policy are the last that the two loops sent.
	State  wire.FeedbackState
	Policy *wire.Policy
	// Modes are the feedback loop's so far, without repeats.
	Modes    []wire.Mode
	InFlight []Delivery

	steps    int
	scripted wire.Policy
}

// Delivery is a policy on its way.
type Delivery struct {
	At     float64
	Policy *wire.Policy
}

const rigStep = 0.001

// NewRig has odometry at 500 Hz and a scripted planner at 50 Hz, which holds the puck at 0.
func NewRig(t testing.TB, assignments ...string) *Rig {
	r := &Rig{TB: t, Now: 100, Script: func(*wire.Policy) {}, Latency: 0.004}
	r.Assignments = append([]string{"solver.samples=128", "solver.horizon=12", "solver.dt=0.05", "solver.knots=3", "solver.spline=linear",
		"solver.sigma=5", "solver.shaped=true", "solver.whiten=true", "solver.antithetic=true", "solver.playback=trajectory"}, assignments...)
	r.Feedback = feedback.New(Load(t, settings.FeedbackRole, "puck", r.Assignments...))
	return r
}

// StartPlanner puts a real planner in the place of the script.
func (r *Rig) StartPlanner(id uint64) {
	r.Planner = planning.New(Prepare(r, Load(r, settings.PlannerRole, "puck", r.Assignments...)), id)
}

// PlannerNow is the planner's clock.
func (r *Rig) PlannerNow() float64 { return r.Now + r.PlannerClock }

// PuckPolicy is the law u = −20 x − 8 v, from a time on.
func PuckPolicy(c *settings.Config, stamp float64, sequence uint64) wire.Policy {
	return wire.Policy{
		Model: c.ModelName, Stamp: stamp, Measured: stamp, Began: stamp, Period: 0.02, Span: 1,
		Planner: 1, Sequence: sequence, SharedRevision: c.SharedRevision, Informed: true, Reference: make([]float64, c.ReferenceSize),
		Law: fmppi.Policy{States: 2, Inputs: 1, Times: []float64{0, 1}, Input: []float64{0, 0}, Setpoint: make([]float64, 4), Gain: []float64{-20, -8}},
	}
}

// Law is what PuckPolicy gives for the puck's true state.
func (r *Rig) Law() float64 { return -20*r.Position - 8*r.Velocity }

// Run goes on for some seconds.
func (r *Rig) Run(seconds float64) {
	for range int(math.Round(seconds / rigStep)) {
		r.Step()
	}
}

// Step goes on for a millisecond.
func (r *Rig) Step() {
	r.steps++
	r.Now += rigStep
	r.Velocity += r.Input * rigStep
	r.Position += r.Velocity * rigStep
	if r.steps%2 == 0 {
		r.sense()
	}
	r.plan()
	for len(r.InFlight) > 0 && r.InFlight[0].At <= r.Now+clock.Epsilon {
		r.Feedback.Policy(r.Now, r.InFlight[0].Policy)
		r.InFlight = r.InFlight[1:]
	}
	command, state := r.Feedback.Step(r.Now)
	if command != nil {
		if r.Input = command.Input[0]; !bounds.Within(PuckLimit, r.Input) {
			r.Fatalf("the command is %g", r.Input)
		}
		r.Commands = append(r.Commands, r.Input)
	}
	if state != nil {
		r.State.CopyFrom(state)
		r.Modes = slices.Compact(append(r.Modes, state.Mode))
		if r.Planner != nil {
			r.Planner.FeedbackState(r.PlannerNow(), state)
		}
	}
}

func (r *Rig) sense() {
	odometry := sensing.Odometry{
		Stamp: r.Now, Frame: "odom", ChildFrame: "base", Orientation: [4]float64{1},
		Position: [3]float64{r.Position}, Linear: [3]float64{r.Velocity},
	}
	if r.Tamper != nil && !r.Tamper(&odometry) {
		return
	}
	r.Feedback.Sensors.Odometry(r.Now, &odometry)
	if r.Planner != nil {
		r.Planner.Sensors.Odometry(r.PlannerNow(), &odometry)
	}
}

func (r *Rig) plan() {
	var policy *wire.Policy
	switch {
	case r.Planner != nil:
		policy = r.Planner.Step(r.PlannerNow())
	case r.Script != nil && r.steps%20 == 2 && r.Feedback.Sensors.Accepted > 0:
		r.scripted = PuckPolicy(r.Feedback.Config, r.Feedback.Sensors.Measurement.Time, uint64(r.steps))
		policy = &r.scripted
		r.Script(policy)
	}
	if policy != nil {
		r.Policy = &wire.Policy{}
		r.Policy.CopyFrom(policy)
		r.InFlight = append(r.InFlight, Delivery{r.Now + r.Latency, r.Policy})
	}
}

// LargestStep returns the largest change between two commands while the rig runs on.
func (r *Rig) LargestStep(seconds float64) (largest float64) {
	r.Commands = []float64{r.Input}
	r.Run(seconds)
	for i := 1; i < len(r.Commands); i++ {
		largest = max(largest, math.Abs(r.Commands[i]-r.Commands[i-1]))
	}
	return largest
}

// WantModes checks the modes so far.
func (r *Rig) WantModes(modes ...wire.Mode) {
	r.Helper()
	if !slices.Equal(r.Modes, modes) {
		r.Errorf("the modes were %v, want %v", r.Modes, modes)
	}
}

// WantAt checks that the puck is tracking, near a position.
func (r *Rig) WantAt(position float64) {
	r.Helper()
	if math.Abs(r.Position-position) > 0.02 || r.Feedback.Mode() != wire.Tracking {
		r.Errorf("%v at %.3f, want tracking at %g; faults %v", r.Feedback.Mode(), r.Position, position, r.Feedback.Diagnostics().Faults())
	}
}

// ForNext returns a Tamper function that acts on the next n messages.
func ForNext(n int, change func(*sensing.Odometry)) func(*sensing.Odometry) bool {
	return func(o *sensing.Odometry) bool {
		if n--; n >= 0 {
			change(o)
		}
		return true
	}
}

// NewPlannedRig has a real planner, and a puck that is setting out for x = 1.
func NewPlannedRig(t testing.TB, assignments ...string) *Rig {
	r := NewRig(t, assignments...)
	r.Script = nil
	r.StartPlanner(1)
	r.GoTo(1)
	return r
}

// GoTo gives the planner a goal.
func (r *Rig) GoTo(x float64) {
	r.Helper()
	if err := r.Planner.Orders.GoTo(r.PlannerNow(), &orders.Goal{Stamp: r.Now, Frame: "odom", Position: [3]float64{x}}); err != nil {
		r.Fatal(err)
	}
}

// LastOrder is the last that reached the Task.
func (r *Rig) LastOrder() robots.Order {
	obeyed := r.Planner.Orders.Task().(*PuckTask).Orders
	return obeyed[len(obeyed)-1]
}
