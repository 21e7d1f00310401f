package ordertest

import (
	"math"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/frames"
	"github.com/fmppi/fmppi/internal/loop/orders"
	"github.com/fmppi/fmppi/internal/must"
	"github.com/fmppi/fmppi/internal/sim"
)

// inMap returns a robot that hovers 1 m over the origin of odom. The map's x is odom's y, and its origin is at (1, 0, 0.5) in odom.
func inMap(t *testing.T) *pilot {
	p := onGround(t)
	p.takeOff()
	must.Succeed(t, p.Planner.Orders.Frames.Add("odom", "map", frames.FromRPY(spatial.Vec{1, 0, 0.5}, spatial.Vec{2: math.Pi / 2}), true))
	return p
}

func (p *pilot) wantPose(position spatial.Vec, yaw float64) {
	p.Helper()
	if got := spatial.Quat(p.Truth.Attitude).Yaw(); position.Sub(p.Truth.Position).Norm() > 0.08 || math.Abs(spatial.WrapAngle(got-yaw)) > 0.1 {
		p.Errorf("it is at %.2f and faces %.2f, want %v and %.2f", p.Truth.Position, got, position, yaw)
	}
}

func TestOrdersInAnotherFrameAreTransformed(t *testing.T) {
	t.Parallel()
	p := inMap(t)
	must.Succeed(t, p.Planner.Orders.GoTo(p.Now(), &orders.Goal{Frame: "map", Position: [3]float64{1, 0, 1}, Orientation: spatial.Identity()}))
	p.wait(3)
	p.wantPose(spatial.Vec{1, 1, 1.5}, math.Pi/2)

	// RViz's goals have no height, in whatever frame.
	must.Succeed(t, p.Planner.Orders.GoTo(p.Now(), &orders.Goal{Frame: "map"}))
	p.wait(3)
	p.wantPose(spatial.Vec{1, 0, 1.5}, math.Pi/2)

	points := []orders.TrajectoryPoint{{Position: [3]float64{0, 0, 1}}, {After: 2, Position: [3]float64{0, 1, 1}, Orientation: spatial.FromEuler(0, 0, -1)}}
	must.Succeed(t, p.Planner.Orders.Follow(p.Now(), &orders.Trajectory{Frame: "map", Points: points}))
	p.wait(4)
	p.wantPose(spatial.Vec{0, 0, 1.5}, math.Pi/2-1)

	for range 20 {
		must.Succeed(t, p.sendVelocity("map", spatial.Vec{1}, 0))
		p.wait(0.1)
	}
	if (spatial.Vec{1: 1}).Sub(p.Truth.Velocity).Norm() > 0.15 {
		t.Errorf("it flies at %.2f", p.Truth.Velocity)
	}
}

func TestObstaclesInAnotherFrameAreTransformed(t *testing.T) {
	t.Parallel()
	post := []robots.Obstacle{{From: [2]float64{0.05, -1}, To: [2]float64{0.05, -1}, Radius: 0.4}}
	for _, recalled := range []bool{false, true} {
		p := inMap(t)
		if recalled {
			// A planner that has just started may hear of the frame after the obstacles.
			p.Planner.Orders.RecallObstacles(p.Now(), "floor", post)
			p.wait(0.5)
		}
		must.Succeed(t, p.Planner.Orders.Frames.Add("map", "floor", frames.Identity(), true))
		if !recalled {
			must.Succeed(t, p.Planner.Orders.Avoid(p.Now(), "floor", post))
		}
		p.goTo(spatial.Vec{4, 0, 1})
		p.wait(6)
		nearest := -p.Trace.Max(func(s *sim.Sample) float64 { return -math.Hypot(s.Truth.Position[0]-2, s.Truth.Position[1]-0.05) })
		if p.wantPose(spatial.Vec{4, 0, 1}, 0); nearest < 0.6 {
			t.Errorf("recalled %v: it came within %.2f m of the post's middle", recalled, nearest)
		}
		must.Succeed(t, p.Planner.Orders.Frames.Add("map", "camera", frames.FromRPY(spatial.Vec{}, spatial.Vec{1}), true))
		p.wantRefused(p.Planner.Orders.Avoid(p.Now(), "camera", post), "level frame")
	}
}
