package orders_test

import (
	"math"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/looptest"
	"github.com/fmppi/fmppi/internal/loop/orders"
)

func TestVelocityFallsToZeroWhenSilent(t *testing.T) {
	r := looptest.NewPlannedRig(t)
	r.Run(0.1)
	move := robots.Order{Kind: robots.Move, Velocity: [3]float64{1}}
	for range 3 {
		if err := r.Planner.Orders.Obey(r.Now, &move); err != nil {
			t.Fatal(err)
		}
		if r.Run(0.4); r.LastOrder().Velocity[0] != 1 {
			t.Error("the velocity ended early")
		}
	}
	if r.Run(0.15); r.LastOrder().Kind != robots.Move || r.LastOrder().Velocity[0] != 0 {
		t.Errorf("the last order is %+v", r.LastOrder())
	}
	_ = r.Planner.Orders.Obey(r.Now, &move)
	r.GoTo(0)
	if r.Run(1); r.LastOrder().Kind != robots.GoTo {
		t.Error("the silence of cmd_vel cancelled a later goal")
	}
}

func TestBadOrdersAreRefusedWithTheirCause(t *testing.T) {
	r := looptest.NewPlannedRig(t, "command.same_frames=[world]")
	r.Run(0.1)
	p, now := r.Planner, r.Now
	for _, c := range []struct {
		word string
		err  error
	}{
		{`"map"`, p.Orders.GoTo(now, &orders.Goal{Frame: "map"})},
		{"finite", p.Orders.GoTo(now, &orders.Goal{Position: [3]float64{math.NaN()}})},
		{"finite", p.Orders.Obey(now, &robots.Order{Kind: robots.Move, YawRate: math.Inf(1)})},
		{"0 trajectory points", p.Orders.Follow(now, &orders.Trajectory{})},
		{"100000", p.Orders.Follow(now, &orders.Trajectory{Points: make([]orders.TrajectoryPoint, orders.MaxWaypoints+1)})},
		{"point 1", p.Orders.Follow(now, &orders.Trajectory{Points: []orders.TrajectoryPoint{{After: 2}, {After: 1}}})},
		{"point 0", p.Orders.Follow(now, &orders.Trajectory{Points: []orders.TrajectoryPoint{{Orientation: [4]float64{math.NaN()}}}})},
		{"ended", p.Orders.Follow(now, &orders.Trajectory{Stamp: 1, Points: []orders.TrajectoryPoint{{After: 2}}})},
		{`"map"`, p.Orders.Follow(now, &orders.Trajectory{Frame: "map", Points: []orders.TrajectoryPoint{{}}})},
		{`"map"`, p.Orders.Avoid(now, "map", nil)},
		{"radius", p.Orders.Avoid(now, "", []robots.Obstacle{{Radius: -1}})},
		{"1000", p.Orders.Avoid(now, "", make([]robots.Obstacle, orders.MaxObstacles+1))},
	} {
		if c.err == nil || !strings.Contains(c.err.Error(), c.word) {
			t.Errorf("the error is %v, and should say %s", c.err, c.word)
		}
	}
	looptest.WantWarning(t, p.Diagnostics(), "order_refused", "obstacles")
	if obeyed := p.Orders.Task().(*looptest.PuckTask).Orders; len(obeyed) != 1 {
		t.Errorf("the task got %+v", obeyed)
	}
	for _, frame := range []string{"", "/odom", "world"} {
		if err := p.Orders.GoTo(now, &orders.Goal{Frame: frame, Orientation: spatial.FromEuler(0, 0, 1).Scale(-5)}); err != nil || math.Abs(r.LastOrder().Pose.Yaw-1) > 1e-12 {
			t.Errorf("frame %q: %v, %+v", frame, err, r.LastOrder())
		}
	}
}

func TestARefusalIsShownUntilAnOrderIsTaken(t *testing.T) {
	r := looptest.NewPlannedRig(t)
	r.Run(0.1)
	refusal := r.Planner.Orders.GoTo(r.Now, &orders.Goal{Frame: "map"})
	if r.Run(3); r.Planner.Diagnostics().Refusal != refusal.Error() {
		t.Errorf("the refusal on show is %q", r.Planner.Diagnostics().Refusal)
	}
	r.GoTo(1)
	if r.Run(0.1); r.Planner.Diagnostics().Refusal != "" {
		t.Errorf("%q is still on show", r.Planner.Diagnostics().Refusal)
	}
}

func TestGoalsWithoutStampsAreTakenWithOneWarning(t *testing.T) {
	r := looptest.NewPlannedRig(t)
	for _, x := range []float64{2, -1} {
		if err := r.Planner.Orders.GoTo(r.Now, &orders.Goal{Position: [3]float64{x}}); err != nil {
			t.Fatal(err)
		}
		r.Run(3)
		r.WantAt(x)
	}
	if count := r.Planner.Diagnostics().Faults()["stamp_zero"]; count != 1 {
		t.Errorf("%d warnings", count)
	}
}

func TestTrajectoriesGetTheRobotsClock(t *testing.T) {
	r := looptest.NewRig(t)
	r.PlannerClock = 3600
	r.StartPlanner(1)
	r.Run(0.1)
	for stamp, start := range map[float64]float64{0: r.Now, r.Now + 5: r.Now + 5, r.PlannerNow() + 5: r.Now + 5} {
		err := r.Planner.Orders.Follow(r.PlannerNow(), &orders.Trajectory{Stamp: stamp, Points: []orders.TrajectoryPoint{{After: 1}}})
		if err != nil || math.Abs(r.LastOrder().Trajectory[0].Time-start-1) > 1e-6 {
			t.Errorf("stamp %g: %v, %+v", stamp, err, r.LastOrder())
		}
	}
}
