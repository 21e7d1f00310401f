package reference

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/must"
)

func wantNear(t *testing.T, name string, got, want spatial.Vec, tolerance float64) {
	t.Helper()
	if !(got.Sub(want).Norm() <= tolerance) {
		t.Errorf("%s is %.6g, not %.6g", name, got, want)
	}
}

func TestAFitGivesAPolynomialsOwnDerivatives(t *testing.T) {
	random, s := rand.New(rand.NewPCG(1, 1)), samples{count: 15}
	for i := range s.count {
		x := 0.05 * (float64(i-4) + 0.8*random.Float64())
		s.times[i], s.values[i] = x, spatial.Vec{1 + 2*x + 3*x*x + 4*x*x*x + 5*x*x*x*x, -x}
	}
	e := s.fit(0, s.count, highestDegree)[highestDegree]
	wantNear(t, "the value", e.value, spatial.Vec{1}, 1e-9)
	wantNear(t, "the slope", e.slope, spatial.Vec{2, -1}, 1e-9)
	wantNear(t, "the curvature", e.curvature, spatial.Vec{6}, 1e-9)
	wantNear(t, "the jerk", e.jerk, spatial.Vec{24}, 1e-9)
}

func TestAWaypointLegMeetsItsKnotsAndFiniteDifferences(t *testing.T) {
	from := knot{time: 1, motion: motion{velocity: spatial.Vec{1, 0.5}, acceleration: spatial.Vec{0, 2, -1}}, ownVelocity: true, ownAcceleration: true}
	to := knot{time: 3, motion: motion{position: spatial.Vec{2, 1, 1}, velocity: spatial.Vec{0, 1}, acceleration: spatial.Vec{-3}}, ownVelocity: true, ownAcceleration: true}
	for _, k := range []knot{from, to} {
		m := waypointLeg(from, to, k.time)
		wantNear(t, "an end's position", m.position, k.position, 1e-12)
		wantNear(t, "an end's velocity", m.velocity, k.velocity, 1e-12)
		wantNear(t, "an end's acceleration", m.acceleration, k.acceleration, 1e-12)
	}
	const h = 1e-5
	for time := 1.1; time < 3; time += 0.3 {
		before, m, after := waypointLeg(from, to, time-h), waypointLeg(from, to, time), waypointLeg(from, to, time+h)
		wantNear(t, "the velocity", m.velocity, after.position.Sub(before.position).Scale(0.5/h), 1e-6)
		wantNear(t, "the acceleration", m.acceleration, after.velocity.Sub(before.velocity).Scale(0.5/h), 1e-6)
	}
}

// circle goes round the origin at a radius of 1 m, at a speed, with positions rounded to a step.
func circle(speed, interval, step float64, count int) Path {
	points := make([]Point, count)
	for i := range points {
		sin, cos := math.Sincos(speed * interval * float64(i))
		points[i] = Point{Time: interval * float64(i), Position: spatial.Vec{step * math.Round(cos/step), step * math.Round(sin/step)}}
	}
	path := WholePath(points)
	path.Thin(0)
	return path
}

// Differences of these points would give accelerations of 100 m/s².
func TestRoundingIsNotDifferentiated(t *testing.T) {
	path := circle(1, 0.01, 0.01, 600)
	c := curve{points: path.points}
	for time := 0.5; time < 5.5; time += 0.013 {
		sin, cos := math.Sincos(time)
		m := c.at(time)
		wantNear(t, "the velocity", m.velocity, spatial.Vec{-sin, cos}, 0.03)
		wantNear(t, "the acceleration", m.acceleration, spatial.Vec{-cos, -sin}, 0.35)
	}
}

// follower is a robot that is always where the last window has it.
type follower struct {
	Generator
	Robot
	limits robots.Limits
}

func newFollower(t *testing.T, path Path, limits robots.Limits) *follower {
	f := &follower{Robot: Robot{Position: path.points[0].Position}, limits: limits}
	must.Succeed(t, f.Take(&path, 0, 0, &f.Robot, &f.limits))
	return f
}

func (f *follower) step() {
	next := f.Window(&f.Robot, 0.02, 1.8, &f.limits)[2]
	f.Robot = Robot{Time: next.Time, Position: next.Position, Velocity: next.Velocity}
}

func TestACircleThatIsTooFastIsSlowedToTheLimitThatBinds(t *testing.T) {
	for _, c := range []struct {
		limits robots.Limits
		top    float64
	}{
		{robots.Limits{Speed: 1, Acceleration: 4}, 1},
		{robots.Limits{Speed: 5, Acceleration: 4}, 2}, // v² / r
		{robots.Limits{Speed: 5, Acceleration: 4, SidewaysSpeed: 0.5}, 2},
	} {
		f, top := newFollower(t, circle(4, 0.04, 1e-9, 500), c.limits), 0.0
		for f.Time < 10 {
			before := f.Robot
			f.step()
			top = max(top, f.Velocity.Norm())
			acceleration := f.Velocity.Sub(before.Velocity).Norm() / (f.Time - before.Time)
			sideways := c.limits.SidewaysSpeed > 0 && math.Abs(f.Velocity[1]) > c.limits.SidewaysSpeed
			if acceleration > c.limits.Acceleration || sideways || math.Abs(f.Position.Norm()-1) > 0.002 {
				t.Fatalf("with %+v it is at %.3f, with %.3f m/s and %.3f m/s²", c.limits, f.Position, f.Velocity, acceleration)
			}
		}
		if top > c.top || top < 0.75*c.top || f.Lag() < 4 {
			t.Errorf("with %+v it reaches %.3f m/s, and is %.1f s late", c.limits, top, f.Lag())
		}
	}
}

func TestAWindowWorksOutOnlyThePointsAhead(t *testing.T) {
	f := newFollower(t, circle(1, 0.05, 1e-9, 100_000), robots.Limits{Speed: 2, Acceleration: 3})
	f.step()
	for _, index := range f.curve.cached {
		if index > 100 {
			t.Fatalf("it has worked out point %d", index-1)
		}
	}
}

func TestAPointSurvivesAMessage(t *testing.T) {
	point := Point{1, spatial.Vec{2, 3, 4}, spatial.Vec{5, 6, 7}, spatial.Vec{8, 9, 10}, 11, false, true, true}
	if values := point.AppendValues(nil); len(values) != PointSize || PointFrom(values) != point {
		t.Errorf("it becomes %v", values)
	}
}
