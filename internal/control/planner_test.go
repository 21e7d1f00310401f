package control

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// newPlannedRig has a real planner, and a puck that is setting out for x = 1.
func newPlannedRig(t testing.TB, assignments ...string) *rig {
	r := newRig(t, assignments...)
	r.script = nil
	r.startPlanner(1)
	r.goTo(1)
	return r
}

func (r *rig) goTo(x float64) {
	r.Helper()
	if err := r.planner.GoTo(r.plannerNow(), &Goal{Stamp: r.now, Frame: "odom", Position: [3]float64{x}}); err != nil {
		r.Fatal(err)
	}
}

func (r *rig) lastOrder() robots.Order {
	orders := r.planner.task.(*puckTask).orders
	return orders[len(orders)-1]
}

func TestEveryPlannerRateReachesTheGoal(t *testing.T) {
	for _, rate := range []float64{5, 50, 66.7, 500} {
		for _, playback := range []string{"hold", "trajectory"} {
			r := newPlannedRig(t, fmt.Sprint("planner:rate:=", rate), "solver.playback="+playback, "solver.compensate_delay=true")
			r.latency = 0.02
			r.run(4)
			r.wantAt(1)
			r.wantModes(Waiting, Tracking)
			wantNoFaults(t, r.feedback.Diagnostics())
			d := r.planner.Diagnostics()
			if wantNoFaults(t, d); math.Abs(d.Rate-rate) > 0.02*rate || math.Abs(d.Delay-0.02) > 0.003 || d.ESS < 50 || d.SolveTime <= 0 {
				t.Errorf("at %g Hz: %+v", rate, d.Figures)
			}
		}
	}
}

func TestThePlannerPlansWhileTheFeedbackNodeIsDisabled(t *testing.T) {
	r := newPlannedRig(t)
	r.feedback.Enable(r.now, false)
	if r.run(1.1); r.feedback.Diagnostics().PolicyRate < 49 || r.planner.situation.Tracking || r.planner.Diagnostics().Mode != Disabled {
		t.Errorf("%+v", r.feedback.Diagnostics())
	}
}

func TestThePlannerKeepsItsRateOnAJitteryClock(t *testing.T) {
	for _, rate := range []float64{50, 500} {
		random, m, ticks, last := rand.New(rand.NewPCG(3, 4)), metronome{}, 0, 0.0
		for i := range 5000 {
			now := (float64(i) + 0.05*random.NormFloat64()) / 500
			if m.tick(now, 1/rate) {
				if ticks++; now-last > 1/rate+0.003 {
					t.Errorf("at %g Hz a tick was skipped at %g s", rate, now)
				}
				last = now
			}
		}
		if math.Abs(float64(ticks)-10*rate) > 2 {
			t.Errorf("%d ticks in 10 s at %g Hz", ticks, rate)
		}
	}
}

func TestAnOverrunLeavesNoBacklog(t *testing.T) {
	p, now := NewPlanner(prepare(t, load(t, plannerRole, "puck")), 1), 1.0
	for range 30 {
		now += 0.07
		p.Odometry(now, &Odometry{Stamp: now, Position: [3]float64{now / 100}, Orientation: [4]float64{1}})
		policy := p.Step(now)
		if policy == nil || policy.Measured != now || p.Step(now) != nil {
			t.Fatalf("at %g s: %+v", now, policy)
		}
	}
	if math.Abs(p.policy.Period-0.07) > 0.005 {
		t.Errorf("the policy promises another in %g s", p.policy.Period)
	}
	p.figures.SolveTime = 0.07
	p.account(0.07)
	p.report()
	wantWarning(t, p.Diagnostics(), "solve_overrun", "70 ms", "20 ms", "solver.samples to 205")
}

func TestOddClocksAndStamps(t *testing.T) {
	unstamped := func(o *Odometry) bool { o.Stamp = 0; return true }
	for name, c := range map[string]struct {
		spoil func(*rig)
		fault string
	}{
		"planner ahead":            {func(r *rig) { r.plannerClock = 3600 }, ""},
		"planner behind":           {func(r *rig) { r.plannerClock = -50 }, ""},
		"planner slightly ahead":   {func(r *rig) { r.plannerClock = 0.04 }, ""},
		"zero":                     {func(r *rig) { r.tamper = unstamped }, "stamp_zero"},
		"zero, planner ahead":      {func(r *rig) { r.tamper, r.plannerClock = unstamped, 3600 }, "stamp_zero"},
		"zero, planner behind":     {func(r *rig) { r.tamper, r.plannerClock = unstamped, -50 }, "stamp_zero"},
		"since boot":               {func(r *rig) { r.tamper = func(o *Odometry) bool { o.Stamp -= 95; return true } }, "clock_offset"},
		"in the future":            {func(r *rig) { r.tamper = func(o *Odometry) bool { o.Stamp += 1e9; return true } }, "clock_offset"},
		"in steps of ten messages": {func(r *rig) { r.tamper = func(o *Odometry) bool { o.Stamp = math.Floor(o.Stamp*50) / 50; return true } }, "stamp_repeated"},
		"stuck": {func(r *rig) {
			r.tamper = func(o *Odometry) bool { o.Stamp, o.Position[1] = 7, 1e-9*o.Stamp; return true }
		}, "stamp_zero"},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, "solver.compensate_delay=true")
			r.script = nil
			c.spoil(r)
			r.startPlanner(1)
			r.goTo(1)
			r.run(4)
			r.wantAt(1)
			if c.fault != "" {
				wantWarning(t, r.feedback.Diagnostics(), c.fault)
			} else {
				wantNoFaults(t, r.feedback.Diagnostics())
			}
			if count := r.feedback.Diagnostics().Faults()["stamp_zero"]; count > 1 {
				t.Errorf("%d warnings of a zero stamp", count)
			}
		})
	}
}

func TestAClockThatIsSetOnTheWayLosesNoGoal(t *testing.T) {
	for _, step := range []float64{-99, -0.2, 0.2, 3600} {
		for _, clock := range []string{"robot", "planner", "all"} {
			r := newPlannedRig(t, "solver.compensate_delay=true")
			r.run(0.3)
			switch clock {
			case "robot":
				r.tamper = func(o *Odometry) bool { o.Stamp += step; return true }
			case "planner":
				r.plannerClock += step
			case "all":
				r.now, r.inFlight = r.now+step, nil
			}
			if r.run(0.1); r.feedback.Mode() != Tracking || slices.Contains(r.modes, Fallback) && clock != "all" {
				t.Errorf("%s by %g s: %v after 0.1 s", clock, step, r.modes)
			}
			r.run(3)
			r.wantAt(1)
		}
	}
}

func TestAWorldResetStartsAfresh(t *testing.T) {
	r := newPlannedRig(t)
	r.now = 7
	r.run(3)
	r.now, r.position, r.velocity, r.input = 0, 0, 0, 0
	var stale Policy
	stale.CopyFrom(&r.planner.policy)
	r.inFlight = []delivery{{at: 0.003, policy: &stale}}
	r.run(0.03)
	r.wantAt(0)
	wantWarning(t, r.planner.Diagnostics(), "clock_restarted", "10 s")
	r.run(2)
	r.wantAt(0)
}

func TestARestartedPlannerResumesTheTask(t *testing.T) {
	r := newPlannedRig(t)
	r.goTo(2)
	r.run(0.2)
	r.planner = nil
	r.run(2)
	r.startPlanner(2)
	// It hears the odometry well before it discovers the feedback node.
	deaf := r.planner
	r.planner, r.tamper = nil, func(o *Odometry) bool {
		deaf.Odometry(r.now, o)
		if policy := deaf.Step(r.now); policy != nil {
			r.feedback.Policy(r.now, policy)
		}
		return true
	}
	r.run(0.3)
	r.planner, r.tamper = deaf, nil
	r.run(3)
	r.wantAt(2)
	r.wantModes(Waiting, Tracking, Coasting, Fallback, Tracking)
}

func TestARobotThatHasComeToRestStaysThere(t *testing.T) {
	r := newPlannedRig(t)
	r.goTo(20)
	r.run(0.1)
	frozen := r.planner
	r.planner = nil
	r.run(1 + puckFallback)
	resting := r.position
	r.planner = frozen
	r.run(1)
	r.wantAt(resting)
	r.goTo(resting + 1)
	r.run(3)
	r.wantAt(resting + 1)
}

func TestASecondPlannerStandsByAndTakesOver(t *testing.T) {
	r := newPlannedRig(t)
	r.run(0.1)
	second := NewPlanner(prepare(t, r.planner.config), 2)
	r.tamper = func(o *Odometry) bool {
		second.Odometry(r.now, o)
		second.FeedbackState(r.now, &r.state)
		if policy := second.Step(r.now); policy != nil {
			r.feedback.Policy(r.now, policy)
		}
		return true
	}
	if r.run(1.5); r.state.Planner != 1 {
		t.Error("the second planner is followed")
	}
	wantWarning(t, r.feedback.Diagnostics(), "two_planners")
	wantWarning(t, second.Diagnostics(), "two_planners")
	r.goTo(2)
	r.run(0.1)
	r.planner = nil
	r.run(3)
	r.wantAt(2)
}

func TestALiveChangeKeepsThePlanAndTheTask(t *testing.T) {
	r := newPlannedRig(t)
	r.run(0.3)
	usual := r.largestStep(0.1)
	for _, change := range []map[string]any{{"solver.sigma": 2}, {"solver.horizon": 20}, {"rate": 10}, {"robot.mass": 1.5}} {
		next := with(t, r.planner.config, change)
		r.planner.Swap(prepare(t, next))
		shared, err := r.feedback.config.WithShared(next.Shared())
		if err != nil {
			t.Fatal(err)
		}
		r.feedback.Swap(shared)
		if step := r.largestStep(0.015); step > usual {
			t.Errorf("%v: the command stepped by %g, and usually by %g", change, step, usual)
		}
		r.run(0.105)
	}
	r.run(4)
	r.wantAt(1)
	r.wantModes(Waiting, Tracking)
}

func TestWhenEveryRolloutDivergesNothingIsSent(t *testing.T) {
	r := newPlannedRig(t, "cost.blowup=5")
	r.run(0.1)
	r.position = 10
	r.run(1)
	r.wantModes(Waiting, Tracking, Coasting, Fallback)
	wantWarning(t, r.planner.Diagnostics(), "solve_failed", "finite")
	r.position = 0
	r.run(3)
	r.wantAt(1)
}

func TestACollapsedSampleSizeIsNamed(t *testing.T) {
	r := newPlannedRig(t, "solver.shaped=false", "solver.temperature=1e-4")
	r.run(0.5)
	wantWarning(t, r.planner.Diagnostics(), "ess_collapsed", "solver.temperature")
}

func TestVelocityFallsToZeroWhenSilent(t *testing.T) {
	r := newPlannedRig(t)
	r.run(0.1)
	move := robots.Order{Kind: robots.Move, Velocity: [3]float64{1}}
	for range 3 {
		if err := r.planner.Obey(r.now, &move); err != nil {
			t.Fatal(err)
		}
		if r.run(0.4); r.lastOrder().Velocity[0] != 1 {
			t.Error("the velocity ended early")
		}
	}
	if r.run(0.15); r.lastOrder().Kind != robots.Move || r.lastOrder().Velocity[0] != 0 {
		t.Errorf("the last order is %+v", r.lastOrder())
	}
	_ = r.planner.Obey(r.now, &move)
	r.goTo(0)
	if r.run(1); r.lastOrder().Kind != robots.GoTo {
		t.Error("the silence of cmd_vel cancelled a later goal")
	}
}

func TestBadOrdersAreRefusedWithTheirCause(t *testing.T) {
	r := newPlannedRig(t, "command.same_frames=[world]")
	r.run(0.1)
	p, now := r.planner, r.now
	for _, c := range []struct {
		word string
		err  error
	}{
		{`"map"`, p.GoTo(now, &Goal{Frame: "map"})},
		{"finite", p.GoTo(now, &Goal{Position: [3]float64{math.NaN()}})},
		{"finite", p.Obey(now, &robots.Order{Kind: robots.Move, YawRate: math.Inf(1)})},
		{"0 trajectory points", p.Follow(now, &Trajectory{})},
		{"100000", p.Follow(now, &Trajectory{Points: make([]TrajectoryPoint, MaxWaypoints+1)})},
		{"point 1", p.Follow(now, &Trajectory{Points: []TrajectoryPoint{{After: 2}, {After: 1}}})},
		{"point 0", p.Follow(now, &Trajectory{Points: []TrajectoryPoint{{Orientation: [4]float64{math.NaN()}}}})},
		{"ended", p.Follow(now, &Trajectory{Stamp: 1, Points: []TrajectoryPoint{{After: 2}}})},
		{`"map"`, p.Follow(now, &Trajectory{Frame: "map", Points: []TrajectoryPoint{{}}})},
		{`"map"`, p.Avoid(now, "map", nil)},
		{"radius", p.Avoid(now, "", []robots.Obstacle{{Radius: -1}})},
		{"1000", p.Avoid(now, "", make([]robots.Obstacle, MaxObstacles+1))},
	} {
		if c.err == nil || !strings.Contains(c.err.Error(), c.word) {
			t.Errorf("the error is %v, and should say %s", c.err, c.word)
		}
	}
	wantWarning(t, p.Diagnostics(), "order_refused", "obstacles")
	if orders := p.task.(*puckTask).orders; len(orders) != 1 {
		t.Errorf("the task got %+v", orders)
	}
	for _, frame := range []string{"", "/odom", "world"} {
		if err := p.GoTo(now, &Goal{Frame: frame, Orientation: spatial.FromEuler(0, 0, 1).Scale(-5)}); err != nil || math.Abs(r.lastOrder().Pose.Yaw-1) > 1e-12 {
			t.Errorf("frame %q: %v, %+v", frame, err, r.lastOrder())
		}
	}
}

func TestGoalsWithoutStampsAreTakenWithOneWarning(t *testing.T) {
	r := newPlannedRig(t)
	for _, x := range []float64{2, -1} {
		if err := r.planner.GoTo(r.now, &Goal{Position: [3]float64{x}}); err != nil {
			t.Fatal(err)
		}
		r.run(3)
		r.wantAt(x)
	}
	if count := r.planner.Diagnostics().Faults()["stamp_zero"]; count != 1 {
		t.Errorf("%d warnings", count)
	}
}

func TestTrajectoriesGetTheRobotsClock(t *testing.T) {
	r := newRig(t)
	r.plannerClock = 3600
	r.startPlanner(1)
	r.run(0.1)
	for stamp, start := range map[float64]float64{0: r.now, r.now + 5: r.now + 5, r.plannerNow() + 5: r.now + 5} {
		err := r.planner.Follow(r.plannerNow(), &Trajectory{Stamp: stamp, Points: []TrajectoryPoint{{After: 1}}})
		if err != nil || math.Abs(r.lastOrder().Trajectory[0].Time-start-1) > 1e-6 {
			t.Errorf("stamp %g: %v, %+v", stamp, err, r.lastOrder())
		}
	}
}

func TestARobotWithoutTaskOrDriver(t *testing.T) {
	assignments := newRig(t).assignments
	p := NewPlanner(prepare(t, load(t, plannerRole, "bare_puck", assignments...)), 1)
	f := NewFeedback(load(t, feedbackRole, "bare_puck", assignments...))
	x, input := []float64{1, 0}, 0.0
	for i := range 2500 {
		now := 1 + 0.002*float64(i)
		x[1] += 0.002 * input
		x[0] += 0.002 * x[1]
		f.State(now, x)
		if i < 2000 {
			p.State(now, x)
			if policy := p.Step(now); policy != nil {
				f.Policy(now, policy)
			}
		}
		command, _ := f.Step(now)
		input = command.Input[0]
	}
	if math.Abs(x[0]) > 0.02 || f.Mode() != Stopped || input != 0 || p.Obey(5, &robots.Order{Kind: robots.Rise}) == nil {
		t.Errorf("%v at %v with input %g", f.Mode(), x, input)
	}
}
