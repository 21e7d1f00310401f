package ordertest

import (
	"math"
	"testing"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/orders"
	"github.com/fmppi/fmppi/internal/must"
	"github.com/fmppi/fmppi/internal/sim"
)

func (p *pilot) restartPlannerAfter(seconds float64) {
	p.KillPlanner()
	p.wait(seconds)
	must.Succeed(p, p.RestartPlanner())
}

func TestARestartedPlannerFliesTheRestOfATrajectory(t *testing.T) {
	for _, away := range []float64{0, 0.3, 1.5} {
		p, way := hovering(t, 1), lap(12)
		p.follow(0, way.whole(0.02)...)
		for range 2 {
			p.wait(3.5)
			p.restartPlannerAfter(away)
		}
		p.awaitGoal(12)
		// The fallback knows no path, and brakes in a straight line.
		p.wantShape(1.5, way.outline(), 0.1+min(away, 0.3))
	}
}

func TestARestartedPlannerHasAllOfTheLongestTrajectory(t *testing.T) {
	p, points := hovering(t, 1), make([]orders.TrajectoryPoint, orders.MaxWaypoints)
	for i := range points {
		points[i] = waypoint(0.1*float64(i), home.Add(spatial.Vec{0.01 * float64(i)}))
	}
	p.follow(0, points...)
	p.wait(2.5)
	p.restartPlannerAfter(0.1)
	if p.wait(1); p.Status().Goal.Position != points[len(points)-1].Position || math.Abs(p.position()[0]-0.36) > 0.05 {
		t.Errorf("at %.2f, with %+v", p.position(), p.Status())
	}
}

func TestARestartedPlannerKeepsAVelocityForTheRestOfItsTime(t *testing.T) {
	p := hovering(t, 1)
	must.Succeed(t, p.Set("command.velocity_timeout=5", "limits.speed=0.5"))
	must.Succeed(t, p.sendVelocity("", spatial.Vec{1}, 0))
	p.wait(1)
	p.restartPlannerAfter(1)
	if p.wait(2.8); math.Abs(p.Trace.Since(p.Time-1).RMS((*sim.Sample).Speed)-0.5) > 0.05 {
		t.Errorf("it moves at %.2f", p.Truth.Velocity)
	}
	if p.wait(1.7); p.Trace.Since(p.Time-0.3).RMS((*sim.Sample).Speed) > 0.1 {
		t.Errorf("after the timeout it moves at %.2f", p.Truth.Velocity)
	}
}

func TestARestartedPlannerKeepsTunedParametersButNotOverAnEditedFile(t *testing.T) {
	p := hovering(t, 1)
	must.Succeed(t, p.Set("solver.samples=200", "obstacles.cylinders=[3, 0, 0.3]", "limits.speed=1"))
	p.wait(0.1)
	tuned := p.Planner.Config.Tuned
	edited := must.Value(sim.NewSetup("quadrotor", "limits.speed=3").Load()).Planner
	config := must.Value(edited.With(must.Value(edited.Retuned(tuned))))
	speed, _ := config.Values.Get("limits.speed")
	if cylinders, _ := config.Values.Get("obstacles.cylinders"); speed != 3.0 || config.Solver.Samples != 200 || len(cylinders.([]float64)) != 3 {
		t.Errorf("from %s come %s", tuned, config.Tuned)
	}
}

func TestATrajectoryIsVoidOnceAFallbackHasLanded(t *testing.T) {
	p := hovering(t, 1)
	p.follow(0, lap(40).whole(0.1)...)
	p.wait(2)
	p.KillPlanner()
	p.await("fallback", 1)
	p.await("stopped", 15)
	must.Succeed(t, p.RestartPlanner())
	p.wantDown(3)
}
