package looptest

import (
	"testing"

	"github.com/fmppi/fmppi/internal/loop/feedback"
	"github.com/fmppi/fmppi/internal/recorder"
)

// Replay writes the recording that a loop has cut, reads it back, and computes its commands again.
func Replay(t *testing.T, loop *feedback.Loop) (*recorder.Recording, *feedback.Replayed) {
	t.Helper()
	path, err := loop.WriteRecording()
	if err != nil {
		t.Fatal(err)
	}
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
