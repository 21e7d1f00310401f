package feedback

import (
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/clock"
	"github.com/fmppi/fmppi/internal/loop/faults"
	"github.com/fmppi/fmppi/internal/loop/wire"
)

// chooseSight reports whether the tick has a measurement to go by. It goes on blind only with a robot that depends
// on this loop, and whose Driver can.
func (f *Loop) chooseSight() bool {
	c := &f.commander
	goesOn := f.enabled && c.tick.Driving && c.reckoner != nil && f.Config.Feedback.OnLoss == "descend"
	starved := (goesOn || f.finished) && f.unbridged()
	measured := f.Sensors.Current() && !starved
	blind := !measured && goesOn && f.Sensors.JointsCurrent() && f.Sensors.HasMeasurement()
	if blind != c.blind {
		f.fellBack = f.Clock.Elapsed
	}
	if blind && !c.blind {
		f.recorder.trigger(faults.OdometryLost, f.Clock.Elapsed)
	}
	if c.blind, c.drift = blind, 0; blind {
		c.drift, f.lastBlind = f.Sensors.Drift(), f.Clock.Elapsed
		f.Sensors.ReportLoss()
	}
	if f.mode == wire.Fallback {
		c.tick.FallbackTime = f.Clock.Since(f.fellBack)
	}
	return measured || blind
}

// unbridged reports whether there is a long gap in the measurements, which neither an IMU nor the Driver's model fills.
func (f *Loop) unbridged() bool {
	return f.Sensors.InLongGap() && f.modelFillsGaps() && !f.reckon()
}

func (f *Loop) modelFillsGaps() bool { return !f.Sensors.Inertial() && f.commander.reckoner != nil }

// reckon writes where the Driver's model has the robot to f.reckoned, and reports whether it could.
func (f *Loop) reckon() bool {
	f.reckoned = f.Sensors.Measurement
	return f.commander.reckoner.Reckon(&f.reckoned)
}

// regainingSight lasts while the gentle fallback steadies a robot whose measurements have returned. A plan would
// answer all the errors of the gap at once.
func (f *Loop) regainingSight() bool {
	const shortest, longest, steady = 0.6, 2, 0.3 // s, s, m/s
	since := f.Clock.Since(f.lastBlind)
	return since < shortest || since < longest && spatial.Vec(f.Sensors.Measurement.Velocity).Norm() > steady
}

func (f *Loop) policyUsable(hasState bool) bool {
	c, queue := &f.commander, &f.policies
	return hasState && !c.blind && queue.hasCurrent && queue.current.ValidAt(c.tick.Time) && queue.overdue(f.Clock) <= f.Config.Feedback.CoastTime
}

func (f *Loop) chooseMode(hasState bool) wire.Mode {
	c, queue, usable := &f.commander, &f.policies, f.policyUsable(hasState)
	switch {
	case !f.enabled:
		return wire.Disabled
	case f.withheld():
		return wire.Standby
	case hasState && f.mode == wire.Fallback && !f.finished && f.regainingSight():
		return wire.Fallback
	case usable && queue.overdue(f.Clock) <= 0:
		return wire.Tracking
	case usable && f.mode.AppliesPolicy():
		return wire.Coasting
	case !f.driven, !queue.hasCurrent && !c.blind && f.Clock.Since(f.restarted) < max(clock.GracePeriod, wire.OverduePeriods*queue.period):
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
	case mode.AppliesPolicy() && (previous == wire.Fallback || previous == wire.Standby && f.commander.offered):
		f.blend.begin()
	case mode.AppliesPolicy() && !previous.AppliesPolicy():
		f.blend.end()
	}
	if mode == wire.Stopped && previous != mode && f.clearance.Autopilot.Present {
		f.safeRepeatsLeft = safeRepeats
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
