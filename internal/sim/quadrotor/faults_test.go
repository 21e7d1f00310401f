package quadrotor_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/must"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/faulttest"
	"github.com/fmppi/fmppi/internal/sim/quadrotor"
)

var goal = spatial.Vec{2, 1, 2.5}

// underWay returns a quadrotor that is halfway to the goal.
func underWay(t *testing.T, assignments ...string) *sim.World {
	w := faulttest.NewWorld(t, "quadrotor", append([]string{"sim.start.position=[0, 0, 2]"}, assignments...)...)
	must.Succeed(t, w.GoTo(goal, 1))
	w.Run(1)
	return w
}

// hovering returns a quadrotor at rest in calm air, with perfect sensors.
func hovering(t *testing.T, yaw float64, assignments ...string) *sim.World {
	w := faulttest.NewWorld(t, "quadrotor", slices.Concat(quadrotor.Calm, []string{
		"sim.start.position=[0, 0, 2]", fmt.Sprint("sim.start.yaw=", yaw),
		"sim.noise.position=0", "sim.noise.velocity=0", "sim.noise.attitude=0", "sim.noise.angular_velocity=0",
	}, assignments)...)
	must.Succeed(t, w.GoTo(w.Truth.Position, yaw))
	w.Run(1.5)
	return w
}

func wantAt(t *testing.T, w *sim.World, place spatial.Vec) {
	t.Helper()
	if miss := place.Sub(w.Truth.Position).Norm(); miss > 0.06 || w.Feedback.Mode() != wire.Tracking {
		t.Errorf("%v, %.3f m from %v", w.Feedback.Mode(), miss, place)
	}
}

func TestQuadrotorWithoutItsPlanner(t *testing.T) { faulttest.WantOutagesSurvived(t, "quadrotor", 2) }

func TestQuadrotorFliesThroughEachFault(t *testing.T) {
	const seconds = 3.5
	undisturbed := underWay(t)
	undisturbed.Run(seconds)
	for _, f := range faulttest.Common {
		t.Run(f.Name, func(t *testing.T) {
			t.Parallel()
			w := underWay(t)
			f.Inject(t, w)
			w.Run(seconds)
			detour := 0.0
			for i, s := range w.Trace.Samples {
				detour = max(detour, spatial.Vec(s.Truth.Position).Sub(undisturbed.Trace.Samples[i].Truth.Position).Norm())
			}
			t.Logf("detour %.4f m, greatest tilt %.2f rad", detour, w.Trace.Max((*sim.Sample).Tilt))
			if !(detour <= f.MaxDeviation) {
				t.Errorf("it strayed %.3f m from its way, and may stray %g m", detour, f.MaxDeviation)
			}
			wantAt(t, w, goal)
			faulttest.WantCounted(t, w, f.Diagnostic)
		})
	}
}

func TestQuadrotorFollowsAnEstimatorsJump(t *testing.T) {
	for _, turn := range []float64{0, 1.5} {
		w := hovering(t, 0)
		shift, rotation := spatial.Vec{2, -1, 0.7}, spatial.FromEuler(0, 0, turn)
		faulttest.ChangeOdometry(faulttest.Always, func(o *sensing.Odometry) {
			o.Position, o.Orientation = rotation.Rotate(o.Position).Add(shift), rotation.Mul(o.Orientation)
		})(t, w)
		w.Run(6)
		wantAt(t, w, rotation.Conj().Rotate(spatial.Vec{2: 2}.Sub(shift)))
		faulttest.WantCounted(t, w, "estimator_jump")
		if most := w.Trace.Max((*sim.Sample).Tilt); most > 0.7 {
			t.Errorf("with a turn of %g rad it tilted by %.2f rad", turn, most)
		}
	}
}

func TestAVelocityThatNobodyOrdersAnyMoreEnds(t *testing.T) {
	for _, restart := range []bool{false, true} {
		w := hovering(t, 0)
		for range 10 {
			must.Succeed(t, w.Order(robots.Order{Kind: robots.Move, Velocity: [3]float64{1}}))
			w.Run(0.1)
		}
		if restart {
			must.Succeed(t, w.RestartPlanner())
		}
		w.Run(2.5)
		if most, last := w.Trace.Max((*sim.Sample).Speed), w.Trace.Since(w.Time-0.2).Max((*sim.Sample).Speed); most < 0.9 || last > 0.05 {
			t.Errorf("restart %v: %.2f m/s at most, and %.2f at the end", restart, most, last)
		}
	}
}

func TestTwistInTheWorldFrame(t *testing.T) {
	for _, setting := range []string{"world", "child"} {
		w := faulttest.NewWorld(t, "quadrotor", "sim.start.position=[0, 0, 2]", "sim.start.yaw=1.5708", "odometry.twist_frame="+setting)
		faulttest.ChangeOdometry(faulttest.Always, func(o *sensing.Odometry) {
			o.Linear = spatial.Quat(o.Orientation).Rotate(o.Linear)
			if setting == "world" { // else it would tumble before any warning
				o.Angular = spatial.Quat(o.Orientation).Rotate(o.Angular)
			}
		})(t, w)
		must.Succeed(t, w.GoTo([3]float64{2, 0, 2}, math.Pi/2))
		if setting == "child" {
			w.Run(1)
			faulttest.WantCounted(t, w, "twist_frame")
			continue
		}
		w.Run(4)
		wantAt(t, w, spatial.Vec{2, 0, 2})
		if counts := w.Feedback.Diagnostics().Faults(); len(counts) > 0 {
			t.Errorf("the faults counted are %v", counts)
		}
	}
}

func TestTheSamePushAtFourHeadings(t *testing.T) {
	var first spatial.Vec
	for quarter := range 4 {
		yaw := spatial.WrapAngle(float64(quarter) * math.Pi / 2)
		// Wide samples would add chance differences.
		w, heading := hovering(t, yaw, "solver.wide_share=0"), spatial.FromEuler(0, 0, yaw)
		quadrotor.Of(w).Kick(heading.Rotate(spatial.Vec{1, 0.5, 0}), spatial.Vec{1, 0, 0})
		w.Run(0.4)
		moved := heading.Conj().Rotate(spatial.Vec(w.Truth.Position).Sub(spatial.Vec{2: 2}))
		if quarter == 0 {
			first = moved
		}
		if moved.Norm() < 0.05 || moved.Sub(first).Norm() > 0.03*first.Norm() {
			t.Errorf("at a yaw of %.2f it moved by %.3f, and at 0 by %.3f", yaw, moved, first)
		}
	}
}

func TestYawTakesTheShortWay(t *testing.T) {
	const degree = math.Pi / 180
	w := hovering(t, -179*degree)
	must.Succeed(t, w.GoTo(w.Truth.Position, 179*degree))
	w.Run(2)
	yawError := func(s *sim.Sample) float64 {
		return math.Abs(spatial.WrapAngle(spatial.Quat(s.Truth.Attitude).Yaw()-179*degree)) / degree
	}
	if most, last := w.Trace.Max(yawError), w.Trace.Since(3.4).Max(yawError); most > 2.3 || last > 0.5 {
		t.Errorf("the error was %.1f° at most, and %.1f° at the end", most, last)
	}
}

func TestThrustDoesNotDipAtAChangeOfTheSolver(t *testing.T) {
	w := hovering(t, 0, "sim.mass_error=0.2")
	w.Run(1)
	thrust := func(s *sim.Sample) (sum float64) {
		for _, speed := range s.Command.Input {
			sum += speed * speed
		}
		return sum
	}
	hover, sigma := w.Trace.Since(w.Time-0.2).RMS(thrust), w.Configs.Planner.Planner.Solver.Sigma[0]
	for _, change := range []string{fmt.Sprint("solver.sigma=", sigma/2), "solver.horizon=24", "solver.spline=linear", "rate=20", "feedback.rate=250"} {
		must.Succeed(t, w.Set(change))
		w.Run(0.5)
		if dip := w.Trace.Since(w.Time - 0.5).Max(func(s *sim.Sample) float64 { return math.Abs(thrust(s)/hover - 1) }); dip > 0.02 {
			t.Errorf("%s changed the thrust by %.1f %%", change, 100*dip)
		}
	}
}

func TestAFarGoalAndAHardKickStayWithinLimits(t *testing.T) {
	w := hovering(t, 0, "sim.start.position=[0, 0, 20]")
	must.Succeed(t, w.GoTo([3]float64{1e4, 0, 20}, 3))
	quadrotor.Of(w).Kick(spatial.Vec{-5, 3, -3}, spatial.Vec{12, -8, 3})
	w.Run(3)
	limit := w.Configs.Feedback.Model.InputMax[0]
	highest := w.Trace.Since(1.5).Max(func(s *sim.Sample) float64 { return slices.Max(s.Command.Input) })
	lowest := -w.Trace.Since(1.5).Max(func(s *sim.Sample) float64 { return -slices.Min(s.Command.Input) })
	if highest > limit || highest < 0.99*limit || lowest < 0 || w.Truth.Velocity[0] < 1 || w.Truth.Position[2] < 15 {
		t.Errorf("commands from %g to %g of %g, and it ends at %.2f with %.2f m/s", lowest, highest, limit, w.Truth.Position, w.Truth.Velocity)
	}
}

func TestGazebosSpawnGivesNoKickAndItsResetIsSurvived(t *testing.T) {
	w := faulttest.NewWorld(t, "quadrotor", "sim.gazebo.enabled=true", "sim.start.position=[3, 4, 0]")
	for range 2 {
		if w.Run(0.1); w.Feedback.Mode() != wire.Tracking {
			t.Errorf("%v after 0.1 s", w.Feedback.Mode())
		}
		w.Run(0.5)
		wantAt(t, w, spatial.Vec{3, 4, 0})
		must.Succeed(t, w.GoTo([3]float64{3, 4, 1}, 0))
		w.Run(4)
		wantAt(t, w, spatial.Vec{3, 4, 1})
		must.Succeed(t, w.Reset())
	}
}

func TestAPausedSimulationGoesOnAsBefore(t *testing.T) {
	w := underWay(t)
	for steady := 1.0; steady < 4; steady += 0.1 {
		w.Feedback.WatchClock(w.FeedbackNow(), steady)
	}
	w.Run(4)
	faulttest.WantCounted(t, w, "clock_paused")
	wantAt(t, w, goal)
	if w.Trace.Max(func(s *sim.Sample) float64 { return float64(s.Mode) }) != float64(wire.Tracking) {
		t.Error("it left tracking")
	}
}

func TestAnObstacleThatCannotBeAvoidedDoesNotUpsetIt(t *testing.T) {
	for _, c := range []struct {
		name, named string
		// The obstacle appears after so many seconds of a flight along x, and is placed relative to the robot.
		after    float64
		obstacle robots.Obstacle
	}{
		{"within a post", "", 0, robots.Obstacle{From: [2]float64{0.2}, To: [2]float64{0.2}, Radius: 1}},
		{"deep within a tower", "", 0, robots.Obstacle{From: [2]float64{0.2}, To: [2]float64{0.2}, Radius: 30}},
		{"too near a wall to brake", "plan_blocked", 1.5, robots.Obstacle{From: [2]float64{3.5, -50}, To: [2]float64{3.5, 50}, Radius: 3}},
	} {
		t.Run(c.name, func(t *testing.T) {
			w := hovering(t, 0)
			must.Succeed(t, w.GoTo([3]float64{10 * c.after, 0, 2}, 0))
			w.Run(c.after)
			c.obstacle.From[0] += w.Truth.Position[0]
			c.obstacle.To[0] += w.Truth.Position[0]
			must.Succeed(t, w.Order(robots.Order{Kind: robots.Avoid, Obstacles: []robots.Obstacle{c.obstacle}}))
			w.Run(3)
			faulttest.WantCounted(t, w, c.named)
			sag := w.Trace.Max(func(s *sim.Sample) float64 { return math.Abs(s.Truth.Position[2] - 2) })
			if sag > 0.5 || w.Trace.Max((*sim.Sample).Tilt) > 1 {
				t.Errorf("its height changed by %.2f m, and it tilted by %.2f rad", sag, w.Trace.Max((*sim.Sample).Tilt))
			}
		})
	}
}

func TestWhenEveryRolloutDivergesItLands(t *testing.T) {
	w := underWay(t)
	// An estimate that is finite, and far beyond float32 once it is squared.
	w.OnFeedbackState = func(s *wire.FeedbackState) sim.Delivery {
		for i := len(s.State) - w.Configs.Planner.Model.Estimated; i < len(s.State); i++ {
			s.State[i] = 1e12
		}
		return sim.Delivery{}
	}
	w.RunUntil(20, func() bool { return w.Feedback.Mode() == wire.Stopped })
	faulttest.WantCounted(t, w, "solve_failed")
	if plant := quadrotor.Of(w); !plant.Landed || plant.ImpactSpeed > 1 {
		t.Errorf("%v at %.2f, after an impact of %.2f m/s", w.Feedback.Mode(), w.Truth.Position, plant.ImpactSpeed)
	}
}

func TestAFlightReplays(t *testing.T) {
	for seconds, tolerance := range map[float64]float64{3: 0, 25: 1e-3} {
		w := faulttest.NewWorld(t, "quadrotor", "recorder.directory="+t.TempDir())
		w.Feedback.StartRecorder()
		must.Succeed(t, w.GoTo([3]float64{60, 0, 3}, 1))
		w.Run(seconds)
		faulttest.WantReplay(t, w, tolerance)
	}
}

// A planner that wakes from a freeze first plans from the odometry in its queue.
func TestAWakingPlannersFirstPolicyDoesNotThrowTheRobot(t *testing.T) {
	for name, age := range map[string]float64{"its age shows": 1.5, "it seems fresh": 0} {
		w := hovering(t, 0)
		w.FreezePlanner(true)
		w.Run(1.7)
		w.OnPolicy = func(p *wire.Policy) sim.Delivery {
			w.OnPolicy, p.Measured = nil, p.Measured-age
			for row := range p.Law.Times {
				p.Law.Setpoint[row*p.Law.States] -= 2
			}
			return sim.Delivery{}
		}
		w.FreezePlanner(false)
		w.Run(2)
		if greatest := w.Trace.Max((*sim.Sample).Tilt); greatest > 0.2 || w.Feedback.Mode() != wire.Tracking {
			t.Errorf("%s: it tilted %.2f rad, and is %v", name, greatest, w.Feedback.Mode())
		}
	}
}
