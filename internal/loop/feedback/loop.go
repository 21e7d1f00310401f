// Package feedback is the feedback node's loop. At each tick it applies the newest policy to the newest
// measurement, through the robot's Driver, and it keeps the robot safe when either is missing. No command
// that it returns is ever non-finite or out of limits.
package feedback

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/link"
	"github.com/fmppi/fmppi/internal/loop"
	"github.com/fmppi/fmppi/internal/loop/clock"
	"github.com/fmppi/fmppi/internal/loop/faults"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/loop/settings"
	"github.com/fmppi/fmppi/internal/loop/wire"
)

const (
	// safeRepeats is how often the safe command is sent before the loop falls silent, in case one is lost.
	safeRepeats = 3
	// longestTick bounds Tick.Dt, so that no Driver integrates across a leap of the clock.
	longestTick = 0.25
	// longFallback is the least duration of a fallback that has really brought the robot to rest.
	longFallback = 1.0
	// longStop is how long the safe command may be sent for lack of measurements before the orders are void.
	longStop = 0.25
	// longestRepeat is how long the last command may stand in for one that is not finite.
	longestRepeat = 0.1
)

// Loop is the feedback node's loop: it applies the newest policy to the newest measurement, and keeps
// the robot safe when either is missing.
type Loop struct {
	*loop.Base
	commander commander
	policies  policyQueue
	blend     blend
	scheduler tickScheduler
	recorder  flightRecorder

	epoch epoch
	kept  kept

	gate      link.Gate
	clearance link.Clearance

	enabled bool
	mode    wire.Mode
	// driven says that a policy has been applied since enabling, so that the robot depends on this loop.
	driven bool
	// finished says that the fallback has ended, and atRest that it had work to do.
	finished, atRest bool
	safeRepeatsLeft  int

	// Times on Clock.Elapsed.
	restarted, fellBack, lastBlind, stopped, lastFinite, settingsAgreed float64
	// jumpTime is that of the first measurement after the estimator's last jump.
	jumpTime float64
	ticking  bool
	// seen is Sensors.Accepted at the last Step.
	seen uint64

	state    wire.FeedbackState
	reckoned robots.Measurement
}

// New returns a loop that waits for a measurement and a policy.
func New(config *settings.Config) *Loop {
	f := &Loop{Base: loop.NewBase(config, config.Feedback.Rate), policies: newPolicyQueue(), enabled: config.Feedback.StartEnabled, restarted: clock.Never, lastBlind: clock.Never}
	f.epoch = newEpoch(f.enabled)
	f.Sensors.StartEstimator()
	f.commander.start(config, &f.Sensors.Measurement)
	f.blend = newBlend(&f.commander.command)
	if !f.enabled {
		f.mode = wire.Disabled
	}
	f.Stats.Mode = f.mode
	f.UpdateDiagnostics()
	return f
}

// Swap takes up settings that came from the present ones by With or WithShared.
func (f *Loop) Swap(config *settings.Config) {
	if config.SharedRevision != f.Config.SharedRevision {
		f.commander.setDriver(config.Model.NewDriver(f.commander.driver))
		f.blend.beginOrJoin()
	}
	f.Configure(config, config.Feedback.Rate)
	f.commander.configure(config)
	f.scheduler.due = min(f.scheduler.due, f.Clock.Elapsed+f.Period)
	f.recordSettings()
}

// Enable lets the loop drive the robot, or makes it send the safe command and fall silent. Unless it returns nil,
// publish that state at once: the planner must know before the user's next order reaches it.
func (f *Loop) Enable(now float64, enabled bool) *wire.FeedbackState {
	f.Clock.Advance(now)
	if enabled == f.enabled {
		return nil
	}
	f.setEnabled(enabled)
	switch {
	case !enabled:
		f.state.Mode, f.state.Reference = wire.Disabled, nil
	case f.withheld():
		f.state.Mode = wire.Standby
	default:
		f.state.Mode = wire.Waiting
	}
	if f.Ticks == 0 {
		return nil
	}
	f.state.Hindrance = f.hindrance()
	f.describeEpoch(&f.state)
	return &f.state
}

func (f *Loop) setEnabled(enabled bool) {
	if f.enabled, f.epoch.enabled = enabled, f.Clock.Elapsed; enabled {
		return
	}
	if f.voidOrders(); f.driven {
		f.driven, f.safeRepeatsLeft = false, safeRepeats
	}
}

// Stop disables the loop, and returns the safe command unless the robot was not being driven.
func (f *Loop) Stop() *robots.Command {
	driven := f.driven || f.safeRepeatsLeft > 0
	f.enabled, f.driven, f.safeRepeatsLeft, f.mode = false, false, 0, wire.Disabled
	f.recorder.cutIfDue(math.Inf(1))
	if !driven {
		return nil
	}
	f.commander.safe()
	return &f.commander.command
}

// Mode is that of the last tick.
func (f *Loop) Mode() wire.Mode { return f.mode }

// Next returns when to call Step if no measurement comes first.
func (f *Loop) Next(now float64) float64 {
	f.Clock.Advance(now)
	return now + max(f.scheduler.deadline(f.Period)-f.Clock.Elapsed, 0)
}

// Step ticks if it is time to. It returns what to publish: nothing, the state alone, or both.
func (f *Loop) Step(now float64) (*robots.Command, *wire.FeedbackState) {
	if !f.Clock.Advance(now) {
		return nil, nil
	}
	arrived := f.Sensors.Accepted != f.seen
	if arrived {
		f.seen = f.Sensors.Accepted
		f.scheduler.arrive(f.Clock.Elapsed, f.Period)
	}
	if !f.scheduler.tick(f.Clock.Elapsed, f.Sensors.RobotClock.Stamp, f.Period, arrived) {
		return nil, nil
	}
	f.followClockJumps()
	f.Sensors.ForgetOldFootForces()
	f.followClearance(now)
	f.beginTick()
	hasState := f.chooseSight() && f.estimate()
	f.enter(f.chooseMode(hasState))
	command := f.drive(hasState)
	f.recordTick(hasState, command != nil)
	f.commander.newDriver = false
	f.endTick(command, hasState)
	return command, &f.state
}

// followClockJumps moves the policies in hand along with a step of the robot's clock. When that clock starts
// again, it forgets all that belongs to the time before.
func (f *Loop) followClockJumps() {
	if step := f.Sensors.Events.ClockStep; step != 0 {
		for _, policy := range [...]*wire.Policy{f.policies.current, f.policies.next} {
			policy.Stamp, policy.Measured = policy.Stamp+step, policy.Measured+step
		}
		f.Sensors.Events.ClockStep, f.ticking = 0, false
		f.recordPolicy()
	}
	if !f.Sensors.Events.Restarted {
		return
	}
	f.Sensors.Events.Restarted, f.restarted = false, f.Clock.Elapsed
	f.policies.hasCurrent, f.policies.hasNext = false, false
	f.finished, f.atRest, f.ticking = false, false, false
	f.commander.resetDriver()
	f.commander.tick.Driving = false
}

func (f *Loop) beginTick() {
	tick, queue := &f.commander.tick, &f.policies
	time := f.Clock.Now
	if f.Sensors.RobotClock.Known {
		time = f.Sensors.RobotClock.Now()
	}
	tick.Dt = 0
	if f.ticking {
		time = clock.Monotonic(tick.Time, time)
		tick.Dt = min(max(time-tick.Time, 0), longestTick)
	}
	tick.Time, tick.Fresh, tick.Jumped, tick.FallbackTime = time, f.Sensors.Events.Fresh, f.Sensors.Events.Jumped, 0
	f.ticking = f.Sensors.RobotClock.Known

	// The policy in use knows nothing of a jump, and would answer it with a kick.
	if f.Sensors.Events.PoseJumped {
		f.blend.begin()
		f.blend.held, f.jumpTime = true, f.Sensors.Measurement.Time
	}
	if queue.hasNext && (time >= queue.next.Stamp-clock.Epsilon || !queue.hasCurrent || !queue.current.ValidAt(time)) {
		f.activateNext()
	}
	tick.Reference, tick.Plan = nil, nil
	if queue.hasCurrent {
		tick.Reference, tick.Plan, tick.PlanTime = queue.current.Reference, &queue.current.Law, time-queue.current.Stamp
	}
}

// estimate reports whether the tick has a state.
func (f *Loop) estimate() bool {
	f.Sensors.Events = sensing.Events{}
	if f.commander.estimate() {
		return true
	}
	f.Faults.RaiseWithCause(faults.CommandInvalid, "an estimate")
	f.commander.resetDriver()
	return f.commander.estimate()
}

// drive returns the command of this tick, or nil.
func (f *Loop) drive(hasState bool) *robots.Command {
	c := &f.commander
	switch f.mode {
	case wire.Tracking, wire.Coasting:
		f.blend.fade(c.tick.Dt, f.Config.Feedback.BlendTime)
		c.track(&f.blend)
		f.blend.beginning = false
	case wire.Fallback:
		if c.fallBack() {
			f.finished, f.atRest = true, c.tick.FallbackTime > longFallback || c.blind
			if f.atRest {
				f.voidOrders()
			}
		}
	case wire.Stopped:
		c.safe()
		// Without measurements the robot may have come down by now, and must not set off again by itself.
		if !f.finished && f.Clock.Since(f.stopped) > longStop {
			f.stopped = math.Inf(1)
			f.voidOrders()
		}
		if c.yielded && !f.repeatsSafe() {
			return nil
		}
	case wire.Waiting, wire.Disabled, wire.Standby:
		switch {
		case f.mode == wire.Standby && f.offers(hasState):
			f.safeRepeatsLeft = 0
			c.standBy()
		case f.repeatsSafe():
			c.safe()
		default:
			return nil
		}
	}
	f.guard()
	return &c.command
}

// repeatsSafe counts the last commands before a silence, and reports whether this tick has one.
func (f *Loop) repeatsSafe() bool {
	if f.safeRepeatsLeft == 0 {
		return false
	}
	f.safeRepeatsLeft--
	return true
}

// guard lets no command out that is not finite or not within limits.
func (f *Loop) guard() {
	c := &f.commander
	if c.finite() {
		f.lastFinite = f.Clock.Elapsed
	} else {
		f.Faults.RaiseWithCause(faults.CommandInvalid, "a command")
		f.recorder.trigger(faults.CommandInvalid, f.Clock.Elapsed)
		f.blend.end()
		c.resetDriver()
		c.repeat()
		if f.Clock.Since(f.lastFinite) > longestRepeat {
			c.safe()
		}
	}
	c.limit()
}
