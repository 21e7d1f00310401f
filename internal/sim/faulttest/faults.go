// Package faulttest holds the faults that every robot's tests inject in closed loop, and their checks.
package faulttest

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/orders"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/sim"
)

// A Fault is injected into a robot on its way, which must carry on.
type Fault struct {
	Name string
	// Diagnostic is what one of the two loops must count, if any.
	Diagnostic string
	// MaxDeviation is how far, in metres, a quadrotor may then be from where it would have been.
	MaxDeviation float64
	Inject       func(*testing.T, *sim.World)
}

// ChangeOdometry changes each message for some seconds.
func ChangeOdometry(seconds float64, change func(*sensing.Odometry)) func(*testing.T, *sim.World) {
	return func(_ *testing.T, w *sim.World) {
		end, first := w.Time+seconds, true
		w.OnReading = func(r *sensing.Reading) sim.Delivery {
			if first || w.Time < end {
				change(&r.Odometry)
			}
			first = false
			return sim.Delivery{}
		}
	}
}

// everyOther applies a change to half the messages.
func everyOther(change func(*sensing.Odometry)) func(*testing.T, *sim.World) {
	return func(t *testing.T, w *sim.World) {
		count := 0
		ChangeOdometry(Always, func(o *sensing.Odometry) {
			if count++; count%2 == 0 {
				change(o)
			}
		})(t, w)
	}
}

// sendBadPolicy sends the feedback loop a corrupted copy of each policy, just before the real one.
func sendBadPolicy(corrupt func(*wire.Policy)) func(*testing.T, *sim.World) {
	return func(_ *testing.T, w *sim.World) {
		w.OnPolicy = func(p *wire.Policy) sim.Delivery {
			var other wire.Policy
			other.CopyFrom(p)
			clear(other.Law.Input)
			corrupt(&other)
			w.Feedback.Policy(w.FeedbackNow(), &other)
			return sim.Delivery{}
		}
	}
}

// Durations for ChangeOdometry: one message, and all that follow.
const once, Always = 0, 1e9

// Common are the faults that can befall any robot with odometry.
var Common = []Fault{
	{"NaN for 20 ms", "measurement_not_finite", 0.02, ChangeOdometry(0.02, func(o *sensing.Odometry) { o.Linear[1] = math.NaN() })},
	{"zero quaternion", "quaternion_zero", 0.02, ChangeOdometry(0.02, func(o *sensing.Odometry) { o.Orientation = [4]float64{} })},
	{"long quaternion", "quaternion_not_unit", 0.002, ChangeOdometry(Always, func(o *sensing.Odometry) { o.Orientation = spatial.Quat(o.Orientation).Scale(1.7) })},
	{"quaternion flips", "", 0, everyOther(func(o *sensing.Odometry) { o.Orientation = spatial.Quat(o.Orientation).Scale(-1) })},
	{"600 rad/s for 10 ms", "odometry_impossible", 0.02, ChangeOdometry(0.01, func(o *sensing.Odometry) { o.Angular[2] = 600 })},
	{"position spike", "odometry_spike", 0.02, ChangeOdometry(once, func(o *sensing.Odometry) { o.Position[2] += 5 })},
	{"small position spike", "", 0.05, ChangeOdometry(once, func(o *sensing.Odometry) { o.Position[2] += 0.3 })},
	{"velocity spike", "odometry_spike", 0.02, ChangeOdometry(once, func(o *sensing.Odometry) { o.Linear[0] += 8 })},
	{"small velocity spike", "", 0.05, ChangeOdometry(once, func(o *sensing.Odometry) { o.Linear[2] += 1.5 })},
	{"attitude spike", "odometry_spike", 0.02, ChangeOdometry(once, func(o *sensing.Odometry) { o.Orientation = spatial.FromEuler(2, 0, 0) })},
	{"second estimator", "odometry_frame", 0.02, everyOther(func(o *sensing.Odometry) { o.Frame, o.Position = "map", [3]float64{} })},

	{"zero stamps", "stamp_zero", 0.02, ChangeOdometry(Always, func(o *sensing.Odometry) { o.Stamp = 0 })},
	{"coarse stamps", "stamp_repeated", 0.03, ChangeOdometry(Always, func(o *sensing.Odometry) { o.Stamp = math.Floor(o.Stamp*100) / 100 })},
	{"future stamp", "stamp_future", 0.02, ChangeOdometry(once, func(o *sensing.Odometry) { o.Stamp += 1000 })},
	{"stamps leap ahead", "clock_stepped", 0.05, ChangeOdometry(Always, func(o *sensing.Odometry) { o.Stamp += 1000 })},
	{"stamps step back", "clock_stepped", 0.05, ChangeOdometry(Always, func(o *sensing.Odometry) { o.Stamp -= 0.2 })},
	{"clock restarts", "clock_restarted", 0.2, func(t *testing.T, w *sim.World) {
		start := w.Now() - 0.001
		w.PlannerClock = func(now float64) float64 { return now - start }
		w.FeedbackClock = w.PlannerClock
		ChangeOdometry(Always, func(o *sensing.Odometry) { o.Stamp -= start })(t, w)
	}},
	{"odometry out of order", "stamp_out_of_order", 0.02, func(_ *testing.T, w *sim.World) {
		random := rand.New(rand.NewPCG(1, 1))
		w.OnReading = func(*sensing.Reading) sim.Delivery { return sim.Delivery{Delay: 0.008 * float64(random.IntN(6)/5)} }
	}},
	{"no odometry for 0.1 s", "", 0.1, func(_ *testing.T, w *sim.World) {
		end := w.Time + 0.1
		w.OnReading = func(*sensing.Reading) sim.Delivery { return sim.Delivery{Drop: w.Time < end} }
	}},
	{"planner's clock is set", "clock_offset", 0.02, func(_ *testing.T, w *sim.World) {
		w.PlannerClock = func(now float64) float64 { return now + 86400 }
	}},
	{"planner's clock runs fast", "clock_offset", 0.03, func(_ *testing.T, w *sim.World) {
		w.PlannerClock = func(now float64) float64 { return 1.2 * now }
	}},
	{"jittery /clock", "", 0.02, func(_ *testing.T, w *sim.World) {
		w.PlannerClock = func(now float64) float64 {
			tick := math.Floor(now * 500)
			return (tick + 0.05*math.Sin(tick*tick)) / 500
		}
		w.FeedbackClock = w.PlannerClock
	}},

	{"policy of another robot", "policy_invalid", 0, sendBadPolicy(func(p *wire.Policy) { p.Model = "hopper" })},
	{"policy of the wrong size", "policy_invalid", 0, sendBadPolicy(func(p *wire.Policy) { p.Law.Inputs = 6 })},
	{"policy with a NaN", "policy_invalid", 0, sendBadPolicy(func(p *wire.Policy) { p.Law.Gain[3] = math.NaN() })},
	{"policy from long ago", "policy_untimely", 0, sendBadPolicy(func(p *wire.Policy) { p.Stamp -= 100 })},
	{"second planner", "two_planners", 0, sendBadPolicy(func(p *wire.Policy) { p.Planner += 7 })},
	{"every fifth policy lost", "", 0.02, func(_ *testing.T, w *sim.World) {
		w.OnPolicy = func(p *wire.Policy) sim.Delivery { return sim.Delivery{Drop: p.Sequence%5 == 0} }
	}},
	{"30 % lost, and the rest jittered", "policy_late", 0.05, func(_ *testing.T, w *sim.World) {
		random := rand.New(rand.NewPCG(2, 2))
		fate := func() sim.Delivery { return sim.Delivery{Drop: random.Float64() < 0.3, Delay: 0.03 * random.Float64()} }
		w.OnPolicy = func(*wire.Policy) sim.Delivery { return fate() }
		w.OnFeedbackState = func(*wire.FeedbackState) sim.Delivery { return fate() }
	}},
	{"planner pauses for 1 s", "planner_lost", 0.5, func(_ *testing.T, w *sim.World) {
		end := w.Time + 1
		w.OnStep = func() { w.FreezePlanner(w.Time < end) }
	}},
	{"goal in another frame", "order_refused", 0, func(t *testing.T, w *sim.World) {
		if w.Planner.Orders.GoTo(w.PlannerNow(), &orders.Goal{Frame: "camera", Position: [3]float64{50, 0, 0}}) == nil {
			t.Error("the goal was taken")
		}
	}},
}
