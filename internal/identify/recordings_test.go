package identify

import (
	"compress/gzip"
	"encoding/json"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/internal/must"
	"github.com/fmppi/fmppi/internal/recorder"
)

// changed returns a copy of a recording, after a change to each tick.
func changed(recording *recorder.Recording, change func(tick int, e *recorder.Entry)) *recorder.Recording {
	copied := &recorder.Recording{Entries: slices.Clone(recording.Entries)}
	for i := range copied.Entries {
		e := &copied.Entries[i]
		e.Command.Input = slices.Clone(e.Command.Input)
		change(i, e)
	}
	return copied
}

func shortFlight(t *testing.T) *recorder.Recording {
	w, _ := trial{wrong: right}.start(t)
	takeOff(t, w)
	dart(t, w, 4, everyAxis)
	return record(t, w)
}

func TestEstimatesAndPoliciesAreNotRead(t *testing.T) {
	t.Parallel()
	recording := shortFlight(t)
	bare := changed(recording, func(_ int, e *recorder.Entry) { e.State, e.Policy = nil, nil })
	if got, want := identified(t, bare).YAML(), identified(t, recording).YAML(); got != want {
		t.Errorf("without them:\n%s\nwith them:\n%s", got, want)
	}
}

func TestAnUnusableRecordingIsRefusedWithItsCause(t *testing.T) {
	t.Parallel()
	recording := shortFlight(t)
	type entry = recorder.Entry
	withSettings := func(from, to string) func(int, *entry) {
		return func(_ int, e *entry) {
			e.Settings = &recorder.Settings{RobotType: multirotor, Values: strings.Replace(e.Settings.Values, from, to, 1)}
		}
	}
	for cause, change := range map[string]func(int, *entry){
		"0.0 s have commands":              func(_ int, e *entry) { e.Sent = false },
		"of its 7.0 s, 1.5 s have":         func(tick int, e *entry) { e.Sent = e.Sent && tick >= len(recording.Entries)-400 },
		"10 or more measurements a second": func(tick int, e *entry) { e.Fresh = tick%40 == 0 },
		"0.0 s of those are free flight": func(_ int, e *entry) {
			e.Measurement.Velocity, e.Command.Input = [3]float64{}, []float64{90, 90, 90, 90}
		},
		"has 3 speeds":           func(_ int, e *entry) { e.Command.Input = e.Command.Input[:3] },
		"its command [NaN":       func(_ int, e *entry) { e.Command.Input[0] = math.NaN() },
		"tick 0: its time":       func(_ int, e *entry) { e.Dt = -1 },
		"its measurement":        func(_ int, e *entry) { e.Measurement.Attitude = [4]float64{} },
		"settings: invalid char": withSettings("{", "?"),
		"holds no rotor speeds":  withSettings(`"motors"`, `"mavros"`),
		"robot.moss":             withSettings("robot.mass", "robot.moss"),
	} {
		if _, err := Recording(changed(recording, change)); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("want an error with %q, got %v", cause, err)
		}
	}
}

func TestCommandsThatAreNotTheRobotsGiveNoInertia(t *testing.T) {
	t.Parallel()
	result := identified(t, changed(shortFlight(t), func(_ int, e *recorder.Entry) {
		e.Command.Input[0], e.Command.Input[1], e.Command.Input[2], e.Command.Input[3] = e.Command.Input[2], e.Command.Input[3], e.Command.Input[1], e.Command.Input[0]
	}))
	if _, has := result.Parameters["robot.inertia"]; has || !strings.Contains(strings.Join(result.Warnings, "\n"), "the commands explain only") {
		t.Errorf("%v, with the warnings %q", result.Parameters, result.Warnings)
	}
	must.Value(json.Marshal(result)) // which refuses what is not finite
}

func TestRecordingsOfReleases(t *testing.T) {
	t.Parallel()
	paths := must.Value(filepath.Glob("../../test/released/testdata/*/recordings/*.fmppirec.gz"))
	if len(paths) == 0 {
		t.Fatal("there are none")
	}
	for _, path := range paths {
		file := must.Value(os.Open(path))
		recording := must.Value(recorder.Parse(must.Value(io.ReadAll(must.Value(gzip.NewReader(file))))))
		must.Succeed(t, file.Close())
		released := recording.Entries[0].Settings
		const tooShort = "too short" // they last a fraction of a second
		cause := tooShort
		if released.RobotType != multirotor {
			cause = released.RobotType
		} else if strings.Contains(released.Values, `"body_rates"`) {
			cause = "holds no rotor speeds"
		}
		if _, err := Recording(recording); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: want an error with %q, got %v", path, cause, err)
		}
		if cause == tooShort {
			// Its settings may lack some of today's parameters.
			w, truth := trial{wrong: right}.start(t)
			takeOff(t, w)
			dart(t, w, 10, everyAxis)
			result := identified(t, changed(record(t, w), func(_ int, e *recorder.Entry) { e.Settings = released }))
			wantFigures(t, result, truth, "thrust roll pitch")
			must.Succeed(t, result.Check())
		}
	}
}
