package control

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/internal/recorder"
)

func newRecordedRig(t testing.TB, assignments ...string) *rig {
	r := newRig(t, append([]string{"recorder.size=1", "recorder.directory=" + t.TempDir()}, assignments...)...)
	r.feedback.StartRecorder()
	r.position = 0.3
	return r
}

// written returns the path of the recording that has been cut.
func (r *rig) written(reason string) string {
	r.Helper()
	path, err := r.feedback.WriteRecording()
	if err != nil || !strings.HasSuffix(path, reason+".fmppirec") {
		r.Fatalf("wrote %q, %v; want a recording for %s", path, err, reason)
	}
	return path
}

func replayFile(t *testing.T, path string) (*recorder.Recording, *Replayed) {
	t.Helper()
	recording, err := recorder.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	replayed, err := Replay(recording)
	if err != nil {
		t.Fatal(err)
	}
	return recording, replayed
}

func TestAFaultIsRecordedAndReplaysExactly(t *testing.T) {
	r := newRecordedRig(t)
	r.run(0.3)
	r.script = func(p *Policy) { p.Revision++; p.Law.Input = []float64{4, 0} }
	r.run(0.1)
	shared, err := r.feedback.config.WithShared(load(t, plannerRole, "puck", "robot.mass=2").Shared())
	if err != nil {
		t.Fatal(err)
	}
	r.feedback.Swap(shared)
	r.script = nil
	r.run(1)
	if path, err := r.feedback.WriteRecording(); path != "" || err != nil {
		t.Errorf("wrote %q, %v before the fault's aftermath", path, err)
	}
	r.run(0.6)
	recording, replayed := replayFile(t, r.written("planner_lost"))
	var commands []float64
	for _, command := range replayed.Commands {
		commands = append(commands, command.Input...)
	}
	if len(commands) < 950 || !slices.Equal(commands, r.commands[:len(commands)]) || replayed.LargestError != 0 {
		t.Errorf("%d commands were replayed, and differ by %g", len(commands), replayed.LargestError)
	}
	recording.Entries[100].Command.Input[0] += puckLimit
	if replayed, _ = Replay(recording); replayed.LargestError < 0.49 {
		t.Errorf("a changed command went unnoticed: %g", replayed.LargestError)
	}
}

func TestALongFlightKeepsItsEnd(t *testing.T) {
	r := newRecordedRig(t, "recorder.keep=2")
	directory := r.feedback.config.Feedback.RecorderDirectory
	for _, name := range []string{"crash.fmppirec", "flight-20200101T000000.000Z-1-request.fmppirec"} {
		if err := os.WriteFile(filepath.Join(directory, name), nil, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for range 3 {
		r.run(15)
		r.feedback.RequestRecording()
		r.feedback.WatchClock(r.now, 0)
		recording, replayed := replayFile(t, r.written("request"))
		first, last := recording.Entries[0], recording.Entries[len(recording.Entries)-1]
		if recording.FromStart || r.now-last.Time > 0.002 || last.Time-first.Time < 5 || replayed.Compared < 2000 || replayed.LargestError != 0 {
			t.Errorf("from %g to %g s at %g s, with %d compared", first.Time, last.Time, r.now, replayed.Compared)
		}
	}
	if names, _ := filepath.Glob(filepath.Join(directory, "*")); len(names) != 3 || filepath.Base(names[0]) != "crash.fmppirec" || strings.Contains(names[1], "20200101") {
		t.Errorf("the directory holds %v", names)
	}
}

func TestExitWritesAPendingRecording(t *testing.T) {
	r := newRecordedRig(t)
	r.run(0.1)
	r.tamper = func(*Odometry) bool { return false }
	r.run(0.6)
	r.feedback.Stop()
	r.written("measurement_lost")
}

func TestARecorderThatCannotWriteSaysWhy(t *testing.T) {
	for word, assignment := range map[string]string{"recorder.directory": "recorder.directory=" + os.DevNull + "/x", "recorder.size": "recorder.size=0"} {
		r := newRecordedRig(t, assignment)
		r.feedback.RequestRecording()
		r.run(0.1)
		if _, err := r.feedback.WriteRecording(); err == nil || !strings.Contains(err.Error(), word) {
			t.Errorf("%s: %v", assignment, err)
		}
		r.wantModes(Waiting, Tracking)
	}
}

func FuzzReplay(f *testing.F) {
	r := newRecordedRig(f)
	r.run(0.012)
	r.feedback.RequestRecording()
	r.run(0.002)
	data, err := os.ReadFile(r.written("request"))
	if err != nil {
		f.Fatal(err)
	}
	f.Add(data)
	f.Fuzz(func(t *testing.T, data []byte) {
		recording, err := recorder.Parse(data)
		if err != nil {
			return
		}
		if replayed, err := Replay(recording); err == nil {
			checkCommand(t, replayed.Model, &replayed.Commands[len(replayed.Commands)-1])
		}
	})
}
