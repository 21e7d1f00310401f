//go:build mujoco

package quadruped

import (
	"math"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/must"
	"github.com/fmppi/fmppi/internal/sim"
)

// startAmong has obstacles in the plant, of which the planner is told by its parameters.
func startAmong(t *testing.T, kind, numbers string, assignments ...string) *Operator {
	return start(t, append(assignments, "obstacles."+kind+"="+numbers, "sim.obstacles."+kind+"="+numbers)...)
}

func wantClear(t *testing.T, o *Operator) {
	t.Helper()
	if o.Fell || o.err != nil || Of(o.World).Bumped() {
		t.Errorf("at %.2f after %.1f s: fell %v, bumped %v, error %v", o.Truth.Position, o.Time, o.Fell, Of(o.World).Bumped(), o.err)
	}
}

func TestARobotThatIsNotToldBumps(t *testing.T) {
	o := start(t, "sim.obstacles.cylinders=[0.8, 0.15, 0.1]")
	clearance := o.amongObstacles(1, false)
	must.Succeed(t, o.Order(robots.Order{Kind: robots.Avoid}))
	if o.Move(0.6, 0, 0, 1.5); !Of(o.World).Bumped() || *clearance > 0.005 {
		t.Errorf("at %.2f it has not bumped, or the clearance is %g m", o.Truth.Position, *clearance)
	}
	if _, err := NewOperator(sim.NewSetup("quadruped", "sim.obstacles.walls=[1, 2]"), 1); err == nil || !strings.Contains(err.Error(), "sim.obstacles.walls") {
		t.Errorf("half a wall gives %v", err)
	}
}

func TestTheFallbackStopsShortOfAWall(t *testing.T) {
	for _, lostAt := range []float64{0.9, 1.3, 1.7} {
		o := startAmong(t, "walls", "[2.5, -20, 2.5, 20, 0.05]", "limits.speed=2")
		for !o.Fell && o.Truth.Position[0] < lostAt && o.Time < 5 {
			o.Move(2, 0, 0, 0.05)
		}
		o.KillPlanner()
		o.Wait(2)
		if wantClear(t, o); o.Truth.Position[0] < lostAt || o.Feedback.Mode() != wire.Fallback || math.Abs(o.Truth.Velocity[0]) > 0.1 {
			t.Errorf("lost at %g m, it is in %v at %.2f m and %.2f m/s", lostAt, o.Feedback.Mode(), o.Truth.Position[0], o.Truth.Velocity[0])
		}
	}
}

func TestADoorwayIsPassedByCameraOnRoughGround(t *testing.T) {
	outcome, err := course{length: 3.7, layOut: doorway}.walk(sim.NewSetup("quadruped", rough...), 1, true)
	if must.Succeed(t, err); !outcome.Success {
		t.Error(outcome.Metrics)
	}
}

// The camera has not seen the far side, which therefore seems to be open.
func TestAGoalInsideASensedPostIsLookedAtFirst(t *testing.T) {
	o := start(t, "sim.obstacles.cylinders=[1.8, 0, 0.4]")
	o.amongObstacles(1, true)
	must.Succeed(t, o.GoTo([3]float64{1.8}, 0))
	o.Wait(2)
	stood := o.RunUntil(20, func() bool { return o.Status().State == wire.StateOfPhase(robots.Standing) })
	if wantClear(t, o); !stood || o.Status().GoalReached {
		t.Errorf("the status is %+v", o.Status())
	}
}

func TestCmdVelSlidesAlongAWallOrStops(t *testing.T) {
	o := startAmong(t, "walls", "[1.2, -20, 1.2, 20, 0.05]")
	o.Move(1, 0, 0, 4)
	if wantClear(t, o); o.Status().State != wire.StateOfPhase(robots.Standing) || math.Abs(o.Truth.Position[1]) > 0.05 {
		t.Errorf("head on, it is %v at %.2f", o.Status().State, o.Truth.Position)
	}
	o.Move(0.4, 0.4, 0, 3)
	if wantClear(t, o); o.Truth.Position[1] < 0.8 {
		t.Errorf("at a slant, it has got to %.2f", o.Truth.Position)
	}
}

func TestATrajectoryIsLeftAndRejoined(t *testing.T) {
	o := startAmong(t, "cylinders", "[2, 0, 0.3]")
	o.Wait(0.2)
	must.Succeed(t, o.Order(robots.Order{Kind: robots.Follow, Trajectory: []robots.Waypoint{
		{Time: o.Now()}, {Time: o.Now() + 10, Pose: robots.Pose{Position: [3]float64{6}}},
	}}))
	o.RunUntil(20, func() bool { return o.Truth.Position[0] > 5.2 })
	if wantClear(t, o); o.Truth.Position[0] < 5.2 || math.Abs(o.Truth.Position[1]) > 0.05 {
		t.Errorf("after %.1f s it is at %.2f", o.Time, o.Truth.Position)
	}
}
