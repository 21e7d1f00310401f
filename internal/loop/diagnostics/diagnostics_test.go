package diagnostics_test

import (
	"math"
	"testing"

	"github.com/fmppi/fmppi/internal/loop/diagnostics"
	"github.com/fmppi/fmppi/internal/loop/faults"
	"github.com/fmppi/fmppi/internal/loop/feedback"
	"github.com/fmppi/fmppi/internal/loop/looptest"
	"github.com/fmppi/fmppi/internal/loop/settings"
)

func TestDiagnosticsCanBeReadWhileTheLoopRuns(t *testing.T) {
	r, done := looptest.NewRig(t), make(chan struct{})
	go func() {
		defer close(done)
		for range 200 {
			d := r.Feedback.Diagnostics()
			d.Values()
		}
	}()
	r.Run(1)
	<-done
	r.Run(1.1)
	d := r.Feedback.Diagnostics()
	if math.Abs(d.Rate-500) > 2 || math.Abs(d.PolicyRate-50) > 1 || math.Abs(d.OdometryRate-500) > 2 ||
		math.Abs(d.Delay-r.Latency) > 1e-6 || d.PolicyAge <= 0 || d.PolicyAge > 0.025 || d.Summary != "tracking" || d.Level != faults.OK {
		t.Errorf("%+v", d)
	}
	if allocations := testing.AllocsPerRun(3, func() { r.Feedback.Diagnostics() }); allocations > 0 {
		t.Errorf("reading them allocates %g times", allocations)
	}
	if values := d.Values(); values[0] != (diagnostics.KeyValue{Key: "mode", Value: "tracking"}) {
		t.Errorf("%v", values)
	}
}

func TestClockWatch(t *testing.T) {
	for fault, clock := range map[string]func(float64) float64{
		"clock_silent": func(float64) float64 { return 0 },
		"clock_paused": func(steady float64) float64 { return min(steady, 1) },
		"clock_slow":   func(steady float64) float64 { return steady / 5 },
	} {
		f := feedback.New(looptest.Load(t, settings.FeedbackRole, "puck"))
		for steady := 0.1; steady < 5; steady += 0.1 {
			f.WatchClock(clock(steady), steady)
		}
		looptest.WantWarning(t, f.Diagnostics(), fault, "/clock")
		if _, state := f.Step(0); state != nil {
			t.Errorf("%s: the loop ticked with no clock", fault)
		}
		for steady := 5.0; steady < 8; steady += 0.1 {
			f.WatchClock(steady, steady)
		}
		for _, warning := range f.Diagnostics().Warnings {
			if warning.Name == fault {
				t.Errorf("%s outlasts its cause", fault)
			}
		}
	}
}

func TestAClockThatIsLateOrResetIsNotCalledSilent(t *testing.T) {
	f := feedback.New(looptest.Load(t, settings.FeedbackRole, "puck"))
	for steady, now := range []float64{0, 0, 0, 0.1, 1.1, 2.1, 0, 1, 2} {
		f.WatchClock(now, float64(steady))
	}
	if counts := f.Diagnostics().Faults(); counts["clock_silent"]+counts["clock_slow"] > 0 {
		t.Errorf("the faults counted are %v", counts)
	}
}
