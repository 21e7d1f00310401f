package feedback_test

import (
	"math/rand/v2"
	"testing"

	"github.com/fmppi/fmppi/internal/loop/feedback"
	"github.com/fmppi/fmppi/internal/loop/looptest"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/loop/settings"
)

// TestPace drives the loop as a node does: on each odometry, and when Next says.
func TestPace(t *testing.T) {
	for _, c := range []struct{ odometry, rate, jitter, answered float64 }{
		{500, 500, 0, 1}, {500, 500, 0.2, 0.98}, {200, 200, 0.05, 0.99}, {100, 500, 0.05, 0.98},
		{200, 500, 0.05, 0.9}, {1000, 200, 0.2, 0.19}, {30, 200, 0.1, 0.5},
	} {
		const seconds = 10
		random := rand.New(rand.NewPCG(1, 2))
		f := feedback.New(looptest.With(t, looptest.Load(t, settings.FeedbackRole, "puck"), map[string]any{"rate": c.rate}))
		now, last := 1.7e9, 1.7e9
		var ticks, answered, gap float64
		step := func() bool {
			_, state := f.Step(now)
			if state != nil {
				ticks, gap, last = ticks+1, max(gap, now-last), now
			}
			return state != nil
		}
		for i := 1.0; i <= seconds*c.odometry; i++ {
			arrival := 1.7e9 + (i+c.jitter*(2*random.Float64()-1))/c.odometry
			for next := f.Next(now); next < arrival; next = f.Next(now) {
				if now = next; !step() {
					t.Fatalf("%+v: no tick at the time that Next gave", c)
				}
			}
			now = arrival
			f.Sensors.Odometry(now, &sensing.Odometry{Stamp: now, Orientation: [4]float64{1}})
			if step() {
				answered++
			}
		}
		rate, share := ticks/seconds, answered/seconds/c.odometry
		if rate > c.rate+0.2 || rate < 0.98*c.rate || share < c.answered-0.001 || gap > 2/c.rate {
			t.Errorf("%+v: %g Hz, %.3f of the odometry answered at once, longest gap %.2g s", c, rate, share, gap)
		}
	}
}

func TestACoarseClockDoesNotLimitTheRate(t *testing.T) {
	f, ticks := feedback.New(looptest.Load(t, settings.FeedbackRole, "puck")), 0
	for i := 500; i < 1500; i++ {
		now := float64(i/5) * 0.01
		f.Sensors.Odometry(now, &sensing.Odometry{Stamp: float64(i) * 0.002, Orientation: [4]float64{1}})
		if _, state := f.Step(now); state != nil {
			ticks++
		}
	}
	if ticks < 990 {
		t.Errorf("%d of 1000 odometry messages were answered", ticks)
	}
}
