package control

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/robots"
)

const (
	// farewells is how often the safe command is sent on being disabled, in case one is lost.
	farewells = 3
	// longestTick bounds Tick.Dt, so that no Driver integrates across a leap of the clock.
	longestTick = 0.25
	// longFallback is the least duration of a fallback that has really brought the robot to rest.
	longFallback = 1.0
	// longestRepeat is how long the last command may stand in for one that is not finite.
	longestRepeat = 0.1
)

// Feedback is the feedback node's loop: it applies the newest policy to the newest measurement, and keeps
// the robot safe when either is missing.
type Feedback struct {
	loop
	commander commander
	inbox     inbox
	blend     blend
	pacer     pacer
	flight    flightRecorder

	enabled bool
	mode    Mode
	// driven says that a policy has been applied since enabling, so that the robot depends on this loop.
	driven bool
	// finished says that the fallback has ended, and atRest that it had work to do.
	finished, atRest bool
	farewellsLeft    int

	// Times on nodeClock.elapsed.
	restarted, fellBack, sound, agreed float64
	// jumpTime is that of the first measurement after the estimator's last jump.
	jumpTime float64
	ticking  bool
	// seen is loop.accepted at the last Step.
	seen uint64

	state FeedbackState
}

// NewFeedback returns a loop that waits for a measurement and a policy.
func NewFeedback(config *Config) *Feedback {
	f := &Feedback{inbox: newInbox(), enabled: config.Feedback.StartEnabled, restarted: never}
	f.start(config, config.Feedback.Rate)
	f.commander.start(config, &f.measurement)
	f.blend = newBlend(&f.commander.command)
	if !f.enabled {
		f.mode = Disabled
	}
	f.figures.Mode = f.mode
	f.report()
	return f
}

// Swap takes up settings that came from the present ones by With or WithShared.
func (f *Feedback) Swap(config *Config) {
	if config.sharedRevision != f.config.sharedRevision {
		f.commander.driver = config.Model.NewDriver(f.commander.driver)
		f.blend.begin()
	}
	f.config, f.commander.config, f.period = config, config, 1/config.Feedback.Rate
	f.pacer.due = min(f.pacer.due, f.node.elapsed+f.period)
	f.recordSettings()
}

// Enable lets the loop drive the robot, or makes it send the safe command and fall silent.
func (f *Feedback) Enable(now float64, enabled bool) {
	f.advance(now)
	if f.driven && !enabled {
		f.driven, f.farewellsLeft = false, farewells
	}
	f.enabled = enabled
}

// Stop disables the loop, and returns the safe command unless the robot was not being driven.
func (f *Feedback) Stop() *robots.Command {
	driven := f.driven || f.farewellsLeft > 0
	f.enabled, f.driven, f.farewellsLeft, f.mode = false, false, 0, Disabled
	f.flight.cutIfDue(math.Inf(1))
	if !driven {
		return nil
	}
	f.commander.safe()
	return &f.commander.command
}

// Mode is that of the last tick.
func (f *Feedback) Mode() Mode { return f.mode }

// Next returns when to call Step if no measurement comes first.
func (f *Feedback) Next(now float64) float64 {
	f.advance(now)
	return now + max(f.pacer.deadline(f.period)-f.node.elapsed, 0)
}

// Step ticks if it is time to. It returns what to publish: nothing, the state alone, or both.
func (f *Feedback) Step(now float64) (*robots.Command, *FeedbackState) {
	if !f.advance(now) {
		return nil, nil
	}
	arrived := f.accepted != f.seen
	if arrived {
		f.seen = f.accepted
		f.pacer.arrive(f.node.elapsed, f.period)
	}
	if !f.pacer.tick(f.node.elapsed, f.robot.stamp, f.period, arrived) {
		return nil, nil
	}
	f.heedClock()
	f.beginTick()
	sighted := f.sighted() && f.estimate()
	f.enter(f.chooseMode(sighted))
	command := f.drive()
	f.recordTick(sighted, command != nil)
	f.commander.afresh = false
	f.endTick(command, sighted)
	return command, &f.state
}

// heedClock moves the policies in hand along with a step of the robot's clock. When that clock starts
// again, it forgets all that belongs to the time before.
func (f *Feedback) heedClock() {
	if step := f.news.step; step != 0 {
		for _, policy := range [...]*Policy{f.inbox.current, f.inbox.next} {
			policy.Stamp, policy.Measured = policy.Stamp+step, policy.Measured+step
		}
		f.news.step, f.ticking = 0, false
		f.recordPolicy()
	}
	if !f.news.restarted {
		return
	}
	f.news.restarted, f.restarted = false, f.node.elapsed
	f.inbox.hasCurrent, f.inbox.hasNext = false, false
	f.finished, f.atRest, f.ticking = false, false, false
	f.commander.forget()
	f.commander.tick.Driving = false
}

func (f *Feedback) beginTick() {
	tick, in := &f.commander.tick, &f.inbox
	time := f.node.now
	if f.robot.known {
		time = f.robot.at(&f.node)
	}
	tick.Dt = 0
	if f.ticking {
		time = onward(tick.Time, time)
		tick.Dt = min(max(time-tick.Time, 0), longestTick)
	}
	tick.Time, tick.Fresh, tick.Jumped, tick.FallbackTime = time, f.news.fresh, f.news.jumped, 0
	f.ticking = f.robot.known

	// The policy in use knows nothing of a jump, and would answer it with a kick.
	if f.news.poseJumped {
		f.blend.begin()
		f.blend.held, f.jumpTime = true, f.measurement.Time
	}
	if in.hasNext && (time >= in.next.Stamp-instant || !in.hasCurrent || !in.current.holdsAt(time)) {
		f.promote()
	}
	tick.Reference = nil
	if in.hasCurrent {
		tick.Reference = in.current.Reference
	}
	if f.mode == Fallback {
		tick.FallbackTime = f.node.since(f.fellBack)
	}
}

// estimate reports whether the tick has a state.
func (f *Feedback) estimate() bool {
	f.news = news{}
	if f.commander.estimate() {
		return true
	}
	f.faults.explain(commandInvalid, "an estimate")
	f.commander.forget()
	return f.commander.estimate()
}

func (f *Feedback) chooseMode(sighted bool) Mode {
	in, coastTime := &f.inbox, f.config.Feedback.CoastTime
	overdue := in.overdue(&f.node)
	usable := sighted && in.hasCurrent && in.current.holdsAt(f.commander.tick.Time) && overdue <= coastTime
	switch {
	case !f.enabled:
		return Disabled
	case usable && overdue <= 0:
		return Tracking
	case usable && f.mode.appliesPolicy():
		return Coasting
	case !f.driven, !in.hasCurrent && f.node.since(f.restarted) < max(patience, overduePeriods*in.period):
		return Waiting
	case !sighted || f.finished:
		return Stopped
	}
	return Fallback
}

// enter changes the mode.
func (f *Feedback) enter(mode Mode) {
	previous := f.mode
	f.mode = mode
	switch {
	case mode == previous:
	case mode == Fallback:
		f.fellBack = f.node.elapsed
		f.flight.trigger(plannerLost, f.node.elapsed)
	case mode == Stopped && !f.finished:
		f.flight.trigger(odometryLost, f.node.elapsed)
	case mode.appliesPolicy() && previous == Fallback:
		f.blend.begin()
	case mode.appliesPolicy() && !previous.appliesPolicy():
		f.blend.end()
	}
	if mode != Fallback {
		f.commander.tick.FallbackTime = 0
	}
	if mode.appliesPolicy() {
		f.driven, f.finished, f.atRest, f.farewellsLeft = true, false, false, 0
	} else {
		f.blend.end()
	}
}

// drive returns the command of this tick, or nil.
func (f *Feedback) drive() *robots.Command {
	c := &f.commander
	switch f.mode {
	case Tracking, Coasting:
		f.blend.fade(c.tick.Dt, f.config.Feedback.BlendTime)
		c.track(&f.inbox.current.Law, c.tick.Time-f.inbox.current.Stamp, &f.blend)
		f.blend.beginning = false
	case Fallback:
		if c.fallBack() {
			f.finished, f.atRest = true, c.tick.FallbackTime > longFallback
			f.inbox.hasCurrent = f.inbox.hasCurrent && !f.atRest
		}
	case Stopped:
		c.safe()
	case Waiting, Disabled:
		if f.farewellsLeft == 0 {
			return nil
		}
		f.farewellsLeft--
		c.safe()
	}
	f.guard()
	return &c.command
}

// guard lets no command out that is not finite or not within limits.
func (f *Feedback) guard() {
	c := &f.commander
	if c.finite() {
		f.sound = f.node.elapsed
	} else {
		f.faults.explain(commandInvalid, "a command")
		f.flight.trigger(commandInvalid, f.node.elapsed)
		f.blend.end()
		c.forget()
		copyCommand(&c.command, &c.last)
		if f.node.since(f.sound) > longestRepeat {
			c.safe()
		}
	}
	c.limit()
}

func (f *Feedback) endTick(command *robots.Command, sighted bool) {
	c, in := &f.commander, &f.inbox
	if command != nil {
		copyCommand(&c.last, command)
	}
	c.tick.Driving = f.mode.appliesPolicy() || f.mode == Fallback && !f.finished
	f.state = FeedbackState{
		Model: f.config.RobotType, Stamp: c.tick.Time, Mode: f.mode, AtRest: f.atRest,
		Input: c.last.Input, PolicyDelay: in.delay,
	}
	if sighted {
		f.state.State, f.state.Report, f.state.Measured = c.tick.State, c.driver.Report(), f.measurement.Time
	}
	f.figures.PolicyAge = 0
	if policy := in.current; in.hasCurrent {
		f.state.Reference, f.state.Planner, f.state.Sequence = policy.Reference, policy.Planner, policy.Sequence
		f.state.PolicyTime, f.figures.PolicyAge = c.tick.Time-policy.Stamp, c.tick.Time-policy.Measured
	}
	f.diagnose(sighted)
}

func (f *Feedback) diagnose(sighted bool) {
	in := &f.inbox
	switch {
	case f.mode == Coasting:
		f.faults.hold(policyLate, "")
	case f.mode == Fallback, f.mode == Stopped && f.finished:
		f.faults.hold(plannerLost, "")
	case f.mode == Tracking:
		f.faults.clear(policyMissing, plannerLost)
	case sighted && f.node.elapsed > lingering && in.overdue(&f.node) > lingering:
		f.faults.hold(policyMissing, "")
	}
	if !in.hasCurrent || in.current.SharedRevision == f.config.sharedRevision {
		f.agreed = f.node.elapsed
	} else if f.node.since(f.agreed) > lingering {
		f.faults.hold(settingsDiffer, "")
	}
	f.tickRate.count++
	in.rate.update(f.node.elapsed)
	f.figures.Mode, f.figures.PolicyRate, f.figures.Delay = f.mode, in.rate.rate, in.delay
	f.report()
}
