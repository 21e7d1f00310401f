package feedback_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/internal/loop/feedback"
	"github.com/fmppi/fmppi/internal/loop/looptest"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/loop/settings"
	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/recorder"
)

func newRecordedRig(t testing.TB, assignments ...string) *looptest.Rig {
	r := looptest.NewRig(t, append([]string{"recorder.size=1", "recorder.directory=" + t.TempDir()}, assignments...)...)
	r.Feedback.StartRecorder()
	r.Position = 0.3
	return r
}

// written returns the path of the recording that has been cut.
func written(r *looptest.Rig, reason string) string {
	r.Helper()
	path, err := r.Feedback.WriteRecording()
	if err != nil || !strings.HasSuffix(path, reason+".fmppirec") {
		r.Fatalf("wrote %q, %v; want a recording for %s", path, err, reason)
	}
	return path
}

func replayFile(t *testing.T, path string) (*recorder.Recording, *feedback.Replayed) {
	t.Helper()
	recording, err := recorder.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	replayed, err := feedback.Replay(recording)
	if err != nil {
		t.Fatal(err)
	}
	return recording, replayed
}

func TestAFaultIsRecordedAndReplaysExactly(t *testing.T) {
	r := newRecordedRig(t)
	r.Run(0.3)
	r.Script = func(p *wire.Policy) { p.Revision++; p.Law.Input = []float64{4, 0} }
	r.Run(0.1)
	shared, err := r.Feedback.Config.WithShared(looptest.Load(t, settings.PlannerRole, "puck", "robot.mass=2").Shared())
	if err != nil {
		t.Fatal(err)
	}
	r.Feedback.Swap(shared)
	r.Script = nil
	r.Run(1)
	if path, err := r.Feedback.WriteRecording(); path != "" || err != nil {
		t.Errorf("wrote %q, %v before the fault's aftermath", path, err)
	}
	r.Run(0.6)
	recording, replayed := replayFile(t, written(r, "planner_lost"))
	var commands []float64
	for _, command := range replayed.Commands {
		commands = append(commands, command.Input...)
	}
	if len(commands) < 950 || !slices.Equal(commands, r.Commands[:len(commands)]) || replayed.LargestError != 0 {
		t.Errorf("%d commands were replayed, and differ by %g", len(commands), replayed.LargestError)
	}
	recording.Entries[100].Command.Input[0] += looptest.PuckLimit
	if replayed, _ = feedback.Replay(recording); replayed.LargestError < 0.49 {
		t.Errorf("a changed command went unnoticed: %g", replayed.LargestError)
	}
}

func TestALongFlightKeepsItsEnd(t *testing.T) {
	r := newRecordedRig(t, "recorder.keep=2")
	directory := r.Feedback.Config.Feedback.RecorderDirectory
	for _, name := range []string{"crash.fmppirec", "flight-20200101T000000.000Z-1-request.fmppirec"} {
		if err := os.WriteFile(filepath.Join(directory, name), nil, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for range 3 {
		r.Run(15)
		r.Feedback.RequestRecording()
		r.Feedback.WatchClock(r.Now, 0)
		recording, replayed := replayFile(t, written(r, "request"))
		first, last := recording.Entries[0], recording.Entries[len(recording.Entries)-1]
		if recording.FromStart || r.Now-last.Time > 0.002 || last.Time-first.Time < 5 || replayed.Compared < 2000 || replayed.LargestError != 0 {
			t.Errorf("from %g to %g s at %g s, with %d compared", first.Time, last.Time, r.Now, replayed.Compared)
		}
	}
	if names, _ := filepath.Glob(filepath.Join(directory, "*")); len(names) != 3 || filepath.Base(names[0]) != "crash.fmppirec" || strings.Contains(names[1], "20200101") {
		t.Errorf("the directory holds %v", names)
	}
}

func TestExitWritesAPendingRecording(t *testing.T) {
	r := newRecordedRig(t)
	r.Run(0.1)
	r.Tamper = func(*sensing.Odometry) bool { return false }
	r.Run(0.6)
	r.Feedback.Stop()
	written(r, "measurement_lost")
}

func TestARecorderThatCannotWriteSaysWhy(t *testing.T) {
	for word, assignment := range map[string]string{"recorder.directory": "recorder.directory=" + os.DevNull + "/x", "recorder.size": "recorder.size=0"} {
		r := newRecordedRig(t, assignment)
		r.Feedback.RequestRecording()
		r.Run(0.1)
		if _, err := r.Feedback.WriteRecording(); err == nil || !strings.Contains(err.Error(), word) {
			t.Errorf("%s: %v", assignment, err)
		}
		r.WantModes(wire.Waiting, wire.Tracking)
	}
}

func FuzzReplay(f *testing.F) {
	r := newRecordedRig(f)
	r.Run(0.012)
	r.Feedback.RequestRecording()
	r.Run(0.002)
	data, err := os.ReadFile(written(r, "request"))
	if err != nil {
		f.Fatal(err)
	}
	f.Add(data)
	f.Fuzz(func(t *testing.T, data []byte) {
		recording, err := recorder.Parse(data)
		if err != nil {
			return
		}
		if replayed, err := feedback.Replay(recording); err == nil {
			looptest.CheckCommand(t, replayed.Model, &replayed.Commands[len(replayed.Commands)-1])
		}
	})
}
