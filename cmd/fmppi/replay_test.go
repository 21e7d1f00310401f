package main

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/internal/recorder"
	"github.com/fmppi/fmppi/internal/sim"
)

// recordLostPlanner returns the path of the recording of a quadrotor whose planner is killed.
func recordLostPlanner(t *testing.T) string {
	w, err := sim.NewWorld(sim.NewSetup("quadrotor", "recorder.directory="+t.TempDir()), 1)
	if err != nil {
		t.Fatal(err)
	}
	defer w.Close()
	w.Feedback.StartRecorder()
	if err := w.GoTo([3]float64{3, 1, 2}, 1); err != nil {
		t.Fatal(err)
	}
	w.Run(1.5)
	w.KillPlanner()
	w.Run(2)
	path, err := w.Feedback.WriteRecording()
	if err != nil {
		t.Fatal(err)
	}
	return path
}

func TestReplayReproducesAndPlots(t *testing.T) {
	var stdout, stderr bytes.Buffer
	out := t.TempDir()
	status := run([]string{"replay", recordLostPlanner(t), "--json", "--out", out}, &stdout, &stderr)
	var result struct {
		Success      bool
		Reason       string
		Modes        []string
		Compared     int
		LargestError float64 `json:"largest_error"`
	}
	if err := json.Unmarshal(stdout.Bytes(), &result); err != nil || status != 0 {
		t.Fatalf("status %d, %v: %s", status, err, &stderr)
	}
	if !result.Success || result.Reason != "planner_lost" || result.Compared < 500 || result.LargestError != 0 ||
		strings.Join(result.Modes, " ") != "waiting tracking coasting fallback" {
		t.Errorf("%+v", result)
	}
	if info, err := os.Stat(filepath.Join(out, "replay.png")); err != nil || info.Size() < 10000 {
		t.Errorf("the plot: %v, %v", info, err)
	}
}

func TestReplayOfBadFiles(t *testing.T) {
	path := recordLostPlanner(t)
	good, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	recording, err := recorder.Parse(good)
	if err != nil {
		t.Fatal(err)
	}
	word := func(value float64) []byte { return binary.LittleEndian.AppendUint64(nil, math.Float64bits(value)) }
	command := recording.Entries[200].Command.Input[0]
	for _, c := range []struct {
		content []byte
		status  int
		cause   string
	}{
		{good[:len(good)/2+1], 0, "cut short"},
		{bytes.ReplaceAll(good, word(command), word(command/2)), 1, "differs"},
		{bytes.ReplaceAll(good, []byte("quadrotor"), []byte("submarine")), 2, "submarine"},
		{[]byte("time,x\n"), 2, "not an fmppi flight recording"},
	} {
		if err := os.WriteFile(path, c.content, 0o600); err != nil {
			t.Fatal(err)
		}
		var stdout, stderr bytes.Buffer
		if status := run([]string{"replay", path}, &stdout, &stderr); status != c.status || !strings.Contains(stderr.String(), c.cause) {
			t.Errorf("status %d, want %d and %q: %s", status, c.status, c.cause, &stderr)
		}
	}
}
