package planning_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/loop/feedback"
	"github.com/fmppi/fmppi/internal/loop/looptest"
	"github.com/fmppi/fmppi/internal/loop/planning"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/loop/settings"
	"github.com/fmppi/fmppi/internal/loop/wire"
)

func TestEveryPlannerRateReachesTheGoal(t *testing.T) {
	for _, rate := range []float64{5, 50, 66.7, 500} {
		for _, playback := range []string{"hold", "trajectory"} {
			r := looptest.NewPlannedRig(t, fmt.Sprint("planner:rate:=", rate), "solver.playback="+playback, "solver.compensate_delay=true")
			r.Latency = 0.02
			r.Run(4)
			r.WantAt(1)
			r.WantModes(wire.Waiting, wire.Tracking)
			looptest.WantNoFaults(t, r.Feedback.Diagnostics())
			d := r.Planner.Diagnostics()
			if looptest.WantNoFaults(t, d); math.Abs(d.Rate-rate) > 0.02*rate || math.Abs(d.Delay-0.02) > 0.003 || d.ESS < 50 || d.SolveTime <= 0 {
				t.Errorf("at %g Hz: %+v", rate, d.Stats)
			}
		}
	}
}

func TestThePlannerPlansWhileTheFeedbackNodeIsDisabled(t *testing.T) {
	r := looptest.NewPlannedRig(t)
	r.Feedback.Enable(r.Now, false)
	if r.Run(1.1); r.Feedback.Diagnostics().PolicyRate < 49 || r.Planner.Orders.Task().(*looptest.PuckTask).Tracking || r.Planner.Diagnostics().Mode != wire.Disabled {
		t.Errorf("%+v", r.Feedback.Diagnostics())
	}
}

func TestAnOverrunLeavesNoBacklog(t *testing.T) {
	p, now := planning.New(looptest.Prepare(t, looptest.Load(t, settings.PlannerRole, "puck")), 1), 1.0
	var policy *wire.Policy
	for range 30 {
		now += 0.07
		p.Sensors.Odometry(now, &sensing.Odometry{Stamp: now, Position: [3]float64{now / 100}, Orientation: [4]float64{1}})
		policy = p.Step(now)
		if policy == nil || policy.Measured != now || p.Step(now) != nil {
			t.Fatalf("at %g s: %+v", now, policy)
		}
	}
	if math.Abs(policy.Period-0.07) > 0.005 {
		t.Errorf("the policy promises another in %g s", policy.Period)
	}
	p.Stats.SolveTime = 0.07
	p.RecordSolve(0.07)
	p.UpdateDiagnostics()
	looptest.WantWarning(t, p.Diagnostics(), "solve_overrun", "70 ms", "20 ms", "solver.samples to 205")
}

func TestOddClocksAndStamps(t *testing.T) {
	unstamped := func(o *sensing.Odometry) bool { o.Stamp = 0; return true }
	for name, c := range map[string]struct {
		spoil func(*looptest.Rig)
		fault string
	}{
		"planner ahead":          {func(r *looptest.Rig) { r.PlannerClock = 3600 }, ""},
		"planner behind":         {func(r *looptest.Rig) { r.PlannerClock = -50 }, ""},
		"planner slightly ahead": {func(r *looptest.Rig) { r.PlannerClock = 0.04 }, ""},
		"zero":                   {func(r *looptest.Rig) { r.Tamper = unstamped }, "stamp_zero"},
		"zero, planner ahead":    {func(r *looptest.Rig) { r.Tamper, r.PlannerClock = unstamped, 3600 }, "stamp_zero"},
		"zero, planner behind":   {func(r *looptest.Rig) { r.Tamper, r.PlannerClock = unstamped, -50 }, "stamp_zero"},
		"since boot":             {func(r *looptest.Rig) { r.Tamper = func(o *sensing.Odometry) bool { o.Stamp -= 95; return true } }, "clock_offset"},
		"in the future":          {func(r *looptest.Rig) { r.Tamper = func(o *sensing.Odometry) bool { o.Stamp += 1e9; return true } }, "clock_offset"},
		"in steps of ten messages": {func(r *looptest.Rig) {
			r.Tamper = func(o *sensing.Odometry) bool { o.Stamp = math.Floor(o.Stamp*50) / 50; return true }
		}, "stamp_repeated"},
		"stuck": {func(r *looptest.Rig) {
			r.Tamper = func(o *sensing.Odometry) bool { o.Stamp, o.Position[1] = 7, 1e-9*o.Stamp; return true }
		}, "stamp_zero"},
	} {
		t.Run(name, func(t *testing.T) {
			r := looptest.NewRig(t, "solver.compensate_delay=true")
			r.Script = nil
			c.spoil(r)
			r.StartPlanner(1)
			r.GoTo(1)
			r.Run(4)
			r.WantAt(1)
			if c.fault != "" {
				looptest.WantWarning(t, r.Feedback.Diagnostics(), c.fault)
			} else {
				looptest.WantNoFaults(t, r.Feedback.Diagnostics())
			}
			if count := r.Feedback.Diagnostics().Faults()["stamp_zero"]; count > 1 {
				t.Errorf("%d warnings of a zero stamp", count)
			}
		})
	}
}

func TestAClockThatIsSetOnTheWayLosesNoGoal(t *testing.T) {
	for _, step := range []float64{-99, -0.2, 0.2, 3600} {
		for _, clock := range []string{"robot", "planner", "all"} {
			r := looptest.NewPlannedRig(t, "solver.compensate_delay=true")
			r.Run(0.3)
			switch clock {
			case "robot":
				r.Tamper = func(o *sensing.Odometry) bool { o.Stamp += step; return true }
			case "planner":
				r.PlannerClock += step
			case "all":
				r.Now, r.InFlight = r.Now+step, nil
			}
			if r.Run(0.1); r.Feedback.Mode() != wire.Tracking || slices.Contains(r.Modes, wire.Fallback) && clock != "all" {
				t.Errorf("%s by %g s: %v after 0.1 s", clock, step, r.Modes)
			}
			r.Run(3)
			r.WantAt(1)
		}
	}
}

func TestAWorldResetStartsAfresh(t *testing.T) {
	r := looptest.NewPlannedRig(t)
	r.Now = 7
	r.Run(3)
	r.Now, r.Position, r.Velocity, r.Input = 0, 0, 0, 0
	var stale wire.Policy
	stale.CopyFrom(r.Policy)
	r.InFlight = []looptest.Delivery{{At: 0.003, Policy: &stale}}
	r.Run(0.03)
	r.WantAt(0)
	looptest.WantWarning(t, r.Planner.Diagnostics(), "clock_restarted", "10 s")
	r.Run(2)
	r.WantAt(0)
}

func TestARestartedPlannerResumesTheTask(t *testing.T) {
	r := looptest.NewPlannedRig(t)
	r.GoTo(2)
	r.Run(0.2)
	r.Planner = nil
	r.Run(2)
	r.StartPlanner(2)
	// It hears the odometry well before it discovers the feedback node.
	deaf := r.Planner
	r.Planner, r.Tamper = nil, func(o *sensing.Odometry) bool {
		deaf.Sensors.Odometry(r.Now, o)
		if policy := deaf.Step(r.Now); policy != nil {
			r.Feedback.Policy(r.Now, policy)
		}
		return true
	}
	r.Run(0.3)
	r.Planner, r.Tamper = deaf, nil
	r.Run(3)
	r.WantAt(2)
	r.WantModes(wire.Waiting, wire.Tracking, wire.Coasting, wire.Fallback, wire.Tracking)
}

func TestARobotThatHasComeToRestStaysThere(t *testing.T) {
	r := looptest.NewPlannedRig(t)
	r.GoTo(20)
	r.Run(0.1)
	frozen := r.Planner
	r.Planner = nil
	r.Run(1 + looptest.PuckFallback)
	resting := r.Position
	r.Planner = frozen
	r.Run(1)
	r.WantAt(resting)
	r.GoTo(resting + 1)
	r.Run(3)
	r.WantAt(resting + 1)
}

func TestASecondPlannerStandsByAndTakesOver(t *testing.T) {
	r := looptest.NewPlannedRig(t)
	r.Run(0.1)
	second := planning.New(looptest.Prepare(t, r.Planner.Config), 2)
	r.Tamper = func(o *sensing.Odometry) bool {
		second.Sensors.Odometry(r.Now, o)
		second.FeedbackState(r.Now, &r.State)
		if policy := second.Step(r.Now); policy != nil {
			r.Feedback.Policy(r.Now, policy)
		}
		return true
	}
	if r.Run(1.5); r.State.Planner != 1 {
		t.Error("the second planner is followed")
	}
	looptest.WantWarning(t, r.Feedback.Diagnostics(), "two_planners")
	looptest.WantWarning(t, second.Diagnostics(), "two_planners")
	r.GoTo(2)
	r.Run(0.1)
	r.Planner = nil
	r.Run(3)
	r.WantAt(2)
}

func TestALiveChangeKeepsThePlanAndTheTask(t *testing.T) {
	r := looptest.NewPlannedRig(t)
	r.Run(0.3)
	usual := r.LargestStep(0.1)
	for _, change := range []map[string]any{{"solver.sigma": 2}, {"solver.horizon": 20}, {"rate": 10}, {"robot.mass": 1.5}} {
		next := looptest.With(t, r.Planner.Config, change)
		r.Planner.Swap(looptest.Prepare(t, next))
		shared, err := r.Feedback.Config.WithShared(next.Shared())
		if err != nil {
			t.Fatal(err)
		}
		r.Feedback.Swap(shared)
		if step := r.LargestStep(0.015); step > usual {
			t.Errorf("%v: the command stepped by %g, and usually by %g", change, step, usual)
		}
		r.Run(0.105)
	}
	r.Run(4)
	r.WantAt(1)
	r.WantModes(wire.Waiting, wire.Tracking)
}

func TestWhenEveryRolloutDivergesNothingIsSent(t *testing.T) {
	r := looptest.NewPlannedRig(t, "cost.blowup=5")
	r.Run(0.1)
	r.Position = 10
	r.Run(1)
	r.WantModes(wire.Waiting, wire.Tracking, wire.Coasting, wire.Fallback)
	looptest.WantWarning(t, r.Planner.Diagnostics(), "solve_failed", "finite")
	r.Position = 0
	r.Run(3)
	r.WantAt(1)
}

func TestACollapsedSampleSizeIsNamed(t *testing.T) {
	r := looptest.NewPlannedRig(t, "solver.shaped=false", "solver.temperature=1e-4")
	r.Run(0.5)
	looptest.WantWarning(t, r.Planner.Diagnostics(), "ess_collapsed", "solver.temperature")
}

func TestARobotWithoutTaskOrDriver(t *testing.T) {
	assignments := looptest.NewRig(t).Assignments
	p := planning.New(looptest.Prepare(t, looptest.Load(t, settings.PlannerRole, "bare_puck", assignments...)), 1)
	f := feedback.New(looptest.Load(t, settings.FeedbackRole, "bare_puck", assignments...))
	x, input := []float64{1, 0}, 0.0
	for i := range 2500 {
		now := 1 + 0.002*float64(i)
		x[1] += 0.002 * input
		x[0] += 0.002 * x[1]
		f.Sensors.State(now, x)
		if i < 2000 {
			p.Sensors.State(now, x)
			if policy := p.Step(now); policy != nil {
				f.Policy(now, policy)
			}
		}
		command, _ := f.Step(now)
		input = command.Input[0]
	}
	if math.Abs(x[0]) > 0.02 || f.Mode() != wire.Stopped || input != 0 || p.Orders.Obey(5, &robots.Order{Kind: robots.Rise}) == nil {
		t.Errorf("%v at %v with input %g", f.Mode(), x, input)
	}
}
