package feedback

import (
	"errors"
	"io"
	"sync/atomic"

	"github.com/fmppi/fmppi/internal/loop/faults"
	"github.com/fmppi/fmppi/internal/loop/settings"
	"github.com/fmppi/fmppi/internal/recorder"
)

const (
	// postFaultTime is how long a recording goes on after its fault.
	postFaultTime = 1.0
	// recordingPause is the least time between two recordings of faults.
	recordingPause = 10.0
	// reportInterval is the number of ticks from one recorded Report to the next.
	reportInterval = 20
)

// flightRecorder decides when the feedback loop's recording is cut.
type flightRecorder struct {
	buffer *recorder.Recorder
	// config is the loop's, for the goroutine that writes.
	config    atomic.Pointer[settings.Config]
	requested atomic.Bool
	// reason is the fault for which a recording will be cut at due. No other is until quiet.
	reason     string
	due, quiet float64
}

// StartRecorder starts the flight recorder, unless recorder.size is 0. Call it before the first Step.
func (f *Loop) StartRecorder() {
	if size := f.Config.Feedback.RecorderSize; size > 0 {
		f.recorder.buffer = recorder.New(size << 20)
		f.Sensors.TellInputs(f.recorder.buffer)
		f.recordSettings()
	}
}

// RequestRecording has the loop cut a recording for WriteRecording. It may be called from any goroutine.
func (f *Loop) RequestRecording() { f.recorder.requested.Store(true) }

// WatchClock notices a clock that is silent, paused or slow. Call it a few times a second, whatever the
// node's clock does, with the seconds of a steady one.
func (f *Loop) WatchClock(now, steady float64) {
	f.Base.WatchClock(now, steady)
	f.recorder.cutIfDue(f.Clock.Elapsed) // a paused simulation has no ticks
}

// WriteRecording writes the recording that has been cut and returns its path, or "" if there is none.
// Call it off the loop, and once more after Stop.
func (f *Loop) WriteRecording() (path string, err error) {
	if f.recorder.buffer == nil {
		if f.recorder.requested.Swap(false) {
			err = errors.New("the flight recorder is off: recorder.size is 0")
		}
		return "", err
	}
	f.recorder.buffer.Take(func(reason string, write func(io.Writer) error) {
		own := &f.recorder.config.Load().Feedback
		path, err = recorder.Save(own.RecorderDirectory, own.RecorderKeep, reason, write)
	})
	return path, err
}

func (r *flightRecorder) trigger(fault faults.Fault, elapsed float64) {
	if r.reason == "" && elapsed >= r.quiet {
		r.reason, r.due = fault.Name(), elapsed+postFaultTime
	}
}

func (r *flightRecorder) cutIfDue(elapsed float64) {
	switch {
	case r.buffer == nil:
	case r.reason != "" && (elapsed >= r.due || r.requested.Load()):
		if r.buffer.Cut(r.reason) {
			r.reason, r.quiet = "", elapsed+recordingPause
			r.requested.Store(false)
		}
	case r.requested.Load() && r.buffer.Cut("request"):
		r.requested.Store(false)
	}
}

func (f *Loop) recordSettings() {
	f.recorder.config.Store(f.Config)
	if f.recorder.buffer != nil {
		f.recorder.buffer.Settings(&f.Config.Recorded)
	}
}

func (f *Loop) recordPolicy() {
	if p := f.policies.current; f.recorder.buffer != nil && f.policies.hasCurrent {
		f.recorder.buffer.Policy(&recorder.Policy{Planner: p.Planner, Sequence: p.Sequence, Stamp: p.Stamp, Law: p.Law, Reference: p.Reference})
	}
}

func (f *Loop) recordTick(hasState, sent bool) {
	if f.recorder.buffer == nil {
		return
	}
	c := &f.commander
	tick := recorder.Tick{
		Time: c.tick.Time, Dt: c.tick.Dt, FallbackTime: c.tick.FallbackTime, Mode: int(f.mode), Blind: c.blind, Drift: c.drift,
		Fresh: c.tick.Fresh, Jumped: c.tick.Jumped, Driving: c.tick.Driving, HasState: hasState, NewDriver: c.newDriver, Sent: sent, Safe: c.isSafe,
		Autopilot: c.autopilot.Present, InCharge: c.autopilot.InCharge, Aloft: c.autopilot.Aloft, Throttle: c.autopilot.Throttle,
		Measurement: f.Sensors.Measurement, State: c.tick.State, Command: c.command, BlendShare: f.blend.share,
	}
	if f.policies.hasCurrent {
		tick.Sequence = f.policies.current.Sequence
	}
	if hasState && f.Ticks%reportInterval == 0 {
		tick.Report = c.driver.Report()
	}
	if f.blend.share > 0 {
		tick.InputStep, tick.EffortStep = f.blend.input, f.blend.efforts
	}
	f.recorder.buffer.Tick(&tick)
	f.recorder.cutIfDue(f.Clock.Elapsed)
}
