package quadruped

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// watch tells when a detour gets the robot no further.
type watch struct {
	started bool
	goal    place
	// The robot has been about at this place since that time.
	place place
	since float64
	// nearest is how near it has been to the goal, and walked how far it has gone since.
	nearest, walked float64
	// blocked says that it has stopped. shortfall is the most by which a route has ended short of the goal since.
	blocked   bool
	shortfall float64
}

func (p place) near(other place, distance, angle float64) bool {
	return p.at.Sub(other.at).Norm() < distance && math.Abs(spatial.WrapAngle(p.yaw-other.yaw)) < angle
}

// stuck says that the robot should stand and wait: for another goal, or for the way to open.
func (t *task) stuck(now float64, here, goal place) bool {
	const patience, turned, longestWay = 2.0, 0.3, 6 // s, rad, reaches of the search
	r, d, w := t.robot, &t.detour, &t.detour.watch
	step, distance, shortfall := r.outline.radius/2, goal.at.Sub(here.at).Norm(), 0.0
	if !d.open {
		shortfall = goal.at.Sub(d.route[len(d.route)-1]).Norm()
	}
	opened := w.blocked && (shortfall < w.shortfall-3*step || d.open && w.shortfall > 0)
	if !w.started || opened || !goal.near(w.goal, step, turned) {
		*w = watch{started: true, goal: goal, place: here, since: now, nearest: distance}
	}
	if w.blocked {
		w.shortfall = max(w.shortfall, shortfall)
		return true
	}
	// Beside a goal that it cannot reach, moving about is no progress.
	if beside := !d.open && distance < shortfall+r.roomy(); !beside && !here.near(w.place, step, turned) {
		w.place, w.since, w.walked = here, now, w.walked+step
	}
	if distance < w.nearest-step {
		w.nearest, w.since, w.walked = distance, now, 0
	}
	// A slow robot needs longer to show progress.
	l := t.limits()
	wait := patience + 4*step/l.Speed + math.Sqrt(2*step/l.Acceleration) + turned/l.YawRate
	w.blocked = math.Abs(now-w.since) > wait || w.walked > longestWay*r.searchReach()
	return w.blocked
}

// Notices implements robots.Notifier.
func (t *task) Notices() []robots.Notice {
	switch {
	case t.detour.watch.blocked:
		t.notices[0] = robots.Notice{Kind: robots.LimitBinds, Subject: "an obstacle that blocks the way to the goal"}
	case t.approach.barred:
		t.notices[0] = robots.Notice{Kind: robots.LimitBinds, Subject: "an edge of jump.boxes that is too high, is not faced or has no room to land"}
	case t.hindered:
		t.notices[0] = robots.Notice{Kind: robots.LimitBinds, Subject: "an obstacle in the way of cmd_vel"}
	default:
		return nil
	}
	return t.notices[:]
}
