package control

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/internal/config"
)

func load(t testing.TB, role, robot string, assignments ...string) *Config {
	t.Helper()
	c, err := tryLoad(role, robot, assignments...)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func tryLoad(role, robot string, assignments ...string) (*Config, error) {
	sources := []config.Source{config.Assignment("robot.type=" + robot), config.Assignment("feedback:start_enabled:=true")}
	for _, assignment := range assignments {
		sources = append(sources, config.SharedAssignment(assignment))
	}
	in, err := config.Read(sources...)
	if err != nil {
		return nil, err
	}
	return Load(in, config.Node{Role: role})
}

func prepare(t testing.TB, c *Config) *Setup {
	t.Helper()
	setup, err := Prepare(c)
	if err != nil {
		t.Fatal(err)
	}
	return setup
}

func with(t testing.TB, c *Config, changes map[string]any) *Config {
	t.Helper()
	next, err := c.With(changes)
	if err != nil {
		t.Fatal(err)
	}
	return next
}

// rig closes the loops around a puck, in steps of a millisecond.
type rig struct {
	testing.TB
	assignments []string
	feedback    *Feedback
	// planner is nil until startPlanner. Until then script, if set, gives the policies.
	planner *Planner
	script  func(*Policy)
	// plannerClock is how far the planner's host is ahead, and latency how long its policies travel.
	plannerClock, latency float64

	now, position, velocity float64
	steps                   int
	// tamper may change the odometry, or drop it by returning false.
	tamper func(*Odometry) bool

	input    float64
	commands []float64
	state    FeedbackState
	modes    []Mode
	inFlight []delivery
	scripted Policy
}

type delivery struct {
	at     float64
	policy *Policy
}

const rigStep = 0.001

// newRig has odometry at 500 Hz and a scripted planner at 50 Hz, which holds the puck at 0.
func newRig(t testing.TB, assignments ...string) *rig {
	r := &rig{TB: t, now: 100, script: func(*Policy) {}, latency: 0.004}
	r.assignments = append([]string{"solver.samples=128", "solver.horizon=12", "solver.dt=0.05", "solver.knots=3", "solver.spline=linear",
		"solver.sigma=5", "solver.shaped=true", "solver.whiten=true", "solver.antithetic=true", "solver.playback=trajectory"}, assignments...)
	r.feedback = NewFeedback(load(t, feedbackRole, "puck", r.assignments...))
	return r
}

func (r *rig) startPlanner(id uint64) {
	r.planner = NewPlanner(prepare(r, load(r, plannerRole, "puck", r.assignments...)), id)
}

func (r *rig) plannerNow() float64 { return r.now + r.plannerClock }

// puckPolicy is the law u = −20 x − 8 v, from a time on.
func puckPolicy(c *Config, stamp float64, sequence uint64) Policy {
	return Policy{
		Model: c.RobotType, Stamp: stamp, Measured: stamp, Began: stamp, Period: 0.02, Span: 1,
		Planner: 1, Sequence: sequence, SharedRevision: c.sharedRevision, Informed: true, Reference: make([]float64, c.referenceSize),
		Law: fmppi.Policy{States: 2, Inputs: 1, Times: []float64{0, 1}, Input: []float64{0, 0}, Setpoint: make([]float64, 4), Gain: []float64{-20, -8}},
	}
}

func (r *rig) law() float64 { return -20*r.position - 8*r.velocity }

func (r *rig) run(seconds float64) {
	for range int(math.Round(seconds / rigStep)) {
		r.step()
	}
}

func (r *rig) step() {
	r.steps++
	r.now += rigStep
	r.velocity += r.input * rigStep
	r.position += r.velocity * rigStep
	if r.steps%2 == 0 {
		r.sense()
	}
	r.plan()
	for len(r.inFlight) > 0 && r.inFlight[0].at <= r.now+instant {
		r.feedback.Policy(r.now, r.inFlight[0].policy)
		r.inFlight = r.inFlight[1:]
	}
	command, state := r.feedback.Step(r.now)
	if command != nil {
		if r.input = command.Input[0]; !within(puckLimit, r.input) {
			r.Fatalf("the command is %g", r.input)
		}
		r.commands = append(r.commands, r.input)
	}
	if state != nil {
		r.state.CopyFrom(state)
		r.modes = slices.Compact(append(r.modes, state.Mode))
		if r.planner != nil {
			r.planner.FeedbackState(r.plannerNow(), state)
		}
	}
}

func (r *rig) sense() {
	odometry := Odometry{
		Stamp: r.now, Frame: "odom", ChildFrame: "base", Orientation: [4]float64{1},
		Position: [3]float64{r.position}, Linear: [3]float64{r.velocity},
	}
	if r.tamper != nil && !r.tamper(&odometry) {
		return
	}
	r.feedback.Odometry(r.now, &odometry)
	if r.planner != nil {
		r.planner.Odometry(r.plannerNow(), &odometry)
	}
}

func (r *rig) plan() {
	var policy *Policy
	switch {
	case r.planner != nil:
		policy = r.planner.Step(r.plannerNow())
	case r.script != nil && r.steps%20 == 2 && r.feedback.hasMeasurement:
		r.scripted = puckPolicy(r.feedback.config, r.feedback.measurement.Time, uint64(r.steps))
		policy = &r.scripted
		r.script(policy)
	}
	if policy != nil {
		sent := &Policy{}
		sent.CopyFrom(policy)
		r.inFlight = append(r.inFlight, delivery{r.now + r.latency, sent})
	}
}

// largestStep returns the largest change between two commands while the rig runs on.
func (r *rig) largestStep(seconds float64) (largest float64) {
	r.commands = []float64{r.input}
	r.run(seconds)
	for i := 1; i < len(r.commands); i++ {
		largest = max(largest, math.Abs(r.commands[i]-r.commands[i-1]))
	}
	return largest
}

func (r *rig) wantModes(modes ...Mode) {
	r.Helper()
	if !slices.Equal(r.modes, modes) {
		r.Errorf("the modes were %v, want %v", r.modes, modes)
	}
}

func (r *rig) wantAt(position float64) {
	r.Helper()
	if math.Abs(r.position-position) > 0.02 || r.feedback.Mode() != Tracking {
		r.Errorf("%v at %.3f, want tracking at %g; faults %v", r.feedback.Mode(), r.position, position, r.feedback.Diagnostics().Faults())
	}
}

// wantWarning checks that a fault is on show, with a text that has all the words.
func wantWarning(t testing.TB, d Diagnostics, name string, words ...string) {
	t.Helper()
	i := slices.IndexFunc(d.Warnings, func(w Warning) bool { return w.Name == name })
	if i < 0 {
		t.Errorf("there is no warning %s among %v", name, d.Warnings)
		return
	}
	text := d.Warnings[i].Text
	for _, word := range words {
		if !strings.Contains(text, word) {
			t.Errorf("%q lacks %q", text, word)
		}
	}
	if strings.Contains(text, "%!") || strings.Contains(text, "{}") {
		t.Errorf("%q is ill-formed", text)
	}
}

func wantNoFaults(t testing.TB, d Diagnostics) {
	t.Helper()
	d.counts[slowBackend] = 0
	if len(d.Faults()) > 0 {
		t.Errorf("there were faults: %v", d.Faults())
	}
}

// times returns a tamper function that acts on the next n messages.
func times(n int, change func(*Odometry)) func(*Odometry) bool {
	return func(o *Odometry) bool {
		if n--; n >= 0 {
			change(o)
		}
		return true
	}
}
