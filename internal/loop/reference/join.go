package reference

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// nearness is how far apart two places may be and still count as one place on a path, m.
const nearness = 0.15

// near allows for the time that a message takes.
func (r *Robot) near(position spatial.Vec) bool {
	return position.Sub(r.Position).Norm() <= nearness+0.1*r.Velocity.Norm()
}

// entry returns the path time at which a robot takes up a new curve. That is its start, unless the robot is on it already.
func (g *Generator) entry(robot *Robot) float64 {
	const sameVelocity, tries = 0.5, 100
	start, now := g.curve.start(), robot.Time-g.origin
	if now <= start {
		return start
	}
	if due := g.curve.at(now); now <= g.curve.end() && robot.near(due.position) &&
		(due.velocity.Sub(robot.Velocity).Norm() < sameVelocity || !robot.near(g.curve.points[0].Position)) {
		return now
	}
	for i := range tries {
		if at := start + (min(now, g.curve.end())-start)*float64(i)/tries; robot.near(g.curve.at(at).position) {
			return at
		}
	}
	return start
}

// nearestFrom follows the curve for as long as that comes nearer to the robot, but not ahead of the schedule.
func (g *Generator) nearestFrom(at float64, robot *Robot) float64 {
	distance := func(at float64) float64 { return g.curve.at(at).position.Sub(robot.Position).Norm() }
	for range mostStations {
		if next := at + stride; next > robot.Time-g.origin || distance(next) >= distance(at) {
			break
		}
		at += stride
	}
	return at
}

// join leads from the robot to the curve at a path time.
func (g *Generator) join(at float64, robot *Robot, limits *robots.Limits) {
	const soon, sameVelocity = 0.5, 0.2
	there := g.curve.at(at)
	spare := max(at-(robot.Time-g.origin), 0)
	g.time, g.joined, g.pace, g.stations = robot.Time, at, 1, g.stations[:0]

	// A robot that is about on the path already is left to close the gap by itself.
	if before := there.position.Sub(there.velocity.Scale(spare)); spare < soon && robot.near(before) {
		g.at = at - spare
		g.leadIn = knot{time: g.at, motion: motion{position: before, velocity: there.velocity, yaw: there.yaw}}
		if v := there.velocity; v.Sub(robot.Velocity).Norm() > sameVelocity && v.Norm() > sameVelocity {
			g.pace = spatial.Clamp(robot.Velocity.Dot(v)/v.Dot(v), 0, 1)
		}
		return
	}
	if distance := there.position.Sub(robot.Position).Norm(); distance >= spare*limits.Speed {
		// A cubic from rest to rest peaks at these multiples of its mean speed and of distance over time squared.
		spare = max(1.5*distance/limits.Speed, math.Sqrt(6*distance/limits.Acceleration), stride)
	}
	g.at = at - spare
	g.leadIn = knot{time: g.at, motion: motion{position: robot.Position, velocity: robot.Velocity, yaw: robot.Yaw}}
}
