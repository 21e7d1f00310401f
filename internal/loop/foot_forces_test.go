package loop_test

import (
	"math"
	"slices"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/loop/feedback"
	"github.com/fmppi/fmppi/internal/loop/looptest"
	"github.com/fmppi/fmppi/internal/loop/wire"
)

// watchFeet returns where the walker's Driver leaves the forces that it last saw.
func watchFeet(t *testing.T) *[]float64 {
	var seen []float64
	scriptWalker(t, func(tick *robots.Tick, _ *robots.Command) { seen = slices.Clone(tick.Measurement.FootForces) })
	return &seen
}

func TestFootForcesLastForFiftyMilliseconds(t *testing.T) {
	s, seen := newFixedRobot(t, "walker"), watchFeet(t)
	for range 2 {
		s.feet = []float64{10, -0.5, 30, 40}
		s.follow()
		s.feet = nil
		for sent := s.now; s.now < sent+0.1; s.follow() {
			var want []float64
			if s.now < sent+0.0499 {
				want = []float64{10, 0, 30, 40}
			}
			if !slices.Equal(*seen, want) || s.feedback.Mode() != wire.Tracking {
				t.Fatalf("%v with %v after %g s, want %v", s.feedback.Mode(), *seen, s.now-sent, want)
			}
		}
	}
	looptest.WantNoFaults(t, s.feedback.Diagnostics())
}

func TestBadFootForcesAreDroppedAndNamed(t *testing.T) {
	for _, c := range []struct {
		forces      []float64
		fault, word string
	}{
		{nil, "foot_forces_size", "0 values"},
		{[]float64{1, 2, 3, 4, 5}, "foot_forces_size", "5 values"},
		{[]float64{1, 2, 3, math.NaN()}, "measurement_not_finite", "not finite"},
		{[]float64{1, math.Inf(-1), 3, 4}, "measurement_not_finite", "not finite"},
	} {
		s, seen := newFixedRobot(t, "walker"), watchFeet(t)
		s.feet = nil
		good := []float64{10, 20, 30, 40}
		s.feedback.Sensors.FootForces(s.now, good)
		s.feedback.Sensors.FootForces(s.now, c.forces)
		if s.follow(); !slices.Equal(*seen, good) {
			t.Errorf("after %v the Driver saw %v", c.forces, *seen)
		}
		looptest.WantWarning(t, s.feedback.Diagnostics(), c.fault, "foot_forces", c.word)
		for range int(0.06 / s.feedback.Period) {
			s.feedback.Sensors.FootForces(s.now, c.forces)
			s.follow()
		}
		if len(*seen) > 0 {
			t.Errorf("a stream of %v kept %v alive", c.forces, *seen)
		}
	}
}

func TestReplayHasTheFootForces(t *testing.T) {
	scriptWalker(t, func(tick *robots.Tick, command *robots.Command) {
		for i, force := range tick.Measurement.FootForces {
			command.Efforts[i%2] += force / 100
		}
	})
	s := newFixedRobot(t, "walker")
	for i := range 200 {
		if s.feet = nil; i%100 < 50 {
			s.feet = []float64{float64(i), 20, 30, 40}
		}
		s.tick(true)
	}
	recording, replayed := s.replay(t)
	if replayed.Compared < 200 || replayed.LargestError != 0 {
		t.Errorf("%d commands were replayed, and differ by %g", replayed.Compared, replayed.LargestError)
	}
	forces := &recording.Entries[len(recording.Entries)-190].Measurement.FootForces
	*forces = nil
	if replayed, _ = feedback.Replay(recording); replayed.LargestError == 0 {
		t.Error("the forces make no difference")
	}
	for _, *forces = range [][]float64{{1}, {1, 2, 3, math.NaN()}} {
		if _, err := feedback.Replay(recording); err == nil {
			t.Errorf("a recording with %v was taken", *forces)
		}
	}
}
