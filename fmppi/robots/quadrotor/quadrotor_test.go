package quadrotor

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"gonum.org/v1/gonum/floats"
)

func numbers(scalars []expr.Scalar) (values []float64) {
	for _, s := range scalars {
		values = append(values, s.Float())
	}
	return values
}

func TestTheTrimHoldsStillAgainstADisturbance(t *testing.T) {
	for _, airframe := range airframes {
		r := loadRobot(t, airframe, func(q *quadrotor) { q.Airframe.CenterOfMass = [3]float64{0.005, -0.003, 0} })
		state, row := make([]float64, r.states()), make([]float64, params)
		copy(state[r.force():], []float64{1, -0.5, -1, 2, -1, 0.1})
		still := task{robot: r, figures: r.declared(), keenness: 1}
		still.describe(row, &guide{yaw: 2}, spatial.Vec{}, 0)
		stage := fmppi.Stage{State: expr.Consts(state...), Params: expr.Consts(row...), Dt: expr.Const(0.05)}
		q := r.trimAttitude(stage)
		stage.Input = r.drive.trim(stage)
		copy(stage.State[attitude:], q[:])
		copy(stage.State[rotorSpeeds:], stage.Input)
		if next := numbers(r.dynamics(stage)); !floats.EqualApprox(next, numbers(stage.State), 1e-9) || r.cost(stage).Float() > 1e-12 {
			t.Errorf("%s: the trim moves to %.3g at a cost of %g", airframe, next, r.cost(stage).Float())
		}
		if yaw := spatial.Quat(numbers(q[:])).Yaw(); math.Abs(yaw-2) > 0.01 {
			t.Errorf("%s: the heading is %g", airframe, yaw)
		}
	}
}

func TestSaturationKeepsAttitudeBeforeHeightBeforeHeading(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, airframe := range airframes {
		r := loadRobot(t, airframe)
		for range 500 {
			wanted := wrench{r.weight * 3 * random.Float64()}
			for axis, share := range []float64{0.4, 0.4, 3} {
				wanted[axis+1] = share * r.spare[axis+1] * (2*random.Float64() - 1)
			}
			speeds := make([]float64, len(r.rotors))
			for i, rotor := range r.rotors {
				squared := floats.Dot(rotor.share[:], wanted[:])
				speeds[i] = math.Copysign(math.Sqrt(math.Abs(squared)), squared)
			}
			r.drive.saturate(speeds)
			got := r.wrenchOf(speeds)
			heightFits := math.Abs(wanted[0]-r.weight) < 0.15*r.spare[0]
			if floats.Min(speeds) < r.idleSpeed() || floats.Max(speeds) > r.Airframe.MaxSpeed || !floats.EqualApprox(got[1:3], wanted[1:3], 1e-7) ||
				heightFits && math.Abs(got[0]-wanted[0]) > 1e-7 || got[3]*wanted[3] < -1e-12 {
				t.Fatalf("%s: %.4g became %.4g at %.4g", airframe, wanted, got, speeds)
			}
		}
	}
}

func TestTheGuideKeepsToItsLimitsAndHardlyOvershoots(t *testing.T) {
	for _, airframe := range airframes {
		for _, goal := range []spatial.Vec{{0.1, 0, 0}, {1, 0, 0.5}, {0, 0, -6}, {20, -10, 3}} {
			b, g, aimed := loadRobot(t, airframe).bounds(), guide{}, target{guide: guide{position: goal, yaw: 3}}
			for range 1500 {
				g.step(&aimed, &aimed.guide, &b, guideStep)
				past := g.position.Sub(goal).Dot(goal) / goal.Norm()
				if g.velocity.Norm() > 1.05*b.speed || math.Abs(g.velocity[2]) > 1.05*b.climbRate || g.acceleration.Norm() > 1.001*b.acceleration ||
					math.Abs(g.yawRate) > 1.001*b.yawRate || past > 0.02 {
					t.Fatalf("%s, to %v: %+v", airframe, goal, g)
				}
			}
			if g.position.Sub(goal).Norm() > 1e-3 || math.Abs(g.yaw-3) > 1e-3 {
				t.Errorf("%s: it ends at %+v, not %v", airframe, g, goal)
			}
		}
	}
}

func TestATrajectoryPassesItsWaypointsSmoothly(t *testing.T) {
	var path trajectory
	for i := range 41 {
		time := float64(i) / 4
		path = append(path, robots.Waypoint{Time: time, Pose: robots.Pose{Position: [3]float64{math.Sin(time), math.Cos(time), 1}, Yaw: spatial.WrapAngle(time)}})
	}
	for time := 1.0; time < 9; time += 0.07 {
		g := path.at(time)
		sin, cos := math.Sincos(time)
		if g.position.Sub(spatial.Vec{sin, cos, 1}).Norm() > 1e-3 || g.velocity.Sub(spatial.Vec{cos, -sin}).Norm() > 0.02 ||
			math.Abs(spatial.WrapAngle(g.yaw-time)) > 1e-9 || math.Abs(g.yawRate-1) > 1e-9 {
			t.Errorf("at %g s: %+v", time, g)
		}
	}
	if before, after := path.at(-5), path.at(50); before.position != path[0].Position || after.position != path[40].Position {
		t.Errorf("outside its times it is at %v and %v", before.position, after.position)
	}
}

func TestASolveSeesTheNearestObstacles(t *testing.T) {
	var obstacles []robots.Obstacle
	for _, i := range rand.New(rand.NewPCG(1, 1)).Perm(100) {
		at := [2]float64{float64(i + 1), 0}
		obstacles = append(obstacles, robots.Obstacle{From: at, To: at})
	}
	var near nearestObstacles
	near.consider(obstacles, spatial.Vec{}, 50)
	for i, o := range near.obstacles {
		if o.From[0] != float64(i+1) {
			t.Fatalf("the obstacle in place %d is at %g", i, o.From[0])
		}
	}
}
