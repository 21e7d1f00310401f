package control

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync/atomic"
	"time"

	"github.com/fmppi/fmppi/internal/recorder"
)

const (
	// aftermath is how long a recording goes on after its fault.
	aftermath = 1.0
	// recordingPause is the least time between two recordings of faults.
	recordingPause = 10.0
	// recordingNames matches the files that the recorder writes, and sorts them by age.
	recordingNames = "flight-????????T??????.???Z-*.fmppirec"
)

// flightRecorder decides when the feedback loop's recording is cut.
type flightRecorder struct {
	recorder *recorder.Recorder
	// config is the loop's, for the goroutine that writes.
	config    atomic.Pointer[Config]
	requested atomic.Bool
	// reason is the fault for which a recording will be cut at due. No other is until quiet.
	reason     string
	due, quiet float64
}

// StartRecorder starts the flight recorder, unless recorder.size is 0. Call it before the first Step.
func (f *Feedback) StartRecorder() {
	if size := f.config.Feedback.RecorderSize; size > 0 {
		f.flight.recorder = recorder.New(size << 20)
		f.recordSettings()
	}
}

// RequestRecording has the loop cut a recording for WriteRecording. It may be called from any goroutine.
func (f *Feedback) RequestRecording() { f.flight.requested.Store(true) }

// WatchClock notices a clock that is silent, paused or slow. Call it a few times a second, whatever the
// node's clock does, with the seconds of a steady one.
func (f *Feedback) WatchClock(now, steady float64) {
	f.loop.WatchClock(now, steady)
	f.flight.cutIfDue(f.node.elapsed) // a paused simulation has no ticks
}

// WriteRecording writes the recording that has been cut and returns its path, or "" if there is none.
// Call it off the loop, and once more after Stop.
func (f *Feedback) WriteRecording() (path string, err error) {
	if f.flight.recorder == nil {
		if f.flight.requested.Swap(false) {
			err = errors.New("the flight recorder is off: recorder.size is 0")
		}
		return "", err
	}
	f.flight.recorder.Take(func(reason string, write func(io.Writer) error) {
		path, err = saveRecording(&f.flight.config.Load().Feedback, reason, write)
	})
	return path, err
}

func (r *flightRecorder) trigger(f fault, elapsed float64) {
	if r.reason == "" && elapsed >= r.quiet {
		r.reason, r.due = faultKinds[f].name, elapsed+aftermath
	}
}

func (r *flightRecorder) cutIfDue(elapsed float64) {
	switch {
	case r.recorder == nil:
	case r.reason != "" && (elapsed >= r.due || r.requested.Load()):
		if r.recorder.Cut(r.reason) {
			r.reason, r.quiet = "", elapsed+recordingPause
			r.requested.Store(false)
		}
	case r.requested.Load() && r.recorder.Cut("request"):
		r.requested.Store(false)
	}
}

func (f *Feedback) recordSettings() {
	f.flight.config.Store(f.config)
	if f.flight.recorder != nil {
		f.flight.recorder.Settings(&f.config.recorded)
	}
}

func (f *Feedback) recordPolicy() {
	if p := f.inbox.current; f.flight.recorder != nil && f.inbox.hasCurrent {
		f.flight.recorder.Policy(&recorder.Policy{Planner: p.Planner, Sequence: p.Sequence, Stamp: p.Stamp, Law: p.Law, Reference: p.Reference})
	}
}

func (f *Feedback) recordTick(sighted, sent bool) {
	if f.flight.recorder == nil {
		return
	}
	c := &f.commander
	tick := recorder.Tick{
		Time: c.tick.Time, Dt: c.tick.Dt, FallbackTime: c.tick.FallbackTime, Mode: int(f.mode),
		Fresh: c.tick.Fresh, Jumped: c.tick.Jumped, Driving: c.tick.Driving, Sighted: sighted, Afresh: c.afresh, Sent: sent,
		Measurement: f.measurement, State: c.tick.State, Command: c.command, BlendShare: f.blend.share,
	}
	if f.inbox.hasCurrent {
		tick.Sequence = f.inbox.current.Sequence
	}
	if f.blend.share > 0 {
		tick.InputStep, tick.EffortStep = f.blend.input, f.blend.efforts
	}
	f.flight.recorder.Tick(&tick)
	f.flight.cutIfDue(f.node.elapsed)
}

func saveRecording(settings *FeedbackSettings, reason string, write func(io.Writer) error) (string, error) {
	directory, err := recordingDirectory(settings.RecorderDirectory)
	if err != nil {
		return "", fmt.Errorf("no flight recording was written: %w: check recorder.directory", err)
	}
	// The process id keeps apart the robots of one host.
	name := fmt.Sprintf("flight-%s-%d-%s.fmppirec", time.Now().UTC().Format("20060102T150405.000Z"), os.Getpid(), reason)
	file, err := os.Create(filepath.Join(directory, name))
	if err == nil {
		err = errors.Join(write(file), file.Sync(), file.Close())
	}
	if err != nil {
		return "", fmt.Errorf("no flight recording was written: %w: check recorder.directory", err)
	}
	return file.Name(), pruneRecordings(directory, settings.RecorderKeep)
}

func recordingDirectory(directory string) (string, error) {
	if directory == "" {
		home := os.Getenv("ROS_HOME")
		if home == "" {
			user, err := os.UserHomeDir()
			if err != nil {
				return "", err
			}
			home = filepath.Join(user, ".ros")
		}
		directory = filepath.Join(home, "fmppi")
	}
	return directory, os.MkdirAll(directory, 0o750)
}

// pruneRecordings deletes all but the newest. A recording that has been renamed is left alone.
func pruneRecordings(directory string, keep int) error {
	entries, err := os.ReadDir(directory)
	for i := len(entries) - 1; i >= 0; i-- {
		if ours, _ := filepath.Match(recordingNames, entries[i].Name()); !ours {
			continue
		}
		if keep--; keep < 0 {
			err = errors.Join(err, os.Remove(filepath.Join(directory, entries[i].Name())))
		}
	}
	return err
}
