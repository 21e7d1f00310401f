package quadrotor

import (
	"math"
	"slices"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// maxNear bounds the obstacles that one solve sees.
const maxNear = 32

// listObstacles puts the obstacles that a plan could reach in the request.
func (t *task) listObstacles(near *nearestObstacles, s *robots.Situation, here *body, request *fmppi.Request) {
	speed := 2 * max(t.bounds.speed, here.velocity.Norm()) // detours are faster than the guide
	keepOut := t.radius + t.Obstacles.Margin
	lookAhead := speed*s.Times[len(s.Times)-1] + keepOut + t.Obstacles.Barrier
	near.consider(t.robot.obstacles, here.position, lookAhead)
	near.consider(t.obstacles, here.position, lookAhead)

	// Only an obstacle that came upon the robot gives way. One that gave way to every nudge could be crept through.
	inside := near.count > 0 && near.distances[0] < keepOut
	deepInside := inside && near.distances[0] < t.radius/2
	t.wasClear = (t.wasClear || !inside) && s.Tracking && !deepInside
	if t.wasClear {
		keepOut = math.Inf(-1)
	}
	request.Obstacles = near.appendTo(request.Obstacles[:0], here.position, t.radius, keepOut)
}

// nearestObstacles keeps the nearest obstacles, in order.
type nearestObstacles struct {
	count     int
	obstacles [maxNear]robots.Obstacle
	distances [maxNear]float64
}

func (n *nearestObstacles) consider(obstacles []robots.Obstacle, here spatial.Vec, reach float64) {
	for _, obstacle := range obstacles {
		distance := distanceTo(obstacle, here)
		rank, _ := slices.BinarySearch(n.distances[:n.count], distance)
		if !(distance < reach) || rank == maxNear {
			continue
		}
		n.count = min(n.count+1, maxNear)
		copy(n.obstacles[rank+1:n.count], n.obstacles[rank:])
		copy(n.distances[rank+1:n.count], n.distances[rank:])
		n.obstacles[rank], n.distances[rank] = obstacle, distance
	}
}

func distanceTo(o robots.Obstacle, place spatial.Vec) float64 {
	return spatial.FromSegment([2]float64(place[:]), o.From, o.To).Norm() - o.Radius
}

// distance returns how far a place is from the nearest of them.
func (n *nearestObstacles) distance(place spatial.Vec) float64 {
	nearest := math.Inf(1)
	for _, o := range n.obstacles[:n.count] {
		nearest = min(nearest, distanceTo(o, place))
	}
	return nearest
}

// appendTo appends the obstacles as a solve takes them, relative to origin. Those within yielding of it give way.
func (n *nearestObstacles) appendTo(numbers []float64, origin spatial.Vec, robotRadius, yielding float64) []float64 {
	for i, o := range n.obstacles[:n.count] {
		x, y := o.To[0]-o.From[0], o.To[1]-o.From[1]
		squared := math.Max(x*x+y*y, 1e-12)
		numbers = append(numbers, o.From[0]-origin[0], o.From[1]-origin[1], x, y, x/squared, y/squared, o.Radius+robotRadius,
			max(yielding-n.distances[i], 0))
	}
	return numbers
}
