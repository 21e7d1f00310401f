package quadrotor

import (
	"math"
	"slices"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/looptest"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/must"
	"github.com/fmppi/fmppi/internal/sim"
)

const onRates = "command.output=body_rates"

func climbRate(s *sim.Sample) float64 { return math.Abs(s.Truth.Velocity[2]) }

// wobble is the RMS of what the body's rates do beyond their mean over half a second.
func wobble(trace *sim.Trace) float64 {
	half, squares := int(0.25/trace.Period), 0.0
	for i := half; i < len(trace.Samples)-half; i++ {
		var mean spatial.Vec
		for _, s := range trace.Samples[i-half : i+half] {
			mean = mean.Add(spatial.Vec(s.Truth.AngularVelocity).Scale(0.5 / float64(half)))
		}
		miss := mean.Sub(trace.Samples[i].Truth.AngularVelocity)
		squares += miss.Dot(miss)
	}
	return math.Sqrt(squares / float64(len(trace.Samples)-2*half))
}

func TestBodyRatesFlyACircleWhateverTheFlightControllerIs(t *testing.T) {
	const seconds = 9.0
	for name, assignments := range map[string][]string{
		"as guessed":                nil,
		"30 ms of delay":            {"sim.lockstep.command_delay=0.03"},
		"a fifth of thrust lost":    {"sim.battery_sag=0.015"},
		"a slow loop, late":         {"sim.autopilot.rate_gain=[8, 8, 3]", "sim.motor_lag=[0.06]", "sim.lockstep.command_delay=0.03"},
		"a quick loop, slow motors": {"sim.autopilot.rate_gain=[25, 25, 25]", "sim.motor_lag=[0.072]"},
		"a heavy robot":             {"robot.mass=12", "sim.autopilot.hover_throttle=0.7", "sim.autopilot.thrust_power=1"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := takeOffTo(t, 2, append([]string{onRates, "limits.speed=8", "limits.acceleration=12"}, assignments...)...)
			miss, trace := follow(t, w, circleAt(3, 3), seconds)
			t.Logf("%.1f cm, with a wobble of %.2f rad/s, and %.0f %% of the thrust lost", 100*miss, wobble(trace), 100*Of(w).sagged)
			if faults := w.Feedback.Diagnostics().Faults(); !(miss < 0.04 && wobble(trace) < 0.5) || faults["oscillation"] > 0 {
				t.Errorf("it has the faults %v", faults)
			}
		})
	}
}

func TestTheThrustMapAndTheDelayAreLearned(t *testing.T) {
	const hover, power, delay = 0.33, 2, 0.03
	w := takeOffTo(t, 5, onRates, "sim.autopilot.hover_throttle=0.33", "sim.autopilot.thrust_power=2", "sim.lockstep.command_delay=0.03",
		"limits.speed=8", "limits.climb_rate=5", "limits.acceleration=12")
	follow(t, w, func(time float64) spatial.Vec { return spatial.Vec{math.Sin(2 * time), 0, math.Sin(2 * time)} }, 8)
	wantText(t, warning(w.Feedback.Diagnostics(), "figure_wrong"), "command.hover_throttle looks wrong: in flight it seems to be 0.3")

	// The figures end the parameters of a step: the thrust's scale first, the delay fourth from last, and the power last.
	row := w.Planner.Request().Params[0]
	figures := row[len(row)-14:]
	near(t, "the power", figures[13], power, 0.15)
	near(t, "the hover throttle", 0.5*math.Pow(figures[0], -1/figures[13]), hover, 0.015)
	near(t, "the delay", figures[10], delay, 0.008)
}

func TestATakeOffOnAWrongHoverThrottleIsNoLeap(t *testing.T) {
	for _, hover := range []string{"0.22", "0.5", "0.75"} {
		w := takeOffTo(t, 2, onRates, "sim.autopilot.hover_throttle="+hover)
		w.Run(1)
		if fastest, miss := w.Trace.Max(climbRate), distanceFrom(spatial.Vec{2: 2})(&sim.Sample{Truth: w.Truth}); fastest > 1.7 || miss > 0.05 {
			t.Errorf("on %s it climbed at %.2f m/s, and is %.2f m off", hover, fastest, miss)
		}
		order(t, w, robots.Order{Kind: robots.Settle})
		if w.Run(6); w.Status().State != "ready" || Of(w).ImpactSpeed > 0.7 || slices.Max(w.Command.Input) != 0 {
			t.Errorf("on %s it is %s after meeting the ground at %.2f m/s, and is commanded %.2f", hover, w.Status().State, Of(w).ImpactSpeed, w.Command.Input)
		}
	}
}

func TestATakeOffSurvivesAClimbThatIsOnlyMeasured(t *testing.T) {
	w := worldWith(t, onRates)
	w.Run(0.5)
	must.Succeed(t, w.GoTo([3]float64{2: 2}, 0))
	w.OnReading = func(r *sensing.Reading) sim.Delivery {
		if w.Time > 0.7 && w.Time < 0.9 {
			r.Odometry.Linear[2] += 0.2 // as the rotors' wash does to a barometer
		}
		return sim.Delivery{}
	}
	w.Run(8)
	if fastest, miss := w.Trace.Max(climbRate), math.Abs(w.Truth.Position[2]-2); fastest > 2.5 || miss > 0.05 {
		t.Errorf("it climbed at %.2f m/s, and is %.2f m off", fastest, miss)
	}
}

func TestARobotThatIsSentHigherFromAHoverIsNotRampedUp(t *testing.T) {
	w := worldWith(t, onRates, "sim.start.position=[0, 0, 5]")
	must.Succeed(t, w.GoTo([3]float64{2: 6}, 0))
	w.Run(4)
	if sunk := w.Trace.Max(func(s *sim.Sample) float64 { return 5 - s.Truth.Position[2] }); sunk > 0.1 || !w.Status().GoalReached {
		t.Errorf("it sank by %.2f m, and is at %.2f", sunk, w.Truth.Position)
	}
}

func TestATakeOffOnMirroredOdometryIsGivenUpOnBodyRates(t *testing.T) {
	w := worldWith(t, onRates)
	w.OnReading = func(r *sensing.Reading) sim.Delivery {
		r.Odometry.Position[2], r.Odometry.Linear[2] = -r.Odometry.Position[2], -r.Odometry.Linear[2]
		return sim.Delivery{}
	}
	w.Run(0.5)
	order(t, w, robots.Order{Kind: robots.Rise})
	w.Run(6)
	wantText(t, w.Status().Refusal, "seems to sink into the ground")
	if hop := w.Trace.Max(func(s *sim.Sample) float64 { return s.Truth.Position[2] }); hop > 0.5 || !Of(w).Landed {
		t.Errorf("it hopped by %.2f m, and is at %.2f", hop, w.Truth.Position)
	}
}

func TestATakeOffThatShowsNoClimbIsGivenUp(t *testing.T) {
	w := worldWith(t, onRates)
	w.OnCommand = func(*robots.Command) sim.Delivery { return sim.Delivery{Drop: true} }
	w.Run(0.5)
	order(t, w, robots.Order{Kind: robots.Rise})
	w.Run(2.5)
	wantText(t, w.Status().Refusal, "does not climb on nearly twice command.hover_throttle")
	w.OnCommand = nil
	if w.Run(3); w.Command.Input[0] != 0 || !Of(w).Landed {
		t.Errorf("the command is still %.2f", w.Command.Input)
	}
}

func TestTheScenariosHoldThroughAFlightController(t *testing.T) {
	for _, name := range []string{"quadrotor-far", "quadrotor-obstacles", "quadrotor-planner-killed", "quadrotor-planner-restarted", "quadrotor-blind"} {
		for link, setup := range map[string]sim.Setup{"body_rates": sim.NewSetup("quadrotor", onRates), "mavros": throughMavros} {
			t.Run(name+" "+link, func(t *testing.T) {
				t.Parallel()
				wantSuccess(t, name, setup.With("sim.autopilot.hover_throttle=0.4"))
			})
		}
	}
}

func TestBodyRatesBridgeAGapAndRightAnUpset(t *testing.T) {
	w, place := takeOffTo(t, 20, onRates, "limits.climb_rate=10", "limits.speed=10"), spatial.Vec{2: 20}
	w.Run(4)
	for name, upset := range map[string]func(){
		"a gap": func() {
			end := w.Time + 0.3
			w.OnReading = func(*sensing.Reading) sim.Delivery { return sim.Delivery{Drop: w.Time < end} }
		},
		"a turn onto its back": func() { Of(w).attitude = spatial.FromEuler(math.Pi, 0, 0) },
	} {
		upset()
		w.Run(8)
		last := w.Trace.Since(w.Time - 8)
		if furthest, left := last.Max(distanceFrom(place)), place.Sub(w.Truth.Position).Norm(); furthest > 5 || left > 0.1 {
			t.Errorf("after %s it strayed %.2f m, and is %.2f m off", name, furthest, left)
		}
	}
}

func TestTheLoopsDoNotAllocateThroughMavros(t *testing.T) {
	f := flownByThePilot(t)
	for _, phase := range []func(){func() {}, f.handOver} {
		phase()
		for stack, count := range looptest.AllocationsDuring("(*Loop).Step", func() { f.Run(2) }) {
			t.Errorf("%s: %d allocations in%s", f.Status().State, count, stack)
		}
	}
}

func TestAPolicyOfRotorSpeedsIsNeverSentAsBodyRates(t *testing.T) {
	w, other := worldWith(t, onRates), worldWith(t)
	w.KillPlanner()
	other.OnPolicy = func(p *wire.Policy) sim.Delivery {
		p.Epoch = wire.AnyEpoch
		w.Feedback.Policy(w.Now(), p)
		return sim.Delivery{}
	}
	other.OnStep = func() { w.Run(w.Configs.Sim.Step) }
	other.Run(w.Time + 1)
	looptest.WantWarning(t, w.Feedback.Diagnostics(), "policy_invalid", `"quadrotor/body_rates"`, "command.output")
	if w.Feedback.Mode().AppliesPolicy() {
		t.Errorf("the mode is %s", w.Feedback.Mode())
	}
}
