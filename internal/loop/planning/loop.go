// Package planning is the planner node's loop. At its rate it solves from the newest measurement, for the
// Task that package orders keeps, and returns a policy for the feedback node.
package planning

import (
	"time"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/loop"
	"github.com/fmppi/fmppi/internal/loop/clock"
	"github.com/fmppi/fmppi/internal/loop/faults"
	"github.com/fmppi/fmppi/internal/loop/orders"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/loop/settings"
	"github.com/fmppi/fmppi/internal/loop/surroundings"
	"github.com/fmppi/fmppi/internal/loop/wire"
)

// Setup is a configuration with its solver compiled. It serves one planner.
type Setup struct {
	config  *settings.Config
	solver  *fmppi.Solver
	request *fmppi.Request
}

// Prepare does the slow part of starting a planner or changing its settings. Call it off the loop.
func Prepare(config *settings.Config) (*Setup, error) {
	solver, err := fmppi.NewSolver(config.Model.Problem, config.Solver)
	if err != nil {
		return nil, err
	}
	return &Setup{config: config, solver: solver, request: solver.NewRequest()}, nil
}

// Loop is the planner node's loop: it solves from the newest measurement, and returns policies.
type Loop struct {
	*loop.Base
	// Orders takes what users ask for.
	Orders *orders.Manager

	setup       *Setup
	situation   robots.Situation
	feedback    feedbackStatus
	timer       rateTimer
	inheritance inheritance
	bequest     bequest
	sight       sight

	policy wire.Policy
	// lastInputs is room for handOver.
	lastInputs []float64
	// planned says that the solver has a plan, which starts at policy.Stamp.
	planned bool
	// measured is the time of the measurement that the situation comes of.
	measured float64
	// solved is when the last solve began, and interval the usual time between two.
	solved, interval float64
	shrunk, replaced uint64
	backendWarning   string
}

// New returns a loop that waits for a measurement. No two planners may have the same id.
func New(setup *Setup, id uint64) *Loop {
	model := setup.config.Model
	p := &Loop{Base: loop.NewBase(setup.config, setup.config.Planner.Rate), setup: setup, feedback: newFeedbackStatus(), solved: clock.Never}
	p.Orders = orders.NewManager(p.Base, &p.situation, p.refresh)
	p.interval, p.policy.Planner, p.inheritance.awaited, p.bequest.sent = p.Period, id, clock.Never, clock.Never
	p.situation = robots.Situation{Measurement: &p.Sensors.Measurement, State: append([]float64(nil), model.Rest...)}
	p.sight.robot.Sight = model.Sight
	p.sight.exchange = surroundings.NewExchange(p.sight.robot)
	p.describeSolver()
	p.UpdateDiagnostics()
	return p
}

// Swap takes up settings that came from the present ones by With. The plan and the task carry over.
func (p *Loop) Swap(setup *Setup) {
	setup.solver.Adopt(p.setup.solver)
	p.setup = setup
	p.Configure(setup.config, setup.config.Planner.Rate)
	p.Orders.RebuildTask()
	p.timer.due = min(p.timer.due, p.Clock.Elapsed+p.Period)
	p.describeSolver()
}

// Solver is the one in use, for its report and its samples.
func (p *Loop) Solver() *fmppi.Solver { return p.setup.solver }

// Request is that of the last solve.
func (p *Loop) Request() *fmppi.Request { return p.setup.request }

// Goal returns where the robot is going, or false while there is no plan.
func (p *Loop) Goal() (robots.Pose, bool) {
	if !p.planned {
		return robots.Pose{}, false
	}
	return p.Orders.Task().Goal(), true
}

// Next returns when to call Step.
func (p *Loop) Next(now float64) float64 {
	p.Clock.Advance(now)
	return now + max(p.timer.due-p.Clock.Elapsed, 0)
}

// Step solves if it is time to, and returns the policy to publish, or nil.
func (p *Loop) Step(now float64) *wire.Policy {
	if !p.Clock.Advance(now) {
		return nil
	}
	if p.tellMapper(); p.Clock.Elapsed < p.timer.due-clock.Epsilon {
		return nil
	}
	defer p.UpdateDiagnostics()
	p.followClockJumps()
	if !p.Sensors.Current() {
		p.timer.due = p.Clock.Elapsed + min(p.Period, sensing.SettlingTime/10)
		return nil
	}
	if !p.planned {
		p.timer.due = p.Clock.Elapsed
	}
	p.timer.tick(p.Clock.Elapsed, p.Period)
	p.Sensors.Events = sensing.Events{}
	p.updateSituation()
	p.Orders.Steer()
	return p.solve()
}

// followClockJumps moves the plan along with a step of the robot's clock. When that clock starts again, it
// forgets all that belongs to the time before.
func (p *Loop) followClockJumps() {
	p.policy.Stamp += p.Sensors.Events.ClockStep
	p.feedback.state.Stamp += p.Sensors.Events.ClockStep
	if step := p.Sensors.Events.ClockStep; step != 0 {
		p.Orders.ShiftClock(step)
	}
	p.Sensors.Events.ClockStep = 0
	if !p.Sensors.Events.Restarted {
		return
	}
	p.Sensors.Events.Restarted = false
	p.sight.robot.Era++
	p.feedback = newFeedbackStatus()
	p.planned = false
	p.setup.solver.Reset()
	copy(p.situation.State, p.Config.Model.Rest)
	p.Orders.KeepGoalIfUnmoved()
	p.Orders.ResetTask()
}

// refresh brings the situation up to date for an order, or reports that there is no measurement.
func (p *Loop) refresh(now float64) bool {
	running := p.Clock.Advance(now)
	p.followClockJumps()
	if !running || !p.Sensors.Current() {
		return false
	}
	p.updateSituation()
	return true
}

// updateSituation brings the situation and the task up to date. It needs a measurement.
func (p *Loop) updateSituation() {
	s, model := &p.situation, p.Config.Model
	s.Time, s.Times = p.Sensors.Measurement.Time, p.setup.solver.Times()
	if p.Config.Planner.Solver.CompensateDelay {
		s.Time = p.Sensors.ExtrapolatedTime() + p.feedback.state.PolicyDelay
	}
	if p.planned {
		s.Time = clock.Monotonic(p.policy.Stamp, s.Time)
	}
	model.Measure(s.State, &p.Sensors.Measurement)
	p.measured, s.Age = p.Sensors.Measurement.Time, max(s.Time-p.Sensors.Measurement.Time, 0)
	s.Distances = p.sight.exchange.Field(p.sight.robot.Era)
	p.useFeedback()
	p.Orders.ObeyPending()
}

func (p *Loop) solve() *wire.Policy {
	solver, request, s := p.setup.solver, p.setup.request, &p.situation
	started := time.Now()
	copy(request.State, s.State)
	request.Delay, request.Elapsed = 0, 0
	if p.Config.Planner.Solver.CompensateDelay {
		request.Delay = s.Age
	}
	if p.planned {
		request.Elapsed = max(s.Time-p.policy.Stamp, 0)
	}
	p.Orders.Task().Prepare(s, request)
	p.Orders.NoteProgress()
	law, err := solver.Solve(request)
	if err == nil {
		p.fillPolicy(law)
		err = p.Config.CheckPolicy(&p.policy)
	}
	p.planned = err == nil
	if err != nil {
		p.Faults.RaiseWithCause(faults.SolveFailed, err.Error())
		solver.Reset()
		return nil
	}
	p.recordSolve(time.Since(started).Seconds())
	return &p.policy
}

func (p *Loop) fillPolicy(law *fmppi.Policy) {
	// A planner that cannot keep its rate promises only what it can.
	p.interval += 0.2 * (min(p.Clock.Since(p.solved), 3*p.interval) - p.interval)
	if !p.planned {
		p.interval = p.Period
	}
	p.solved = p.Clock.Elapsed

	m, config := &p.policy, p.Config
	first := p.handOver(law)
	m.Model, m.Frame, m.StateNames = config.ModelName, p.Sensors.Frame(), config.Model.StateNames
	m.Stamp, m.Measured, m.Began = p.situation.Time, p.measured, p.Sensors.ExtrapolatedTime()
	m.Period = min(max(p.Period, p.interval), wire.LongestPeriod)
	ageOnArrival := max(m.Began+p.feedback.state.PolicyDelay-m.Stamp, 0)
	m.Span = max(law.Times[len(law.Times)-1], ageOnArrival+wire.OverduePeriods*m.Period+clock.Jitter)
	m.Law.CopyFrom(law)
	copy(m.Law.Input, first)
	if m.Law.Hold > 0 {
		m.Law.Hold += ageOnArrival
	}
	m.Reference = append(m.Reference[:0], p.Orders.Task().Reference()...)
	m.Sequence++
	m.Revision, m.SharedRevision, m.Informed = config.Revision, config.SharedRevision, p.informed() && p.inheritance.settled()
	m.Epoch, m.PathTime = p.Orders.Epoch(), p.Orders.Path().Reached()
}
