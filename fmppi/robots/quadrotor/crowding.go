package quadrotor

import (
	"math"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// Crowding rises to 1 within crowdingRise of an obstacle coming into the guide's way, and takes crowdingFall to go, s.
// It frees the plan from the guide, which knows nothing of obstacles, and asks only for progress.
const crowdingRise, crowdingFall = 0.2, 1.0

// These scale the weights of a crowded plan. That on the heading grows, so that a swerve does not turn a camera away.
const positionSlack, climbSlack, progressSlack, barrierSlack, headingStrictness = 0.04, 0.3, 0.1, 0.2, 10.0

// crowded is 1 in the open, and tends to factor with the crowding.
func crowded(crowding expr.Scalar, factor float64) expr.Scalar {
	return expr.Exp(crowding.Scale(math.Log(factor)))
}

// crowdingAt returns a step's crowding and headroom. They are constants, which cost nothing, where the plan is never freed.
func (r *robot) crowdingAt(s fmppi.Stage) (crowding, headroom expr.Scalar) {
	if r.Cost.Progress == 0 {
		return crowding, headroom
	}
	return s.Params[stepCrowding], s.Params[stepHeadroom]
}

// freedom is the crowding, unless no cost on progress would take the guide's place.
func (t *task) freedom() float64 {
	if t.Cost.Progress == 0 {
		return 0
	}
	return t.crowding
}

// keepPace drags the velocity of a crowded guide toward the robot's, so that one which must brake is not leant into the obstacle.
func (t *task) keepPace(here *body) {
	const mostOffset = 1.0 // m/s
	if freedom := t.freedom(); freedom > 0 {
		t.guide.velocity = here.velocity.Add(t.guide.velocity.Sub(here.velocity).Limit(mostOffset / freedom))
	}
}

// heightAlone is left unexplored unless a field may show a way over or under.
var heightAlone = []int{position + 2}

// avoid tells a request of the obstacles. Its parameters must describe the guide's preview.
func (t *task) avoid(s *robots.Situation, here *body, request *fmppi.Request, elapsed float64) {
	var near nearestObstacles
	t.listObstacles(&near, s, here, request)
	t.offerField(s, here, request)

	change := -elapsed / crowdingFall
	if t.obstructed(&near, request, here.position) {
		change = elapsed / crowdingRise
	}
	t.crowding = spatial.Clamp(t.crowding+change, 0, 1)
	headroom := t.freedom()
	if request.Unexplored = nil; len(s.Distances.Values) == 0 || t.crowding == 0 {
		headroom, request.Unexplored = 0, heightAlone
	}
	for _, row := range request.Params {
		row[stepCrowding], row[stepHeadroom] = t.freedom(), headroom
	}
	t.placeBeacon(request.Params[len(request.Params)-1], s, here)

	if t.mode != reach || t.Obstacles.Patience == 0 || !s.Tracking || t.landed {
		t.sidestep = sidestep{}
		return
	}
	patience := t.Obstacles.Patience
	if t.crowding == 0 {
		patience = math.Inf(1) // something else holds the robot back
	}
	t.sidestep.watch(here.position, t.goal.Position, s.Time, patience, t.bounds.speed)
}

// obstructed reports whether the guide's preview comes within the barrier of an obstacle.
func (t *task) obstructed(near *nearestObstacles, request *fmppi.Request, origin spatial.Vec) bool {
	field, rows := &request.Grids[0], request.Params
	if near.count == 0 && len(field.Values) == 0 {
		return false
	}
	const checksPerStep = 4
	for step, row := range rows[1:] {
		for check := range checksPerStep {
			place := spatial.Mix(spatial.Vec(row[wantedPosition:]), spatial.Vec(rows[step][wantedPosition:]), float64(check)/checksPerStep)
			place[2] = max(place[2], row[stepFloor])
			if near.distance(place.Add(origin)) < t.berth() || sensedDistance(field, place) < t.berth() {
				return true
			}
		}
	}
	return false
}

// placeBeacon puts the point toward which progress counts beyond the preview's end. A far one makes it cheap to pass
// to one side.
func (t *task) placeBeacon(last []float64, s *robots.Situation, here *body) {
	const lead = 2.5 // s
	end := spatial.Vec(last[wantedPosition:])
	beyond := spatial.Vec(last[wantedVelocity:]).Scale(lead)
	switch t.mode {
	case reach:
		aimed := t.target(&t.guide, s.Time+last[stepTime])
		beyond = beyond.Limit(aimed.position.Sub(here.position).Sub(end).Norm())
	case follow:
		beyond = spatial.Vec{}
	}
	beacon := end.Add(beyond)
	copy(last[stepBeacon:], beacon[:])
}
