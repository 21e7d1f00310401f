package recorder

import (
	"bytes"
	"encoding/binary"
	"io"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/robots"
)

// The fixture's content, in which every field has a value of its own.
var (
	settings = Settings{RobotType: "walker", Values: `{"rate":500}`}
	policy   = Policy{Planner: 1 << 63, Sequence: 7, Stamp: 1.5, Reference: []float64{9}, Law: fmppi.Policy{
		States: 5, Inputs: 1, Quaternions: []int{0}, Angles: []int{4}, Hold: 0.05, Times: []float64{0, 0.1},
		Input: []float64{2, 3}, Setpoint: []float64{1, 0, 0, 0, 0.1, 0, 1, 0, 0, 0.2}, Gain: []float64{-1, -2, -3, -4},
	}}
	tick = Tick{
		Time: 1.625, Dt: 0.002, FallbackTime: 0.3, Mode: 2, Sequence: 7, Fresh: true, Driving: true, HasState: true, Sent: true,
		Measurement: robots.Measurement{
			Time: 1.51, Position: [3]float64{1, 2, 3}, Velocity: [3]float64{4, 5, 6}, AngularVelocity: [3]float64{7, 8, 9},
			Attitude: [4]float64{0, 0.6, 0.8, 0}, JointPositions: []float64{10}, JointVelocities: []float64{11}, State: []float64{12},
		},
		State: []float64{13, 14}, BlendShare: 0.25, InputStep: []float64{15}, EffortStep: []float64{16},
		Command: robots.Command{Input: []float64{17}, Efforts: []float64{18}, Contacts: []bool{true}, Feet: [][3]float64{{19, 20, 21}}},
	}
)

func take(t testing.TB, r *Recorder) []byte {
	var file bytes.Buffer
	r.Take(func(_ string, write func(io.Writer) error) {
		if err := write(&file); err != nil {
			t.Error(err)
		}
	})
	return file.Bytes()
}

func sample(t testing.TB) []byte {
	r := New(1 << 16)
	r.Settings(&settings)
	r.Policy(&policy)
	r.Tick(&tick)
	r.Cut("planner_lost")
	return take(t, r)
}

// Users keep recordings, so the fixture never changes: a new version of the format gets another.
func TestVersion1StaysReadable(t *testing.T) {
	want := &Recording{Header: Header{Reason: "planner_lost", FromStart: true}, Entries: []Entry{{tick, &settings, &policy}}}
	if got, err := ReadFile("testdata/version1.fmppirec"); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("read %+v, %v", got, err)
	}
	if got, err := Parse(sample(t)); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("wrote %+v, %v", got, err)
	}
}

func TestTheRingKeepsTheNewestTicksWithTheirPolicy(t *testing.T) {
	const size, ticks = 1 << 16, 1000
	r, next := New(size), tick
	r.Settings(&settings)
	r.Policy(&policy)
	for round := range 3 {
		if allocations := testing.AllocsPerRun(ticks, func() { next.Time++; r.Tick(&next) }); allocations > 0 {
			t.Errorf("a tick allocates %g times", allocations)
		}
		if !r.Cut("first") || r.Cut("second") {
			t.Fatal("only one recording at a time can wait to be written")
		}
		file := take(t, r)
		got, err := Parse(file)
		if err != nil || got.FromStart || len(file) < size*3/4 || len(file) > size+100 {
			t.Fatalf("round %d: %d bytes, %v", round, len(file), err)
		}
		for i, entry := range got.Entries {
			if entry.Time != next.Time-float64(len(got.Entries)-1-i) || !reflect.DeepEqual(entry.Policy, &policy) {
				t.Fatalf("round %d: entry %d is %+v", round, i, entry)
			}
		}
	}
}

func TestWritingBesideTheLoop(t *testing.T) {
	r, files := New(1<<16), make(chan []byte, 1)
	r.Settings(&settings)
	go func() {
		var file []byte
		for len(file) == 0 {
			file = take(t, r)
		}
		files <- file
	}()
	for len(files) == 0 {
		r.Tick(&tick)
		r.Cut("request")
	}
	if _, err := Parse(<-files); err != nil {
		t.Error(err)
	}
}

func TestBadFilesAreNamed(t *testing.T) {
	good := sample(t)
	patched := func(at int, word uint64) []byte {
		file := bytes.Clone(good)
		binary.LittleEndian.PutUint64(file[at:], word)
		return file
	}
	for cause, file := range map[string][]byte{
		"not an fmppi": []byte("rate: 50\n"),
		"version 2":    patched(8, 2),
		"no ticks":     good[:len(good)-1],
		"too short":    patched(32, 1<<60),
	} {
		path := t.TempDir() + "/bad"
		if err := os.WriteFile(path, file, 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := ReadFile(path); err == nil || !strings.Contains(err.Error(), cause) || !strings.Contains(err.Error(), path) {
			t.Errorf("%s: %v", cause, err)
		}
	}
}

func TestAFileCutShortOrFromALaterReleaseGivesWhatItCan(t *testing.T) {
	var later codec
	later.begin(99)
	later.text(&settings.Values)
	got, err := Parse(append(append(sample(t), later.end()...), 4, 0, 0))
	if err != nil || !got.CutShort || len(got.Entries) != 1 {
		t.Errorf("%+v, %v", got, err)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(sample(f))
	f.Fuzz(func(t *testing.T, data []byte) {
		recording, err := Parse(data)
		if err != nil {
			return
		}
		for _, entry := range recording.Entries {
			if entry.Settings == nil || entry.Policy != nil && entry.Policy.Law.Check() != nil {
				t.Fatalf("%+v", entry)
			}
		}
	})
}
