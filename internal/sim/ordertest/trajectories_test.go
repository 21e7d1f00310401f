package ordertest

import (
	"math"
	"testing"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/orders"
	"github.com/fmppi/fmppi/internal/must"
	"github.com/fmppi/fmppi/internal/sim"
)

func waypoint(after float64, position spatial.Vec) orders.TrajectoryPoint {
	return orders.TrajectoryPoint{After: after, Position: position}
}

func TestALoneWaypointIsReachedAtItsTime(t *testing.T) {
	for _, repeats := range []float64{1, 4} {
		p, goal := hovering(t, 1), home.Add(spatial.Vec{3})
		began := p.Time
		p.stream(repeats, 1, func() { p.follow(0, waypoint(5, goal)) })
		p.RunUntil(6, func() bool { return goal.Sub(p.position()).Norm() < 0.1 })
		if top := p.Trace.Since(began).Max((*sim.Sample).Speed); math.Abs(p.Time-began-4.5) > 0.3 || top > 1.05 {
			t.Errorf("sent %g times, it is near after %.1f s, at up to %.2f m/s", repeats, p.Time-began, top)
		}
	}
}

func TestANewLoneWaypointReplacesTheLast(t *testing.T) {
	p, goal := hovering(t, 1), home.Add(spatial.Vec{0, 2})
	p.follow(p.Now(), waypoint(5, home.Add(spatial.Vec{3})))
	p.wait(0.5)
	p.follow(p.Now(), waypoint(5, goal))
	p.wait(5.3)
	p.wantShape(0, line(home, goal), 0.15)
}

func TestWaypointsWithSharpCornersAreJoinedByStraightLegs(t *testing.T) {
	corners := []spatial.Vec{home, {2, 0, 3}, {2, 2, 3}, {2, 2, 3}, {2, 2, 2}, {0, 0, 2}}
	for name, interval := range map[string]float64{"timed": 3, "too fast": 0.8, "untimed": 0} {
		p := hovering(t, 1)
		var points []orders.TrajectoryPoint
		for i, corner := range corners {
			points = append(points, waypoint(interval*float64(i), corner))
		}
		p.follow(0, points...)
		p.awaitGoal(20)
		if off := p.offShape(1.5, line(corners...)); off > 0.1 || p.warned("trajectory_late") != (name == "too fast") && name != "untimed" {
			t.Errorf("%s: %.2f m off, with %v", name, off, p.Planner.Diagnostics().Faults())
		}
	}
}

func TestADensePathAtOneSpeedSlowsForItsCorners(t *testing.T) {
	p, outline := hovering(t, 1), line(home, spatial.Vec{3, 0, 3}, spatial.Vec{3, 3, 3}, spatial.Vec{3, 0, 3})
	var points []orders.TrajectoryPoint
	for i := 0; i < len(outline); i += 3 {
		points = append(points, waypoint(float64(i)*0.015/1.9, outline[i]))
	}
	p.follow(0, points...)
	p.awaitGoal(12)
	p.wantShape(1.5, outline, 0.1)
}

func TestALeapWithinAPathIsAStraightLeg(t *testing.T) {
	p, there := hovering(t, 1), home.Add(spatial.Vec{2, 1, 0.5})
	var points []orders.TrajectoryPoint
	for i := range 100 {
		points = append(points, waypoint(0.02*float64(i), spatial.Mix(home, there, float64(i/50))))
	}
	p.follow(0, points...)
	p.awaitGoal(8)
	p.wantShape(1.5, line(home, there), 0.1)
}

func TestAnotherPathTakesOverAtItsStamp(t *testing.T) {
	p, first, aside := hovering(t, 1), lap(8), spatial.Vec{0, 3, 3}
	began := p.Time
	p.follow(p.Now(), first.whole(0.1)...)
	p.wait(1)
	p.follow(p.Now()+3, waypoint(0, aside), waypoint(2, aside.Add(spatial.Vec{0, 1})))
	if p.wait(2.5); p.offSchedule(began, first) > 0.1 {
		t.Errorf("the first path is left early, by %.2f m", p.offSchedule(began, first))
	}
	p.awaitGoal(6)
	p.wantAt(spatial.Vec{0, 4, 3}, 0.1)
}

func TestAPathWhoseStartIsPastIsFlownWhole(t *testing.T) {
	p, way := hovering(t, 1), lap(8)
	p.wait(3)
	p.follow(p.Now()-4, way.whole(0.1)...)
	p.awaitGoal(10)
	if p.wantShape(1.5, way.outline(), 0.1); !p.warned("trajectory_late") {
		t.Error("nothing says that it is late")
	}
}

func TestAStreamThatBreaksOffEndsAtItsLastPoint(t *testing.T) {
	for _, ahead := range []float64{0, 0.5} {
		p, way := hovering(t, 1), lap(8)
		p.stream(4, 50, func() { p.follow(p.Now(), way.points(p.Time-1.5, p.Time-1.5+ahead, 0.1, p.Time-1.5)...) })
		last := way.at(3.98 + ahead)
		p.awaitGoal(4)
		p.wantAt(last, 0.1)
		if beyond := p.Trace.Since(5.5 + ahead).Max(func(s *sim.Sample) float64 { return last.Sub(s.Truth.Position).Norm() }); beyond > 0.7-ahead {
			t.Errorf("with points %g s ahead, it runs %.2f m past the last", ahead, beyond)
		}
	}
}

// Such a planner never reads back what it has sent.
func TestAPlannerThatStartsEachPathAtTheRobotMakesProgress(t *testing.T) {
	for _, rate := range []float64{2, 10} {
		p, goal := hovering(t, 1), home.Add(spatial.Vec{5})
		p.stream(8, rate, func() {
			var points []orders.TrajectoryPoint
			for i := range 21 {
				after := 0.1 * float64(i)
				points = append(points, waypoint(after, p.position().Add(goal.Sub(p.position()).Limit(after))))
			}
			p.follow(p.Now(), points...)
		})
		if top := p.Trace.Max((*sim.Sample).Speed); p.offShape(1.5, line(home, goal)) > 0.15 || top > 1.55 {
			t.Errorf("at %g Hz it ends at %.2f, %.2f m off the line, after up to %.2f m/s", rate, p.position(), p.offShape(1.5, line(home, goal)), top)
		}
	}
}

func TestALimitThatIsLoweredOnTheWayKeepsTheShape(t *testing.T) {
	p, way := hovering(t, 1), lap(8)
	p.follow(0, way.whole(0.1)...)
	p.wait(3.5)
	must.Succeed(t, p.Set("limits.speed=0.5"))
	p.awaitGoal(15)
	p.wantShape(1.5, way.outline(), 0.15)
}

func TestAStampOfAnotherClockIsRefusedByName(t *testing.T) {
	p := hovering(t, 1)
	p.wait(10)
	for _, stamp := range []float64{1.8e9, p.Now() + 500, 0.5} {
		p.wantRefused(p.Planner.Orders.Follow(p.Now(), &orders.Trajectory{Stamp: stamp, Points: lap(8).whole(0.1)}), "stamp", "use_sim_time")
	}
	p.wait(1)
	p.wantAt(home, 0.05)
}

func TestOnlyVelocitiesThatDisagreeAreWarnedOf(t *testing.T) {
	for _, c := range []struct {
		spoiler
		warned bool
	}{{untouched, false}, {rounded(0.01), false}, {absent, false}, {scaled(0), true}} {
		p := hovering(t, 1)
		if flySpoilt(p, lap(8), 0.02, senders[0], c.spoiler); p.warned("trajectory_velocities") != c.warned {
			t.Errorf("%s: %v", c.name, p.Planner.Diagnostics().Faults())
		}
	}
}

func TestAPathWithoutHeightsKeepsTheRobots(t *testing.T) {
	p, way := hovering(t, 1), lap(8)
	points := way.whole(0.1)
	for i := range points {
		points[i].Position[2] = 0
	}
	p.follow(0, points...)
	p.awaitGoal(9)
	p.wantShape(1.5, way.outline(), 0.1)
}
