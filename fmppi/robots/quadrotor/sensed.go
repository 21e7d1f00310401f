package quadrotor

import (
	"math"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// sensed is what a task remembers of the distance field.
type sensed struct {
	// place is where the robot was at the last solve, and distance what the field then read there.
	place    spatial.Vec
	distance float64
	// depth is how far the obstacles give way to a robot that they have come upon.
	depth float64
	// lift is how far the robot may still be too near the ground that it has taken off from.
	lift float64
	// height is the robot's when its way was last clear.
	height float64
}

// sight asks for a field that holds the longest plan.
func (r *robot) sight() *robots.Sight {
	const planTime, leastReach = 1.75, 7.0
	return &robots.Sight{Radius: r.radius, Reach: max(planTime*r.Limits.Speed, leastReach), Range: r.berth() + tightening}
}

func sensedDistance(field *expr.Grid, place spatial.Vec) float64 {
	if len(field.Values) == 0 {
		return math.Inf(1)
	}
	distance, _ := field.At(place)
	return distance
}

// offerField puts the distance field in the request, with the allowances that a robot needs which is already too near.
func (t *task) offerField(s *robots.Situation, here *body, request *fmppi.Request) {
	world, memory := &s.Distances, &t.sensed
	request.Grids = append(request.Grids[:0], *world)
	request.Grids[0].Origin = spatial.Vec(world.Origin).Sub(here.position)

	if t.landed || !s.Tracking {
		memory.lift = t.berth()
	}
	if !t.landed && here.position[2] >= t.clearHeight {
		memory.lift = min(memory.lift, t.liftOffGround(world, here.position))
	}
	floor := t.floor(world, here)
	for _, row := range request.Params {
		row[stepFloor] = noFloor
		if wanted := spatial.Vec(row[wantedPosition:]); math.Hypot(wanted[0], wanted[1]) < floorRadius {
			row[stepFloor] = floor
		}
	}

	// Only an obstacle that came upon the robot gives way. One that gave way to every nudge could be crept through.
	place := here.position.Add(spatial.Vec{2: max(floor, 0)})
	distance := min(sensedDistance(world, place), t.berth())
	came := max(memory.distance-sensedDistance(world, memory.place), 0)
	if !s.Tracking || distance < t.radius/2 {
		came = math.Inf(1)
	}
	memory.place, memory.distance, memory.depth = place, distance, min(memory.depth+came, max(t.radius+t.Obstacles.Margin-distance, 0))
	lowest := t.lowest(s, here)
	for _, row := range request.Params {
		row[stepDepth], row[stepLowest] = memory.depth, lowest
	}
}

// lowest returns the height, relative to the robot's, that counts as an obstacle to a detour. The ground may be out of
// the sensor's view or of the field, and a plan would then dive into it to pass under what it has seen.
func (t *task) lowest(s *robots.Situation, here *body) float64 {
	const dip = 0.45 // m
	aimed := t.target(&t.guide, s.Time+s.Times[len(s.Times)-1])
	if sinking := (aimed.free || aimed.freeHeight) && aimed.velocity[2] < 0; sinking || t.crowding == 0 || t.landed || !s.Tracking {
		t.sensed.height = here.position[2]
		return noFloor
	}
	if !aimed.free {
		t.sensed.height = min(t.sensed.height, aimed.position[2], t.goal.Position[2])
	}
	return min(t.sensed.height-here.position[2]-dip-t.Obstacles.Barrier, 0) - t.Obstacles.Margin
}

// A robot that is meant to be by the ground counts as no lower than a floor, while its guide is within floorRadius of it.
const noFloor, floorRadius = -1e6, 1.0

// floor returns that height, relative to the robot's. It lets the robot take off, land, and hover low.
func (t *task) floor(field *expr.Grid, here *body) float64 {
	lift := t.sensed.lift
	toGoal := spatial.Vec(t.goal.Position).Sub(here.position)
	switch {
	case t.mode == descend, t.mode == move && t.ordered[2] < -math.Hypot(t.ordered[0], t.ordered[1]):
		// It lands on whatever is below.
		return t.berth() + tightening
	case t.mode != follow && t.mode != move && math.Hypot(toGoal[0], toGoal[1]) < floorRadius && toGoal[2] < t.radius:
		if atGoal := t.liftOffGround(field, t.goal.Position); atGoal > 0 {
			return max(min(toGoal[2]+atGoal, t.berth()+tightening), lift)
		}
	}
	if lift > 0 {
		return lift
	}
	return noFloor
}

// liftOffGround returns how far a place must rise to be clear of a surface below it, or 0 if rising does not help.
func (t *task) liftOffGround(field *expr.Grid, place spatial.Vec) float64 {
	distance := sensedDistance(field, place)
	if lift := t.berth() - distance; lift > 0 && sensedDistance(field, place.Add(spatial.Vec{2: lift})) > distance+lift/2 {
		return lift
	}
	return 0
}
