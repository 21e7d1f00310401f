package feedback

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/link"
	"github.com/fmppi/fmppi/internal/loop/bounds"
	"github.com/fmppi/fmppi/internal/loop/settings"
	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/recorder"
)

// warmUp is how long a Driver that starts within a recording needs to learn what the real one knew.
const warmUp = 1.0

// Replayed is the commands of a recording, computed again.
type Replayed struct {
	// Model and Link are those at the recording's end.
	Model *robots.Model
	Link  link.Link
	// Commands has an entry for each tick. It is empty where none was sent, and while the Driver warms up.
	Commands []robots.Command
	// Compared counts the others, and LargestError is their largest difference from the recorded ones, as
	// a share of the range of that input or effort.
	Compared     int
	LargestError float64
}

// Replay runs the recorded measurements, estimates and policies through the law, the Driver and the limits.
func Replay(recording *recorder.Recording) (*Replayed, error) {
	r := replayer{result: Replayed{Commands: make([]robots.Command, len(recording.Entries))}}
	if !recording.FromStart {
		r.cold, r.midway = warmUp, true
	}
	for i := range recording.Entries {
		entry := &recording.Entries[i]
		if err := r.applySettings(entry.Settings); err != nil {
			return nil, fmt.Errorf("the recorded settings: %w", err)
		}
		if err := checkEntry(r.config, entry); err != nil {
			return nil, fmt.Errorf("tick %d: %w", i, err)
		}
		if i == 0 && !recording.FromStart {
			copyCommand(&r.last, &entry.Command) // by which a new Driver tells whether the robot is on the ground
		}
		if r.step(entry) && r.cold <= 0 {
			r.result.Commands[i] = r.config.Link.NewCommand()
			copyCommand(&r.result.Commands[i], &r.command)
			r.compare(&entry.Command)
		}
		if entry.Sent {
			copyCommand(&r.last, &entry.Command)
		}
		r.cold -= entry.Dt
	}
	return &r.result, nil
}

type replayer struct {
	commander
	applied recorder.Settings
	cold    float64
	// midway says that the recording starts after the loop did.
	midway bool
	result Replayed
}

// learner is a Driver that knows more than its last seconds could teach it, and can take that up from a Report.
type learner interface{ Recall(report []float64) }

func (r *replayer) applySettings(recorded *recorder.Settings) error {
	if r.config != nil && *recorded == r.applied {
		return nil
	}
	next, err := settings.LoadRecorded(recorded)
	switch {
	case err != nil:
		return err
	case r.config == nil:
		r.start(next, nil)
	case next.RobotType != r.config.RobotType || !next.SameShape(r.config):
		return errors.New("they change to another robot")
	case next.SharedRevision != r.config.SharedRevision:
		r.setDriver(next.Model.NewDriver(r.driver))
	}
	r.configure(next)
	r.applied, r.result.Model, r.result.Link = *recorded, next.Model, next.Link
	return nil
}

func checkEntry(c *settings.Config, e *recorder.Entry) error {
	model, m, blank := c.Model, &e.Measurement, c.Link.NewCommand()
	measured := len(c.Link.Sensors().NewMeasurement(model).State)
	fits := len(e.State) == model.Problem.States && len(m.State) == measured && e.Mode <= int(wire.LastMode) &&
		len(m.JointPositions) == len(model.Joints) && len(m.JointVelocities) == len(model.Joints) &&
		(len(m.FootForces) == 0 || len(m.FootForces) == c.Link.Sensors().Feet) &&
		len(e.Command.Input) == len(blank.Input) && len(e.Command.Efforts) == len(blank.Efforts) &&
		(e.BlendShare == 0 || len(e.InputStep) == len(blank.Input) && len(e.EffortStep) == len(blank.Efforts))
	if p := e.Policy; p != nil {
		fits = fits && p.Law.States == model.Problem.States && p.Law.Inputs == model.Problem.Inputs && len(p.Reference) <= c.ReferenceSize &&
			spatial.Finite(p.Reference...)
	}
	if !fits {
		return fmt.Errorf("it does not fit a %s", c.RobotType)
	}
	times := []float64{e.Time, e.Dt, e.FallbackTime, m.Time, e.Throttle}
	if !bounds.Within(bounds.Largest, slices.Concat(times, m.Position[:], m.Velocity[:], m.Attitude[:], m.AngularVelocity[:],
		m.JointPositions, m.JointVelocities, m.FootForces, m.State, e.Command.Input, e.Command.Efforts)...) ||
		e.Dt < 0 || !(e.Drift >= 0) || e.Dt > longestTick || e.HasState && !bounds.Within(bounds.Largest, e.State...) {
		return errors.New("a value is not finite, or is out of range")
	}
	return nil
}

// step reports whether it has computed a command.
func (r *replayer) step(e *recorder.Entry) bool {
	if e.NewDriver {
		r.resetDriver()
	}
	t, hasPolicy := &r.tick, e.Policy != nil && e.Policy.Sequence == e.Sequence
	t.Time, t.Dt, t.FallbackTime, t.Measurement = e.Time, e.Dt, e.FallbackTime, &e.Measurement
	t.Fresh, t.Jumped, t.Driving, t.Reference, t.Plan = e.Fresh, e.Jumped, e.Driving, nil, nil
	r.blind, r.drift, r.autopilot = e.Blind, e.Drift, link.Autopilot{Present: e.Autopilot, InCharge: e.InCharge, Aloft: e.Aloft, Throttle: e.Throttle}
	if hasPolicy {
		// An older release's reference lacks the entries that have been added since.
		t.Reference = append(slices.Clip(e.Policy.Reference), make([]float64, r.config.ReferenceSize-len(e.Policy.Reference))...)
		t.Plan, t.PlanTime = &e.Policy.Law, e.Time-e.Policy.Stamp
	}
	if e.HasState {
		r.estimate()
		if driver, ok := r.driver.(learner); ok && r.midway && len(e.Report) == r.config.ReportSize && spatial.Finite(e.Report...) {
			driver.Recall(e.Report)
		}
		copy(t.State, e.State) // the observers remember more than a recording holds
	}
	switch mode := wire.Mode(e.Mode); {
	case !e.Sent, mode.AppliesPolicy() && !hasPolicy:
		return false
	case mode.AppliesPolicy():
		r.track(&blend{input: e.InputStep, efforts: e.EffortStep, share: e.BlendShare})
	case mode == wire.Fallback:
		r.fallBack()
	case mode == wire.Standby && !e.Safe && r.copilot != nil:
		r.standBy()
	default:
		r.safe()
	}
	if !r.finite() {
		r.repeat()
		if e.Safe {
			r.safe()
		}
	}
	r.limit()
	r.remember() // for the targets, which a recording does not hold
	return true
}

func (r *replayer) compare(recorded *robots.Command) {
	model := r.config.Model
	note := func(a, b, span float64) {
		if span == 0 || math.IsInf(span, 0) {
			span = 1
		}
		r.result.LargestError = max(r.result.LargestError, math.Abs(a-b)/span)
	}
	for i, u := range r.command.Input {
		note(u, recorded.Input[i], model.InputMax[i]-model.InputMin[i])
	}
	for i, effort := range r.command.Efforts {
		note(effort, recorded.Efforts[i], 2*model.EffortMax[i])
	}
	r.result.Compared++
}
