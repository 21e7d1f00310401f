package control

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTrackingAppliesTheLawExactly(t *testing.T) {
	r := newRig(t)
	r.position = 0.3
	r.run(0.02)
	for range 500 {
		if r.run(0.002); r.input != r.law() {
			t.Fatalf("the command is %v, and the law gives %v", r.input, r.law())
		}
	}
	r.wantModes(Waiting, Tracking)
	wantNoFaults(t, r.feedback.Diagnostics())
}

func TestLimitsComeAfterTheGain(t *testing.T) {
	r := newRig(t)
	r.script = func(p *Policy) { p.Law.Input = []float64{3 * puckLimit, 3 * puckLimit} }
	r.position = 5 // 30 − 100; clipping u* first would make no difference to the sign
	if r.run(0.01); r.input != -puckLimit {
		t.Errorf("the command is %g", r.input)
	}
	r = newRig(t)
	r.script = func(p *Policy) { p.Law.Input = []float64{3 * puckLimit, 3 * puckLimit} }
	r.position = 1.25
	if r.run(0.01); math.Abs(r.input-5) > 0.5 {
		t.Errorf("the command is %g, want 30 − 25", r.input)
	}
}

func TestNothingIsSentWithoutAStateAPolicyAndLeave(t *testing.T) {
	for name, hinder := range map[string]func(*rig){
		"policy_missing":      func(r *rig) { r.script = nil },
		"measurement_missing": func(r *rig) { r.tamper = func(*Odometry) bool { return false } },
		"":                    func(r *rig) { r.feedback.Enable(r.now, false) },
	} {
		r := newRig(t)
		hinder(r)
		r.run(2.5)
		if name != "" {
			wantWarning(t, r.feedback.Diagnostics(), name)
		}
		if len(r.commands) > 0 || r.feedback.Stop() != nil {
			t.Errorf("%s: a command was sent", name)
		}
	}
}

func TestDisablingAndExitSendTheSafeCommand(t *testing.T) {
	r := newRig(t, "safety.command=-1")
	r.run(0.1)
	r.feedback.Enable(r.now, false)
	r.commands = nil
	if r.run(0.1); !slices.Equal(r.commands, []float64{-1, -1, -1}) {
		t.Errorf("after disabling, the commands were %v", r.commands)
	}
	r.feedback.Enable(r.now, true)
	r.run(0.1)
	r.wantModes(Waiting, Tracking, Disabled, Tracking)
	if command := r.feedback.Stop(); command == nil || command.Input[0] != -1 {
		t.Errorf("on exit the command is %v", command)
	}
}

func TestASilentPlannerEndsInTheSafeCommand(t *testing.T) {
	r := newRig(t, "safety.command=0.25")
	r.run(0.5)
	r.script = nil
	r.run(0.3)
	wantWarning(t, r.feedback.Diagnostics(), "policy_late")
	r.run(0.4 + puckFallback)
	r.wantModes(Waiting, Tracking, Coasting, Fallback, Stopped)
	wantWarning(t, r.feedback.Diagnostics(), "planner_lost")
	if r.input != 0.25 || !r.state.AtRest || len(r.state.Reference) > 0 {
		t.Errorf("the command is %g, and the state %+v", r.input, r.state)
	}
}

func TestCoastingEndsWithThePolicysSpan(t *testing.T) {
	r := newRig(t)
	r.script = func(p *Policy) { p.Span = 0.1 }
	r.run(0.1)
	r.script = nil
	r.run(0.11)
	r.wantModes(Waiting, Tracking, Coasting, Fallback)
}

func TestTransfersAreBumpless(t *testing.T) {
	push := func(p *Policy) { p.Law.Input = []float64{4, 4} }
	for name, transfer := range map[string]func(*rig){
		"revision": func(r *rig) { r.script = func(p *Policy) { push(p); p.Revision++ } },
		"planner":  func(r *rig) { r.script = func(p *Policy) { push(p); p.Planner++ } },
		"fallback": func(r *rig) { r.script = nil; r.run(1); r.script = push },
	} {
		r := newRig(t)
		r.run(0.1)
		transfer(r)
		if step := r.largestStep(0.4); step > 0.1 {
			t.Errorf("%s: the command stepped by %g", name, step)
		}
		if r.feedback.Mode() != Tracking || math.Abs(r.input-4-r.law()) > 1e-12 {
			t.Errorf("%s: %v with %g, and the law gives %g", name, r.feedback.Mode(), r.input, 4+r.law())
		}
	}
	r := newRig(t)
	r.run(0.1)
	if r.script = push; r.largestStep(0.1) != 4 {
		t.Error("an ordinary new policy was blended")
	}
}

func TestLostOdometryGivesTheSafeCommandUntilItReturns(t *testing.T) {
	r := newRig(t, "safety.command=0.01", "odometry.timeout=0.2")
	r.run(0.1)
	r.tamper = func(*Odometry) bool { return false }
	r.run(0.21)
	r.commands = nil
	if r.run(0.1); len(r.commands) != 50 || slices.Max(r.commands) != 0.01 || slices.Min(r.commands) != 0.01 {
		t.Errorf("the commands were %v", r.commands)
	}
	wantWarning(t, r.feedback.Diagnostics(), "measurement_lost", "odometry", "0.2")
	r.tamper = nil
	r.run(0.1)
	r.wantModes(Waiting, Tracking, Stopped, Tracking)
}

func TestADriversNaNNeverLeaves(t *testing.T) {
	r := newRig(t, "robot.poison=0.05", "safety.command=0.5")
	r.script = func(p *Policy) { p.Law.Setpoint = []float64{0.3, 0, 0.3, 0} }
	for r.position < 0.055 {
		r.step()
	}
	held := r.input
	if r.run(0.05); r.input != held {
		t.Errorf("the command went from %g to %g", held, r.input)
	}
	if r.run(0.1); r.input != 0.5 {
		t.Errorf("the command is %g, want the safe one", r.input)
	}
	wantWarning(t, r.feedback.Diagnostics(), "command_not_finite")
}

func TestUnfitPoliciesChangeNothing(t *testing.T) {
	for _, c := range []struct {
		fault, word string
		spoil       func(*Policy)
	}{
		{"policy_invalid", "hopper", func(p *Policy) { p.Model = "hopper" }},
		{"policy_invalid", "3 states", func(p *Policy) { p.Law.States = 3 }},
		{"policy_invalid", "gains", func(p *Policy) { p.Law.Gain = p.Law.Gain[:1] }},
		{"policy_invalid", "finite", func(p *Policy) { p.Law.Gain[0] = math.NaN() }},
		{"policy_invalid", "finite", func(p *Policy) { p.Stamp = math.Inf(1) }},
		{"policy_invalid", "angles", func(p *Policy) { p.Law.Angles = []int{0} }},
		{"policy_invalid", "reference", func(p *Policy) { p.Reference = nil }},
		{"policy_invalid", "period", func(p *Policy) { p.Period = 1e6 }},
		{"policy_invalid", "increase", func(p *Policy) { p.Law.Times[1] = 0 }},
		{"policy_untimely", "old", func(p *Policy) { p.Stamp -= 5 }},
		{"policy_untimely", "old", func(p *Policy) { p.Stamp += 5 }},
		{"policy_out_of_order", "", func(p *Policy) { p.Sequence = 1 }},
		{"two_planners", "namespace", func(p *Policy) { p.Planner = 2 }},
	} {
		r := newRig(t)
		r.run(0.1)
		for range 20 {
			bad := puckPolicy(r.feedback.config, r.now, 1e6)
			bad.Law.Input = []float64{5, 5}
			c.spoil(&bad)
			r.feedback.Policy(r.now, &bad)
			if r.largestStep(0.01) != 0 {
				t.Fatalf("%s %s: the policy was applied", c.fault, c.word)
			}
		}
		wantWarning(t, r.feedback.Diagnostics(), c.fault, c.word)
		r.wantModes(Waiting, Tracking)
	}
}

func TestAPolicyWaitsForItsStamp(t *testing.T) {
	r := newRig(t)
	r.run(0.1)
	r.script = func(p *Policy) { p.Stamp += 0.012; p.Law.Input = []float64{4, 4} }
	if r.run(0.012); r.input != 0 {
		t.Errorf("before its stamp the command is %g", r.input)
	}
	if r.run(0.002); r.input != 4 {
		t.Errorf("at its stamp the command is %g", r.input)
	}
}

func TestSettingsThatNeverArriveAreNamed(t *testing.T) {
	r := newRig(t)
	r.script = func(p *Policy) { p.SharedRevision++ }
	r.run(2.5)
	wantWarning(t, r.feedback.Diagnostics(), "settings_differ")
	r.wantModes(Waiting, Tracking)
}

// TestPace drives the loop as a node does: on each odometry, and when Next says.
func TestPace(t *testing.T) {
	for _, c := range []struct{ odometry, rate, jitter, answered float64 }{
		{500, 500, 0, 1}, {500, 500, 0.2, 0.98}, {200, 200, 0.05, 0.99}, {100, 500, 0.05, 0.98},
		{200, 500, 0.05, 0.9}, {1000, 200, 0.2, 0.19}, {30, 200, 0.1, 0.5},
	} {
		const seconds = 10
		random := rand.New(rand.NewPCG(1, 2))
		f := NewFeedback(with(t, load(t, feedbackRole, "puck"), map[string]any{"rate": c.rate}))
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
			f.Odometry(now, &Odometry{Stamp: now, Orientation: [4]float64{1}})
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
	f, ticks := NewFeedback(load(t, feedbackRole, "puck")), 0
	for i := 500; i < 1500; i++ {
		now := float64(i/5) * 0.01
		f.Odometry(now, &Odometry{Stamp: float64(i) * 0.002, Orientation: [4]float64{1}})
		if _, state := f.Step(now); state != nil {
			ticks++
		}
	}
	if ticks < 990 {
		t.Errorf("%d of 1000 odometry messages were answered", ticks)
	}
}

func TestDiagnosticsCanBeReadWhileTheLoopRuns(t *testing.T) {
	r, done := newRig(t), make(chan struct{})
	go func() {
		defer close(done)
		for range 200 {
			d := r.feedback.Diagnostics()
			d.Values()
		}
	}()
	r.run(1)
	<-done
	r.run(1.1)
	d := r.feedback.Diagnostics()
	if math.Abs(d.Rate-500) > 2 || math.Abs(d.PolicyRate-50) > 1 || math.Abs(d.OdometryRate-500) > 2 ||
		math.Abs(d.Delay-r.latency) > 1e-6 || d.PolicyAge <= 0 || d.PolicyAge > 0.025 || d.Summary != "tracking" || d.Level != OK {
		t.Errorf("%+v", d)
	}
	if allocations := testing.AllocsPerRun(3, func() { r.feedback.Diagnostics() }); allocations > 0 {
		t.Errorf("reading them allocates %g times", allocations)
	}
	if values := d.Values(); values[0] != (KeyValue{"mode", "tracking"}) {
		t.Errorf("%v", values)
	}
}
