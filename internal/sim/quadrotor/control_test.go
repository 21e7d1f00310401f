package quadrotor

import (
	"math"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/must"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/study"
)

func worldWith(t *testing.T, assignments ...string) *sim.World {
	t.Helper()
	return must.Value(sim.NewWorld(sim.NewSetup("quadrotor", assignments...), 1))
}

func order(t *testing.T, w *sim.World, o robots.Order) {
	t.Helper()
	must.Succeed(t, w.Order(o))
}

func distanceFrom(point spatial.Vec) func(*sim.Sample) float64 {
	return func(s *sim.Sample) float64 { return point.Sub(s.Truth.Position).Norm() }
}

// The study's claims, on a few seeds. Their margins there are wider than the noise here.
func TestTheRecommendedSettingsBeatThePapersMPPI(t *testing.T) {
	plan := must.Value(newStudyPlan(sim.NewSetup("quadrotor", studyConditions...)))
	mean := func(v study.Variant) (sum flight) {
		const seeds = 3
		for seed := range uint64(seeds) {
			f := must.Value(flyTrial(v.Setup, seed+1, false))
			if f.crashed {
				f.x = math.Inf(1)
			}
			sum.x, sum.z, sum.step, sum.replaced = sum.x+f.x/seeds, sum.z+f.z/seeds, sum.step+f.step/seeds, sum.replaced+f.replaced/seeds
		}
		return sum
	}
	paper, ours := mean(plan.baseline), mean(plan.recommended)
	if !(paper.x < 0.06 && ours.x < 0.35*paper.x && ours.z < 0.7*paper.z && ours.step < paper.step/2 && ours.replaced < 0.01) {
		t.Errorf("ours %+v, the paper's %+v", ours, paper)
	}
	if slow, blind := mean(plan.withGains[0]), mean(plan.withoutGains[0]); !(slow.x < paper.x && slow.x < blind.x/2) {
		t.Errorf("at 5 Hz the x error is %g m with F and %g m without", slow.x, blind.x)
	}
}

func TestTheRawGainHardlyDependsOnTheSamples(t *testing.T) {
	trial := must.Value(newGainTrial(sim.NewSetup("quadrotor")))
	gain := func(samples int, seed uint64) []float64 {
		return must.Value(trial.gain(samples, seed))
	}
	var gains [][]float64
	for seed := range uint64(20) {
		gains = append(gains, gain(trial.config.Solver.Samples, seed+1))
	}
	if spread, miss := gainErrors(gains, gain(50_000, 0)); !(spread < 0.05 && miss < 0.1) {
		t.Errorf("F varies by %.3f, and is %.3f from that of many samples", spread, miss)
	}
}

func TestTheObserverRemovesASteadyError(t *testing.T) {
	errorWith := func(observer string) float64 {
		w := worldWith(t, append([]string{"sim.mass_error=0.25", "sim.wind=[1, 0.5, 0]", observer}, Calm...)...)
		order(t, w, robots.Order{Kind: robots.GoTo, Pose: robots.Pose{Position: [3]float64{1, 0, 0.5}}})
		w.Run(6)
		return w.Trace.Since(4).Max(distanceFrom(spatial.Vec{1, 0, 0.5}))
	}
	with, without := errorWith("observer.enabled=true"), errorWith("observer.enabled=false")
	if t.Logf("the error settles at %.1f mm, and at %.0f mm without the observer", 1e3*with, 1e3*without); with > 0.02 || without < 0.05 {
		t.Fail()
	}
}

func TestAKnownDelayOfTheOdometryIsPredictedAway(t *testing.T) {
	w := worldWith(t, append([]string{"sim.lockstep.measurement_delay=0.04", "sim.lockstep.planner_delay=0.02"}, startInAir...)...)
	w.Run(6)
	if miss := w.Trace.Since(2).RMS(distanceFrom(spatial.Vec{2: 2})); miss > 0.03 {
		t.Errorf("it hovers within %g m", miss)
	}
}

func TestItFindsItsWayPastObstacles(t *testing.T) {
	for _, name := range []string{"quadrotor-wall", "quadrotor-obstacles"} {
		scenario, _ := sim.FindScenario(name)
		for seed := range uint64(2) {
			outcome := must.Value(scenario.Run(scenario.Setup(sim.Setup{}), seed+1))
			if !outcome.Success {
				t.Errorf("%s, seed %d: %v", name, seed+1, outcome.Metrics)
			}
		}
	}
}

func TestItIdlesTakesOffStraightAndLands(t *testing.T) {
	w := worldWith(t)
	idles := func(when string) {
		t.Helper()
		if !Of(w).Landed || w.Command.Input[0] < 50 || w.Command.Input[0] > 100 || Of(w).ImpactSpeed > 0.7 {
			t.Fatalf("%s: rotors at %v, %g m up, after an impact at %g m/s", when, w.Command.Input, w.Truth.Position[2], Of(w).ImpactSpeed)
		}
	}
	order(t, w, robots.Order{Kind: robots.GoTo, Pose: robots.Pose{Position: [3]float64{1, 0, 0}}})
	w.Run(1)
	idles("with a goal that is not above it")
	for range 2 {
		order(t, w, robots.Order{Kind: robots.Rise})
		w.Run(3)
		if height := w.Truth.Position[2]; math.Abs(height-1) > 0.03 {
			t.Fatalf("it took off to %g m", height)
		}
		order(t, w, robots.Order{Kind: robots.Settle})
		w.Run(4)
		idles("after landing")
	}
	start := w.Time
	order(t, w, robots.Order{Kind: robots.GoTo, Pose: robots.Pose{Position: [3]float64{10, 0, 1}}})
	w.RunUntil(2, func() bool { return w.Truth.Position[2] > 0.08 })
	if tilt := w.Trace.Since(start).Max((*sim.Sample).Tilt); Of(w).Landed || tilt > 0.2 {
		t.Errorf("within 8 cm of the ground it tilts by %g rad", tilt)
	}
}

func TestItFollowsATrajectory(t *testing.T) {
	w := worldWith(t, startInAir...)
	w.Run(0.5)
	start := w.Now()
	circle := func(time float64) spatial.Vec { return spatial.Vec{math.Sin(1.5 * time), 1 - math.Cos(1.5*time), 2} }
	var path []robots.Waypoint
	for time := 0.0; time < 8; time += 0.2 {
		path = append(path, robots.Waypoint{Time: start + time, Pose: robots.Pose{Position: circle(time)}})
	}
	order(t, w, robots.Order{Kind: robots.Follow, Trajectory: path})
	w.Run(7)
	if miss := w.Trace.Since(4).RMS(func(s *sim.Sample) float64 { return circle(s.Time - 0.5).Sub(s.Truth.Position).Norm() }); miss > 0.05 {
		t.Errorf("at 1.5 m/s round a circle of 1 m, it is off by %g m", miss)
	}
}

func TestSidestepsLeadRoundAWallThatIsTooWideForTheHorizon(t *testing.T) {
	for patience, wantSuccess := range map[string]bool{"obstacles.patience=1": true, "obstacles.patience=0": false} {
		outcome, err := crossListed(sim.NewSetup("quadrotor", startInAir...).With(patience), 1, 4, func(float64) []robots.Obstacle {
			return []robots.Obstacle{{From: [2]float64{2, -2.2}, To: [2]float64{2, 2.2}, Radius: 0.05}}
		})
		if must.Succeed(t, err); outcome.Success != wantSuccess || outcome.Metrics["contact"] == true {
			t.Errorf("%s: %v", patience, outcome.Metrics)
		}
	}
}
