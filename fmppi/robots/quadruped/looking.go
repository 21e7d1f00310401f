package quadruped

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

// The field tells nothing of places that no sensor has shown. These rules have a robot whose sensor faces forward
// see a place before it walks there.

// view is how far to each side such a sensor is sure to see, rad.
const view = 0.5

// standOff is the distance from which it sees an obstacle well.
func (r *robot) standOff() float64 { return 2 * r.roomy() }

// unseen says that the straight way to a goal is long, and out of view.
func (r *robot) unseen(here, goal place) bool {
	off := max(math.Abs(here.bearing(goal.at)), math.Abs(place{here.at, goal.yaw}.bearing(goal.at)))
	return goal.at.Sub(here.at).Norm() > r.standOff() && off > view
}

// doubtful says that a goal is so close to a sensed surface that it may be inside the obstacle, or touch its far side.
func (t *task) doubtful(goal spatial.Vec) bool {
	room, _ := t.around.fromSensed(goal)
	return room < t.robot.standOff()
}

// shouldLook says that a doubtful goal would be in sight, were the robot to face it.
func (t *task) shouldLook(here, goal place) bool {
	r, offset := t.robot, goal.at.Sub(here.at)
	return t.doubtful(goal.at) && offset.Norm() < 2*r.standOff() && math.Abs(here.bearing(goal.at)) > view/2 &&
		t.around.freeTime(&outline{radius: r.cellSize()}, place{at: here.at}, twist{velocity: offset}, 1, 0) == 1
}
