package quadrotor

import (
	"fmt"
	"math"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/frames"
	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/must"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/depth"
)

func runScenario(name string, seed uint64, assignments ...string) *sim.Outcome {
	scenario, _ := sim.FindScenario(name)
	return must.Value(scenario.Run(scenario.Setup(sim.Setup{}).With(assignments...), seed))
}

func TestItPassesWhatItsCameraSees(t *testing.T) {
	for _, s := range sceneries {
		if outcome := runScenario("quadrotor-"+s.name, 1); !outcome.Success {
			t.Errorf("%s: %v", s.name, outcome.Metrics)
		}
	}
}

func TestWithoutWideSamplesItStopsShortOfAWall(t *testing.T) {
	for _, setting := range []string{"solver.wide_share=0", "solver.samples=0"} {
		w := worldWith(t, append([]string{setting, "cost.barrier=0", "obstacles.patience=0", "obstacles.walls=[3, -50, 3, 50, 0.05]"}, startInAir...)...)
		w.Run(1)
		must.Succeed(t, w.GoTo([3]float64{6, 0, 2}, 0))
		w.Run(12)
		if furthest := w.Trace.Max(func(s *sim.Sample) float64 { return s.Truth.Position[0] }); furthest < 2 || furthest > 2.95-Of(w).radius() {
			t.Errorf("with %s it got to %.2f m, and the wall is at 2.95 m", setting, furthest)
		}
	}
}

func TestTheFallbackBrakesClearOfObstacles(t *testing.T) {
	for _, at := range []float64{5.5, 6.5, 7.5, 8.5} {
		w := worldWith(t, append([]string{"limits.speed=4", "obstacles.cylinders=[10, 0.1, 0.5, 13, -2, 0.3]"}, startInAir...)...)
		w.Run(1)
		must.Succeed(t, w.GoTo([3]float64{30, 0, 2}, 0))
		w.RunUntil(5, func() bool { return w.Truth.Position[0] > at })
		w.KillPlanner()
		w.Run(3)
		posts := []robots.Obstacle{{From: [2]float64{10, 0.1}, To: [2]float64{10, 0.1}, Radius: 0.5}, {From: [2]float64{13, -2}, To: [2]float64{13, -2}, Radius: 0.3}}
		clearance := -w.Trace.Max(func(s *sim.Sample) float64 { return Of(w).radius() - gap(posts, [2]float64(s.Truth.Position[:])) })
		if speed := spatial.Vec(w.Truth.Velocity).Norm(); clearance < 0.05 || speed > 0.3 || w.Feedback.Mode() != wire.Fallback {
			t.Errorf("killed at %g m, it cleared the posts by %.2f m, and is in %v at %.2f m/s", at, clearance, w.Feedback.Mode(), speed)
		}
	}
}

func TestSeenGroundLetsItTakeOffHoverLowAndLand(t *testing.T) {
	w := worldWith(t, Calm...)
	depth.Mount(w, &depth.Scene{}, 1)
	w.Run(0.5)
	order(t, w, robots.Order{Kind: robots.Rise})
	w.Run(2.5)
	if off := spatial.Vec(w.Truth.Position).Sub(spatial.Vec{2: 1}).Norm(); off > 0.05 {
		t.Errorf("it took off to %.2f", w.Truth.Position)
	}
	low := spatial.Vec{3, 0, 0.25}
	must.Succeed(t, w.GoTo(low, 0))
	w.Run(5)
	if low.Sub(w.Truth.Position).Norm() > 0.05 {
		t.Errorf("it hovers at %.2f, not %v", w.Truth.Position, low)
	}
	order(t, w, robots.Order{Kind: robots.Settle})
	w.Run(2.5)
	if plant := Of(w); !plant.Landed || plant.ImpactSpeed > 0.7 || math.Hypot(w.Truth.Position[0]-low[0], w.Truth.Position[1]) > 0.1 {
		t.Errorf("it is at %.2f, after an impact at %.2f m/s", w.Truth.Position, plant.ImpactSpeed)
	}
}

func TestItDoesNotDiveUnderAWallIntoGroundThatItHasNotSeen(t *testing.T) {
	w := worldWith(t, "sim.start.position=[0, 0, 1.2]", "obstacles.patience=0")
	var wall [][3]float32
	for y := float32(-8); y < 8; y += 0.07 {
		for z := float32(0.7); z < 3.5; z += 0.07 {
			wall = append(wall, [3]float32{3, y, z})
		}
	}
	w.Run(0.5)
	must.Succeed(t, w.See(frames.Identity(), wall))
	must.Succeed(t, w.GoTo([3]float64{8, 0, 1.2}, 0))
	w.Run(6)
	if lowest := -w.Trace.Max(func(s *sim.Sample) float64 { return -s.Truth.Position[2] }); lowest < 0.45 {
		t.Errorf("it sank to %.2f m", lowest)
	}
}

func TestAPilotCannotFlyItIntoASeenWall(t *testing.T) {
	w := worldWith(t, startInAir...)
	scene := &depth.Scene{Solids: []depth.Solid{wallPart(-endless, endless, -endless, endless)}}
	depth.Mount(w, scene, 1)
	w.Run(1)
	for range 60 {
		order(t, w, robots.Order{Kind: robots.Move, Velocity: [3]float64{2}})
		w.Run(0.1)
	}
	nearest := -w.Trace.Max(func(s *sim.Sample) float64 { return Of(w).radius() - scene.Distance(s.Truth.Position) })
	if aside := math.Hypot(w.Truth.Position[1], w.Truth.Position[2]-2); nearest < 0.05 || nearest > 0.6 || aside > 1 {
		t.Errorf("it came within %.2f m of the wall, and is at %.2f", nearest, w.Truth.Position)
	}
}

// BenchmarkSolveInAForest repeats the solves at three places of a crossing, each after an image of 100,000 pixels.
func BenchmarkSolveInAForest(b *testing.B) {
	forest := sceneries[0]
	w := must.Value(sim.NewWorld(sim.NewSetup("quadrotor", forest.defaults()...), 1))
	scene, camera := forest.show(w, 1), depth.NewCamera(1)
	camera.Columns, camera.Rows = 400, 250
	must.Succeed(b, w.GoTo([3]float64{forest.length, 0, w.Truth.Position[2]}, 0))
	for _, x := range []float64{8, 16, 24} {
		w.RunUntil(crossingLimit, func() bool { return w.Truth.Position[0] > x })
		pose := frames.Transform{Position: w.Truth.Position, Attitude: w.Truth.Attitude}
		must.Succeed(b, w.See(pose, camera.Look(scene, pose)))
		w.Run(0.04)
		b.Run(fmt.Sprintf("x=%g", x), func(b *testing.B) {
			request := w.Planner.Request()
			request.Elapsed, request.Delay = 0, 0
			b.ReportAllocs()
			for b.Loop() {
				must.Value(w.Planner.Solver().Solve(request))
			}
		})
	}
}
