package control

import (
	"time"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/robots"
)

// Setup is a configuration with its solver compiled. It serves one planner.
type Setup struct {
	config  *Config
	solver  *fmppi.Solver
	request *fmppi.Request
}

// Prepare does the slow part of starting a planner or changing its settings. Call it off the loop.
func Prepare(config *Config) (*Setup, error) {
	solver, err := fmppi.NewSolver(config.Model.Problem, config.Solver)
	if err != nil {
		return nil, err
	}
	return &Setup{config: config, solver: solver, request: solver.NewRequest()}, nil
}

// Planner is the planner node's loop: it solves from the newest measurement, and returns policies.
type Planner struct {
	loop
	setup     *Setup
	task      robots.Task
	situation robots.Situation
	orders    orderBook
	link      feedbackLink
	metronome metronome

	policy Policy
	// planned says that the solver has a plan, which starts at policy.Stamp.
	planned bool
	// solved is when the last solve began, and interval the usual time between two.
	solved, interval float64
	shrunk, replaced uint64
	backendWarning   string
}

// NewPlanner returns a loop that waits for a measurement. No two planners may have the same id.
func NewPlanner(setup *Setup, id uint64) *Planner {
	model := setup.config.Model
	p := &Planner{setup: setup, task: model.NewTask(nil), link: newFeedbackLink(), solved: never}
	p.start(setup.config, setup.config.Planner.Rate)
	p.interval, p.policy.Planner = p.period, id
	p.situation = robots.Situation{Measurement: &p.measurement, State: append([]float64(nil), model.Rest...)}
	p.describeSolver()
	p.report()
	return p
}

// Swap takes up settings that came from the present ones by With. The plan and the task carry over.
func (p *Planner) Swap(setup *Setup) {
	setup.solver.Adopt(p.setup.solver)
	p.task = setup.config.Model.NewTask(p.task)
	p.setup, p.config, p.period = setup, setup.config, 1/setup.config.Planner.Rate
	p.metronome.due = min(p.metronome.due, p.node.elapsed+p.period)
	p.describeSolver()
}

// Solver is the one in use, for its report and its samples.
func (p *Planner) Solver() *fmppi.Solver { return p.setup.solver }

// Goal returns where the robot is going, or false while there is no plan.
func (p *Planner) Goal() (robots.Pose, bool) {
	if !p.planned {
		return robots.Pose{}, false
	}
	return p.task.Goal(), true
}

// Next returns when to call Step.
func (p *Planner) Next(now float64) float64 {
	p.advance(now)
	return now + max(p.metronome.due-p.node.elapsed, 0)
}

// Step solves if it is time to, and returns the policy to publish, or nil.
func (p *Planner) Step(now float64) *Policy {
	if !p.advance(now) || p.node.elapsed < p.metronome.due-instant {
		return nil
	}
	defer p.report()
	p.heedClock()
	if !p.sighted() {
		p.metronome.due = p.node.elapsed + min(p.period, settling/10)
		return nil
	}
	if !p.planned {
		p.metronome.due = p.node.elapsed
	}
	p.metronome.tick(p.node.elapsed, p.period)
	p.news = news{}
	p.situate()
	p.stopWhenSilent()
	return p.solve()
}

// heedClock moves the plan along with a step of the robot's clock. When that clock starts again, it
// forgets all that belongs to the time before.
func (p *Planner) heedClock() {
	p.policy.Stamp += p.news.step
	p.link.state.Stamp += p.news.step
	p.news.step = 0
	if !p.news.restarted {
		return
	}
	p.news.restarted = false
	p.link = newFeedbackLink()
	p.planned = false
	p.setup.solver.Reset()
	copy(p.situation.State, p.config.Model.Rest)
	p.keepGoalIfUnmoved()
	p.newTask()
}

// began is the robot's time as well as the planner can tell: it needs no clock but the odometry's.
func (p *Planner) began() float64 {
	return p.measurement.Time + p.config.Odometry.Delay + p.node.since(p.measured)
}

// situate brings the situation and the task up to date. It needs a measurement.
func (p *Planner) situate() {
	s, model := &p.situation, p.config.Model
	s.Time, s.Times = p.measurement.Time, p.setup.solver.Times()
	if p.config.Planner.Solver.CompensateDelay {
		s.Time = p.began() + p.link.state.PolicyDelay
	}
	if p.planned {
		s.Time = onward(p.policy.Stamp, s.Time)
	}
	model.Measure(s.State, &p.measurement)
	p.useFeedback()
	p.obeyWaiting()
}

func (p *Planner) solve() *Policy {
	solver, request, s := p.setup.solver, p.setup.request, &p.situation
	started := time.Now()
	copy(request.State, s.State)
	request.Delay, request.Elapsed = 0, 0
	if p.config.Planner.Solver.CompensateDelay {
		request.Delay = max(s.Time-p.measurement.Time, 0)
	}
	if p.planned {
		request.Elapsed = max(s.Time-p.policy.Stamp, 0)
	}
	p.task.Prepare(s, request)
	law, err := solver.Solve(request)
	if err == nil {
		p.fillPolicy(law)
		err = p.config.checkPolicy(&p.policy)
	}
	p.planned = err == nil
	if err != nil {
		p.faults.explain(solveFailed, err.Error())
		solver.Reset()
		return nil
	}
	p.account(time.Since(started).Seconds())
	return &p.policy
}

func (p *Planner) fillPolicy(law *fmppi.Policy) {
	// A planner that cannot keep its rate promises only what it can.
	p.interval += 0.2 * (min(p.node.since(p.solved), 3*p.interval) - p.interval)
	if !p.planned {
		p.interval = p.period
	}
	p.solved = p.node.elapsed

	m, config := &p.policy, p.config
	m.Model, m.Frame, m.StateNames = config.RobotType, p.Frame(), config.Model.StateNames
	m.Stamp, m.Measured, m.Began = p.situation.Time, p.measurement.Time, p.began()
	m.Period = min(max(p.period, p.interval), longestPeriod)
	ageOnArrival := max(m.Began+p.link.state.PolicyDelay-m.Stamp, 0)
	m.Span = max(law.Times[len(law.Times)-1], ageOnArrival+overduePeriods*m.Period+clockSlack)
	m.Law.CopyFrom(law)
	if m.Law.Hold > 0 {
		m.Law.Hold += ageOnArrival
	}
	m.Reference = append(m.Reference[:0], p.task.Reference()...)
	m.Sequence++
	m.Revision, m.SharedRevision, m.Informed = config.revision, config.sharedRevision, p.informed()
}

func (p *Planner) describeSolver() {
	p.figures.Backend, p.backendWarning = p.setup.solver.Backend()
	p.figures.Threads, p.figures.SolveTime, p.figures.ESS = p.setup.solver.Threads(), 0, 0
}

// account notes a solve that took so many seconds of real time.
func (p *Planner) account(seconds float64) {
	f, report := &p.figures, p.setup.solver.Report()
	p.tickRate.count++
	f.Solves++
	if report.GainShrunk {
		p.shrunk++
	}
	if report.GainReplaced {
		p.replaced++
	}
	f.GainsShrunk, f.GainsReplaced = float64(p.shrunk)/float64(f.Solves), float64(p.replaced)/float64(f.Solves)
	f.SolveTime, f.LongestSolve = smooth(f.SolveTime, seconds), max(f.LongestSolve, seconds)
	f.ESS, f.Samples, f.Temperature = smooth(f.ESS, report.ESS), report.Samples, report.Temperature
	f.Delay = p.setup.request.Delay
	p.warn(&report)
}

// smooth moves a mean toward a sample. A mean of zero is none yet.
func smooth(mean, sample float64) float64 {
	if mean == 0 {
		return sample
	}
	return mean + 0.1*(sample-mean)
}

func (p *Planner) warn(report *fmppi.Report) {
	const fewestEffective, headroom = 3, 0.7
	f, samples := &p.figures, float64(report.Samples)
	if report.Diverged > 0 {
		p.faults.raise(rolloutsDiverged, float64(report.Diverged), samples)
	}
	if report.Blocked {
		p.faults.raise(planBlocked)
	}
	if f.ESS < fewestEffective && samples > 10*fewestEffective && !report.Blocked {
		p.faults.hold(essCollapsed, "", f.ESS, samples)
	}
	if f.SolveTime > p.period && p.interval > 1.1*p.period {
		p.faults.hold(solveOverrun, "", 1e3*f.SolveTime, 1e3*p.period, max(1, headroom*float64(p.config.Solver.Samples)*p.period/f.SolveTime))
	}
	if p.backendWarning != "" {
		p.faults.hold(slowBackend, p.backendWarning)
	}
}
