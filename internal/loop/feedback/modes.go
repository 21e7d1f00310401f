package feedback

import (
	"github.com/fmppi/fmppi/internal/loop/clock"
	"github.com/fmppi/fmppi/internal/loop/faults"
	"github.com/fmppi/fmppi/internal/loop/wire"
)

// chooseSight goes on blind only with a robot that depends on this loop, and whose Driver can.
func (f *Loop) chooseSight() {
	c := &f.commander
	wasBlind, goesOn := c.sight.blind(), f.enabled && c.tick.Driving && f.Config.Feedback.OnLoss == "descend"
	switch {
	case f.Sensors.Current():
		c.sight = measured
	case !goesOn || c.reckoner == nil || !f.Sensors.JointsCurrent() || !f.Sensors.HasMeasurement():
		c.sight = unseen
	case f.Sensors.Inertial():
		c.sight = inertial
	default:
		c.sight = reckoned
	}
	if c.sight.blind() != wasBlind {
		f.fellBack = f.Clock.Elapsed
	}
	if c.sight.blind() && !wasBlind {
		f.recorder.trigger(faults.OdometryLost, f.Clock.Elapsed)
	}
	if f.mode == wire.Fallback {
		c.tick.FallbackTime = f.Clock.Since(f.fellBack)
	}
}

func (f *Loop) chooseMode(hasState bool) wire.Mode {
	queue, coastTime := &f.policies, f.Config.Feedback.CoastTime
	overdue := queue.overdue(f.Clock)
	usable := hasState && !f.commander.sight.blind() && queue.hasCurrent && queue.current.ValidAt(f.commander.tick.Time) && overdue <= coastTime
	switch {
	case !f.enabled:
		return wire.Disabled
	case usable && overdue <= 0:
		return wire.Tracking
	case usable && f.mode.AppliesPolicy():
		return wire.Coasting
	case !f.driven, !queue.hasCurrent && !f.commander.sight.blind() && f.Clock.Since(f.restarted) < max(clock.GracePeriod, wire.OverduePeriods*queue.period):
		return wire.Waiting
	case !hasState || f.finished:
		return wire.Stopped
	}
	return wire.Fallback
}

// enter changes the mode.
func (f *Loop) enter(mode wire.Mode) {
	previous := f.mode
	f.mode = mode
	switch {
	case mode == previous:
	case mode == wire.Fallback:
		f.fellBack = f.Clock.Elapsed
		f.recorder.trigger(faults.PlannerLost, f.Clock.Elapsed) // unless the measurements have been first
	case mode == wire.Stopped && !f.finished:
		f.stopped = f.Clock.Elapsed
		f.recorder.trigger(faults.OdometryLost, f.Clock.Elapsed)
	case mode.AppliesPolicy() && previous == wire.Fallback:
		f.blend.begin()
	case mode.AppliesPolicy() && !previous.AppliesPolicy():
		f.blend.end()
	}
	if mode != wire.Fallback {
		f.commander.tick.FallbackTime = 0
	}
	if mode.AppliesPolicy() {
		f.driven, f.finished, f.atRest, f.safeRepeatsLeft = true, false, false, 0
	} else {
		f.blend.end()
	}
}
