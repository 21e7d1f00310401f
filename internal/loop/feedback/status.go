package feedback

import (
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/loop/faults"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/loop/wire"
)

// endTick remembers the command, and fills the state that goes back to the planner.
func (f *Loop) endTick(command *robots.Command, hasState bool) {
	c, queue := &f.commander, &f.policies
	if command != nil {
		c.remember()
	}
	c.offered = command != nil && f.mode == wire.Standby
	f.Sensors.Contacts(c.last.Contacts)
	c.tick.Driving = f.mode.AppliesPolicy() || f.mode == wire.Fallback && !f.finished
	f.state = wire.FeedbackState{
		Model: f.Config.ModelName, Stamp: c.tick.Time, Mode: f.mode, AtRest: f.atRest,
		Input: c.last.Input, PolicyDelay: queue.delay, Unfit: f.Sensors.Unfit(), Hindrance: f.hindrance(),
	}
	f.describeEpoch(&f.state)
	if hasState {
		f.state.State, f.state.Report, f.state.Measured = c.tick.State, c.driver.Report(), f.Sensors.Measurement.Time
		f.describeEstimate()
	}
	f.Stats.PolicyAge = 0
	if policy := queue.current; queue.hasCurrent {
		f.state.Reference, f.state.Planner, f.state.Sequence = policy.Reference, policy.Planner, policy.Sequence
		f.state.PathTime = policy.PathTime
		f.state.PolicyTime, f.Stats.PolicyAge = c.tick.Time-policy.Stamp, c.tick.Time-policy.Measured
	}
	f.diagnose(hasState)
}

// describeEstimate bridges a gap in the measurements by the Driver's model, so that the planner need not start from old ones.
func (f *Loop) describeEstimate() {
	m, bridged := &f.Sensors.Measurement, false
	if f.Sensors.Overdue() && f.modelFillsGaps() {
		m, bridged = &f.reckoned, f.reckon()
	}
	f.state.Estimate, f.state.Estimated = sensing.OdometryOf(m, f.Sensors.Frame(), f.Sensors.ChildFrame()), bridged || f.Sensors.Estimated()
}

func (f *Loop) diagnose(hasState bool) {
	queue := &f.policies
	switch {
	case !f.Sensors.Current(), !f.mode.AppliesPolicy() && f.regainingSight(): // which has its own fault
	case f.mode == wire.Coasting:
		f.Faults.Hold(faults.PolicyLate, "")
	case f.mode == wire.Fallback, f.mode == wire.Stopped && f.finished:
		f.Faults.Hold(faults.PlannerLost, "")
	case f.mode == wire.Tracking:
		f.Faults.Clear(faults.PolicyMissing, faults.PlannerLost)
	case hasState && f.Clock.Elapsed > faults.DisplayTime && queue.overdue(f.Clock) > faults.DisplayTime:
		f.Faults.Hold(faults.PolicyMissing, "")
	}
	if !queue.hasCurrent || queue.current.SharedRevision == f.Config.SharedRevision {
		f.settingsAgreed = f.Clock.Elapsed
	} else if f.Clock.Since(f.settingsAgreed) > faults.DisplayTime {
		f.Faults.Hold(faults.SettingsDiffer, "")
	}
	if notifier := f.commander.notifier; notifier != nil && hasState {
		f.Faults.Notify(notifier.Notices())
	}
	f.Ticks++
	f.Stats.Mode, f.Stats.PolicyRate, f.Stats.Delay = f.mode, queue.rate.Update(f.Clock.Elapsed, queue.taken), queue.delay
	f.UpdateDiagnostics()
}
