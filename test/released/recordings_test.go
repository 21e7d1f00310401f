package released

import (
	"compress/gzip"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/internal/recorder"
)

const contentsFile = "recording-contents.txt"

func TestRecordingsReadAsTheyWereWritten(t *testing.T) {
	forEachRelease(t, func(t *testing.T, folder string) {
		requireKept(t, readFacts(t, folder, contentsFile), describeRecordings(t, folder))
	})
}

// describeRecordings gives a digest of each quantity over all ticks, which shows a field read into the wrong place.
func describeRecordings(t *testing.T, folder string) []string {
	paths, err := filepath.Glob(filepath.Join(folder, "recordings", "*.fmppirec.gz"))
	if err != nil {
		t.Fatal(err)
	}
	var facts []string
	for _, path := range paths {
		recording, robot := readRecording(t, path), strings.TrimSuffix(filepath.Base(path), ".fmppirec.gz")
		facts = append(facts, fmt.Sprintf("%s: %d ticks, cut short: %t", robot, len(recording.Entries), recording.CutShort))
		columns := map[string][]byte{}
		for _, entry := range recording.Entries {
			for name, value := range quantities(&entry) {
				columns[name] = fmt.Appendln(columns[name], value)
			}
		}
		for name, column := range columns {
			facts = append(facts, fmt.Sprintf("%s: %s %.8x", robot, name, sha256.Sum256(column)))
		}
	}
	return facts
}

func quantities(e *recorder.Entry) map[string]any {
	m, c := &e.Measurement, &e.Command
	values := map[string]any{
		"settings": e.Settings.Values,
		"times":    []any{e.Time, e.Dt, e.FallbackTime, m.Time},
		"mode":     []any{e.Mode, e.Sequence, e.Fresh, e.Driving, e.Sent},
		"body":     []any{m.Position, m.Velocity, m.Attitude, m.AngularVelocity},
		"joints":   []any{m.JointPositions, m.JointVelocities},
		"state":    []any{m.State, e.State},
		"command":  []any{c.Input, c.Efforts, c.Feet, c.Contacts},
	}
	if p := e.Policy; p != nil {
		law := &p.Law
		values["policy"] = []any{
			p.Stamp, p.Reference, law.Hold, law.Quaternions, law.Angles, law.Times, law.Input, law.Setpoint, law.Gain,
		}
	}
	return values
}

func readRecording(t *testing.T, path string) *recorder.Recording {
	t.Helper()
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	unpacked, err := gzip.NewReader(file)
	if err != nil {
		t.Fatal(err)
	}
	data, err := io.ReadAll(unpacked)
	if err != nil {
		t.Fatal(err)
	}
	recording, err := recorder.Parse(data)
	if err != nil {
		t.Fatalf("%s: %v", path, err)
	}
	return recording
}
