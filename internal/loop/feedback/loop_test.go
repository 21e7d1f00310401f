package feedback_test

import (
	"math"
	"slices"
	"testing"

	"github.com/fmppi/fmppi/internal/loop/looptest"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/loop/wire"
)

func TestTrackingAppliesTheLawExactly(t *testing.T) {
	r := looptest.NewRig(t)
	r.Position = 0.3
	r.Run(0.02)
	for range 500 {
		if r.Run(0.002); r.Input != r.Law() {
			t.Fatalf("the command is %v, and the law gives %v", r.Input, r.Law())
		}
	}
	r.WantModes(wire.Waiting, wire.Tracking)
	looptest.WantNoFaults(t, r.Feedback.Diagnostics())
}

func TestLimitsComeAfterTheGain(t *testing.T) {
	r := looptest.NewRig(t)
	r.Script = func(p *wire.Policy) { p.Law.Input = []float64{3 * looptest.PuckLimit, 3 * looptest.PuckLimit} }
	r.Position = 5 // 30 − 100; clipping u* first would make no difference to the sign
	if r.Run(0.01); r.Input != -looptest.PuckLimit {
		t.Errorf("the command is %g", r.Input)
	}
	r = looptest.NewRig(t)
	r.Script = func(p *wire.Policy) { p.Law.Input = []float64{3 * looptest.PuckLimit, 3 * looptest.PuckLimit} }
	r.Position = 1.25
	if r.Run(0.01); math.Abs(r.Input-5) > 0.5 {
		t.Errorf("the command is %g, want 30 − 25", r.Input)
	}
}

func TestNothingIsSentWithoutAStateAPolicyAndLeave(t *testing.T) {
	for name, hinder := range map[string]func(*looptest.Rig){
		"policy_missing":      func(r *looptest.Rig) { r.Script = nil },
		"measurement_missing": func(r *looptest.Rig) { r.Tamper = func(*sensing.Odometry) bool { return false } },
		"":                    func(r *looptest.Rig) { r.Feedback.Enable(r.Now, false) },
	} {
		r := looptest.NewRig(t)
		hinder(r)
		r.Run(2.5)
		if name != "" {
			looptest.WantWarning(t, r.Feedback.Diagnostics(), name)
		}
		if len(r.Commands) > 0 || r.Feedback.Stop() != nil {
			t.Errorf("%s: a command was sent", name)
		}
	}
}

func TestDisablingAndExitSendTheSafeCommand(t *testing.T) {
	r := looptest.NewRig(t, "safety.command=-1")
	r.Run(0.1)
	r.Feedback.Enable(r.Now, false)
	r.Commands = nil
	if r.Run(0.1); !slices.Equal(r.Commands, []float64{-1, -1, -1}) {
		t.Errorf("after disabling, the commands were %v", r.Commands)
	}
	r.Feedback.Enable(r.Now, true)
	r.Run(0.1)
	r.WantModes(wire.Waiting, wire.Tracking, wire.Disabled, wire.Tracking)
	if command := r.Feedback.Stop(); command == nil || command.Input[0] != -1 {
		t.Errorf("on exit the command is %v", command)
	}
}

func TestASilentPlannerEndsInTheSafeCommand(t *testing.T) {
	r := looptest.NewRig(t, "safety.command=0.25")
	r.Run(0.5)
	r.Script = nil
	r.Run(0.3)
	looptest.WantWarning(t, r.Feedback.Diagnostics(), "policy_late")
	r.Run(0.4 + looptest.PuckFallback)
	r.WantModes(wire.Waiting, wire.Tracking, wire.Coasting, wire.Fallback, wire.Stopped)
	looptest.WantWarning(t, r.Feedback.Diagnostics(), "planner_lost")
	if r.Input != 0.25 || !r.State.AtRest || len(r.State.Reference) > 0 {
		t.Errorf("the command is %g, and the state %+v", r.Input, r.State)
	}
}

func TestCoastingEndsWithThePolicysSpan(t *testing.T) {
	r := looptest.NewRig(t)
	r.Script = func(p *wire.Policy) { p.Span = 0.1 }
	r.Run(0.1)
	r.Script = nil
	r.Run(0.11)
	r.WantModes(wire.Waiting, wire.Tracking, wire.Coasting, wire.Fallback)
}

func TestTransfersAreBumpless(t *testing.T) {
	push := func(p *wire.Policy) { p.Law.Input = []float64{4, 4} }
	for name, transfer := range map[string]func(*looptest.Rig){
		"revision": func(r *looptest.Rig) { r.Script = func(p *wire.Policy) { push(p); p.Revision++ } },
		"planner":  func(r *looptest.Rig) { r.Script = func(p *wire.Policy) { push(p); p.Planner++ } },
		"fallback": func(r *looptest.Rig) { r.Script = nil; r.Run(1); r.Script = push },
	} {
		r := looptest.NewRig(t)
		r.Run(0.1)
		transfer(r)
		if step := r.LargestStep(0.4); step > 0.1 {
			t.Errorf("%s: the command stepped by %g", name, step)
		}
		if r.Feedback.Mode() != wire.Tracking || math.Abs(r.Input-4-r.Law()) > 1e-12 {
			t.Errorf("%s: %v with %g, and the law gives %g", name, r.Feedback.Mode(), r.Input, 4+r.Law())
		}
	}
	r := looptest.NewRig(t)
	r.Run(0.1)
	if r.Script = push; r.LargestStep(0.1) != 4 {
		t.Error("an ordinary new policy was blended")
	}
}

func TestAStreamOfChangesDoesNotProlongABlend(t *testing.T) {
	r := looptest.NewRig(t)
	r.Run(0.1)
	r.Script = func(p *wire.Policy) { p.Law.Input, p.Revision = []float64{4, 4}, p.Sequence }
	// The second policy may be the other half of a lone change, so the blend runs from that one.
	if step := r.LargestStep(r.Feedback.Config.Feedback.BlendTime + 0.04); step > 0.15 {
		t.Errorf("the command stepped by %g", step)
	}
	if lag := 4 + r.Law() - r.Input; math.Abs(lag) > 0.1 {
		t.Errorf("after safety.blend_time the command is still %g from the law", lag)
	}
}

func TestALoneChangeLateInABlendIsFadedInFull(t *testing.T) {
	r := looptest.NewRig(t)
	r.Run(0.1)
	r.Script = func(p *wire.Policy) { p.Revision = 1 }
	r.Run(0.18)
	r.Script = func(p *wire.Policy) { p.Law.Input, p.Revision = []float64{4, 4}, 2 }
	if step := r.LargestStep(0.4); step > 0.1 {
		t.Errorf("the command stepped by %g", step)
	}
}

func TestLostOdometryGivesTheSafeCommandUntilItReturns(t *testing.T) {
	r := looptest.NewRig(t, "safety.command=0.01", "odometry.timeout=0.2")
	r.Run(0.1)
	r.Tamper = func(*sensing.Odometry) bool { return false }
	r.Run(0.21)
	r.Commands = nil
	if r.Run(0.1); len(r.Commands) != 50 || slices.Max(r.Commands) != 0.01 || slices.Min(r.Commands) != 0.01 {
		t.Errorf("the commands were %v", r.Commands)
	}
	looptest.WantWarning(t, r.Feedback.Diagnostics(), "measurement_lost", "odometry", "0.2")
	r.Tamper = nil
	r.Run(0.1)
	r.WantModes(wire.Waiting, wire.Tracking, wire.Stopped, wire.Tracking)
}

func TestADriversNaNNeverLeaves(t *testing.T) {
	r := looptest.NewRig(t, "robot.poison=0.05", "safety.command=0.5")
	r.Script = func(p *wire.Policy) { p.Law.Setpoint = []float64{0.3, 0, 0.3, 0} }
	for r.Position < 0.055 {
		r.Step()
	}
	held := r.Input
	if r.Run(0.05); r.Input != held {
		t.Errorf("the command went from %g to %g", held, r.Input)
	}
	if r.Run(0.1); r.Input != 0.5 {
		t.Errorf("the command is %g, want the safe one", r.Input)
	}
	looptest.WantWarning(t, r.Feedback.Diagnostics(), "command_not_finite")
}

func TestUnfitPoliciesChangeNothing(t *testing.T) {
	for _, c := range []struct {
		fault, word string
		spoil       func(*wire.Policy)
	}{
		{"policy_invalid", "hopper", func(p *wire.Policy) { p.Model = "hopper" }},
		{"policy_invalid", "3 states", func(p *wire.Policy) { p.Law.States = 3 }},
		{"policy_invalid", "gains", func(p *wire.Policy) { p.Law.Gain = p.Law.Gain[:1] }},
		{"policy_invalid", "finite", func(p *wire.Policy) { p.Law.Gain[0] = math.NaN() }},
		{"policy_invalid", "finite", func(p *wire.Policy) { p.Stamp = math.Inf(1) }},
		{"policy_invalid", "angles", func(p *wire.Policy) { p.Law.Angles = []int{0} }},
		{"policy_invalid", "reference", func(p *wire.Policy) { p.Reference = nil }},
		{"policy_invalid", "period", func(p *wire.Policy) { p.Period = 1e6 }},
		{"policy_invalid", "increase", func(p *wire.Policy) { p.Law.Times[1] = 0 }},
		{"policy_untimely", "old", func(p *wire.Policy) { p.Stamp -= 5 }},
		{"policy_untimely", "old", func(p *wire.Policy) { p.Stamp += 5 }},
		{"policy_out_of_order", "", func(p *wire.Policy) { p.Sequence = 1 }},
		{"two_planners", "namespace", func(p *wire.Policy) { p.Planner = 2 }},
	} {
		r := looptest.NewRig(t)
		r.Run(0.1)
		for range 20 {
			bad := looptest.PuckPolicy(r.Feedback.Config, r.Now, 1e6)
			bad.Law.Input = []float64{5, 5}
			c.spoil(&bad)
			r.Feedback.Policy(r.Now, &bad)
			if r.LargestStep(0.01) != 0 {
				t.Fatalf("%s %s: the policy was applied", c.fault, c.word)
			}
		}
		looptest.WantWarning(t, r.Feedback.Diagnostics(), c.fault, c.word)
		r.WantModes(wire.Waiting, wire.Tracking)
	}
}

func TestAPolicyWaitsForItsStamp(t *testing.T) {
	r := looptest.NewRig(t)
	r.Run(0.1)
	r.Script = func(p *wire.Policy) { p.Stamp += 0.012; p.Law.Input = []float64{4, 4} }
	if r.Run(0.012); r.Input != 0 {
		t.Errorf("before its stamp the command is %g", r.Input)
	}
	if r.Run(0.002); r.Input != 4 {
		t.Errorf("at its stamp the command is %g", r.Input)
	}
}

func TestSettingsThatNeverArriveAreNamed(t *testing.T) {
	r := looptest.NewRig(t)
	r.Script = func(p *wire.Policy) { p.SharedRevision++ }
	r.Run(2.5)
	looptest.WantWarning(t, r.Feedback.Diagnostics(), "settings_differ")
	r.WantModes(wire.Waiting, wire.Tracking)
}
