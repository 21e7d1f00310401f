package quadruped

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// detour leads the robot round obstacles, head first, when its straight way is not free.
type detour struct {
	search *search
	// searched is when the last search began.
	searched float64

	active bool
	// target is where the route is to lead. If the way is not open, the route ends short of it.
	target spatial.Vec
	route  []spatial.Vec
	open   bool
	// course is the direction in which the robot last made for the route.
	course spatial.Vec
	watch  watch
}

func newDetour() detour {
	const longestRoute = searchSide * searchSide / 4 // its bends cannot lie closer
	return detour{search: &search{open: make(frontier, 0, searchSide*searchSide)}, route: make([]spatial.Vec, 0, longestRoute)}
}

func (d *detour) end() {
	d.active, d.route, d.search.running, d.watch = false, d.route[:0], false, watch{}
}

// lookAhead is how far ahead the robot checks its straight way, and aims along a route.
func (r *robot) lookAhead() float64 { return r.searchReach() / 2 }

// avoid returns the twist to follow in place of the one that the orders ask for.
func (t *task) avoid(s *robots.Situation, pose robots.Pose, wish twist) twist {
	r, here := t.robot, t.robot.outline.placeOf(pose)
	speed := max(wish.velocity.Norm(), t.twist.velocity.Norm())
	stop := speed * (reactionTime + speed/(2*brakingShare*t.limits().Acceleration))
	t.around.near = t.listedWithin(t.around.near, here.at, max(r.lookAhead(), stop)+2*r.roomy())
	t.around.sensed = s.Distances
	if t.aim == followVelocity || t.arrived || r.easy.period == 0 {
		t.detour.end()
	}
	if len(t.around.near) == 0 && len(s.Distances.Values) == 0 && !t.detour.active {
		return wish
	}
	if t.aim == followVelocity || t.arrived || r.easy.period == 0 {
		motion := t.keepClear(here, wish, false)
		t.hindered = r.sweep(motion) < r.sweep(wish)/2
		return motion
	}
	return t.keepClear(here, t.goRound(s.Time, here, wish), true)
}

// goRound returns the wish while the straight way is free, and else the twist of a detour.
func (t *task) goRound(now float64, here place, wish twist) twist {
	r, d := t.robot, &t.detour
	pose, along, underWay := t.waypoint(now)
	goal, top := r.outline.placeOf(pose), r.Limits.Speed
	free := t.straightIsFree(here, goal)
	if underWay {
		const catchingUp, slowest = 1.5, 0.25 // times the trajectory's speed, brisk speeds
		top = min(top, max(catchingUp*along.velocity.Norm(), slowest*r.briskSpeed()))
		if beyond, barred := t.beyondObstacle(goal, along.velocity); barred {
			goal.at, free = beyond, false
		}
	} else if free && !d.active && r.unseen(here, goal) && t.around.sensesAny() {
		free = false
	}
	// A detour goes on to the end, so that the robot looks where it walks. A trajectory's reference keeps ahead of it.
	distance := goal.at.Sub(here.at).Norm()
	rejoins := underWay && distance < r.standOff() && math.Abs(here.bearing(goal.at)) < view
	if free && (!d.active || distance < r.roomy() || rejoins) {
		d.end()
		return wish
	}
	if !d.active || goal.at.Sub(d.target).Norm() > 2*r.roomy() {
		d.end()
		d.active, d.course, d.searched = true, turn(spatial.Vec{1}, here.yaw), math.Inf(-1)
	}
	d.target = goal.at
	t.findRoute(now, here)
	switch {
	case len(d.route) == 0:
		return wish
	case underWay:
		d.watch = watch{}
	case t.stuck(now, here, goal):
		return twist{}
	}
	return t.followRoute(here, goal, top)
}

// straightIsFree says that the robot can turn to a goal's heading where it is, and walk straight toward it.
func (t *task) straightIsFree(here, goal place) bool {
	r, o := t.robot, &t.robot.outline
	floor := min(r.Obstacles.Margin, t.around.gap(o, here)) - grazing*o.radius
	turning := twist{yawRate: spatial.WrapAngle(goal.yaw - here.yaw)}
	walking := twist{velocity: turn(goal.at.Sub(here.at).Limit(r.lookAhead()), -goal.yaw)}
	return t.around.freeTime(o, here, turning, 1, floor) == 1 && t.around.freeTime(o, place{here.at, goal.yaw}, walking, 1, floor) == 1
}

// beyondObstacle says whether a trajectory is about to lead into an obstacle, and where it would come out if it
// went straight on. The task is given too little of the trajectory to know better.
func (t *task) beyondObstacle(reference place, velocity spatial.Vec) (beyond spatial.Vec, barred bool) {
	const soon = 0.7 // s
	r, o, speed := t.robot, &t.robot.outline, velocity.Norm()
	ahead := twist{velocity: turn(velocity, -reference.yaw)}
	floor := r.Obstacles.Margin - grazing*o.radius
	free := t.around.freeTime(o, reference, ahead, soon, floor)
	if speed < 1e-6 || free == soon {
		return beyond, false
	}
	for far := free*speed + r.cellSize(); far < r.searchReach(); far += r.cellSize() {
		if p := reference.after(ahead, far/speed); t.around.gap(o, p) > r.Obstacles.Margin+o.radius/2 {
			return p.at, true
		}
	}
	return beyond, false
}

// findRoute keeps a search going, and takes up its result.
func (t *task) findRoute(now float64, here place) {
	const period = 0.2 // s
	r, d := t.robot, &t.detour
	if !d.search.running && math.Abs(now-d.searched) >= period {
		d.searched = now
		d.search.listed = t.listedWithin(d.search.listed, here.at, math.Sqrt2*r.searchReach()+r.roomy())
		d.search.begin(r, here.at, d.target, d.course)
		d.search.doubtful = t.doubtful(d.target)
	}
	if !d.search.running {
		return
	}
	if ended, open := d.search.advance(r, &t.around); ended {
		d.route, d.open = d.search.route(d.route), open
	}
}

// followRoute returns the twist that leads along the route, at up to a speed.
func (t *task) followRoute(here, goal place, top float64) twist {
	const widest = 1.0                // rad from its course, beyond which the robot only turns
	const edging, backing = 0.15, 0.3 // shares of the speed
	r, d := t.robot, &t.detour
	aim, left := t.aimOnRoute(here)
	if left < r.roomy() {
		angle := spatial.WrapAngle(goal.yaw - here.yaw)
		if d.open {
			aim = goal.at
		} else if goal.at.Sub(here.at).Norm() > r.roomy() {
			angle = here.bearing(goal.at) // to see the way open
		}
		return t.limit(twist{turn(t.closing(aim.Sub(here.at)).Limit(top), -here.yaw), steeringGain * angle})
	}
	offset := aim.Sub(here.at)
	d.course = offset.Scale(1 / max(offset.Norm(), 1e-9))
	angle := here.bearing(aim)
	share := max(1-math.Abs(angle)/widest, 0)
	if t.shouldLook(here, goal) {
		angle = here.bearing(goal.at)
		share = backing * spatial.Clamp(2-2*math.Abs(angle)/view, 0, 1)
	}
	// Where there is no room to turn first, it edges sideways or backs out.
	if room, _ := t.around.nearest(here.at); room < r.roomy() {
		if share = max(share, edging); math.Abs(angle) > 0.6*math.Pi {
			angle, share = spatial.WrapAngle(angle+math.Pi), backing
		}
	}
	speed := min(share*top, t.closing(spatial.Vec{left}).Norm())
	return t.limit(twist{turn(d.course, -here.yaw).Scale(speed), steeringGain * angle})
}

// aimOnRoute returns a point ahead on the route, which is further where there is room to cut corners, and the length that is left.
func (t *task) aimOnRoute(here place) (aim spatial.Vec, left float64) {
	r, route := t.robot, t.detour.route
	nearest, least := 0, math.Inf(1)
	for i, point := range route {
		if offset := point.Sub(here.at); offset.Dot(offset) < least {
			nearest, least = i, offset.Dot(offset)
		}
	}
	route = route[nearest:]
	last := len(route) - 1
	left = max(float64(last)*r.cellSize(), route[last].Sub(here.at).Norm())
	shortest := int(math.Ceil(r.outline.turningRadius() / r.cellSize()))
	disc := outline{radius: r.outline.radius}
	room := min(r.Obstacles.Margin+r.outline.halfLength, t.around.gap(&disc, here)-grazing*disc.radius)
	if t.detour.search.standsOff(r, here.at) {
		return route[min(shortest, last)], left
	}
	for ahead := searchCells / 2; ahead > shortest && room > r.Obstacles.Margin+disc.radius/2; ahead = ahead * 3 / 4 {
		if aim = route[min(ahead, last)]; t.around.freeTime(&disc, place{at: here.at}, twist{velocity: aim.Sub(here.at)}, 1, room) == 1 {
			return aim, left
		}
	}
	return route[min(shortest, last)], left
}
