package quadruped

import (
	"errors"
	"math"
	"sort"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// What the robot aims at.
const (
	stayHere       = iota // no order has come: the goal is where it stood up
	reachGoal             // a pose, or the last of a trajectory
	followVelocity        // cmd_vel
)

const (
	// steeringGain turns an error in position or heading into a rate, 1/s.
	steeringGain = 2.0
	// A robot at its goal sets off again when it is this many times further than the tolerances.
	hysteresis                      = 2.5
	positionTolerance, yawTolerance = 0.02, 0.025
)

// Obey implements robots.Task.
func (t *task) Obey(s *robots.Situation, order *robots.Order) error {
	if err := t.orderPosture(s, order); err != nil {
		return err
	}
	switch order.Kind {
	case robots.GoTo:
		t.aimAt(order.Pose, nil)
	case robots.Follow:
		t.aimAt(order.Trajectory[len(order.Trajectory)-1].Pose, order.Trajectory)
	case robots.Move:
		const fast = 1e3 // far beyond the limits, and far from overflow
		t.aim, t.path = followVelocity, t.path[:0]
		t.ordered = twist{spatial.Vec{within(order.Velocity[0], fast), within(order.Velocity[1], fast)}, order.YawRate}
	case robots.Rise:
	case robots.Settle:
		t.aim, t.path = stayHere, t.path[:0]
	case robots.Avoid:
		t.around.ordered = append(t.around.ordered[:0], order.Obstacles...)
		t.reserve()
	default:
		return errors.New("a quadruped does not know this kind of order")
	}
	return nil
}

// orderPosture has the robot stand for any order that needs it to.
func (t *task) orderPosture(s *robots.Situation, order *robots.Order) error {
	moves := order.Kind == robots.GoTo || order.Kind == robots.Follow || order.Kind == robots.Move && (order.Velocity != [3]float64{} || order.YawRate != 0)
	switch {
	case moves && t.wanted == fallen:
		return errors.New("the robot has fallen: make room or set it upright, and call take_off")
	case moves || order.Kind == robots.Rise:
		t.wanted, t.asked = upright, true
		if order.Kind == robots.Rise && s != nil {
			t.rightIfNeeded(s.Measurement)
		}
	case order.Kind == robots.Settle && t.wanted != fallen:
		t.wanted, t.asked = lying, true
	}
	return nil
}

func (t *task) aimAt(goal robots.Pose, path []robots.Waypoint) {
	t.arrived = t.arrived && t.aim == reachGoal && path == nil && goal == t.Goal()
	t.aim, t.goal, t.goalYaw = reachGoal, goal.Position, spatial.WrapAngle(goal.Yaw)
	t.path = append(t.path[:0], path...)
}

// Goal implements robots.Task.
func (t *task) Goal() robots.Pose { return robots.Pose{Position: t.goal, Yaw: t.goalYaw} }

// steer returns the twist that the orders ask for now, within the limits.
func (t *task) steer(now float64, here robots.Pose) twist {
	if t.aim == followVelocity {
		t.goal, t.goalYaw = here.Position, here.Yaw
		return t.limit(t.ordered)
	}
	goal, along, underWay := t.waypoint(now)
	offset, angle := level(spatial.Vec(goal.Position).Sub(here.Position)), spatial.WrapAngle(goal.Yaw-here.Yaw)
	offset = spatial.Vec{within(offset[0], 1e9), within(offset[1], 1e9)}
	miss := max(offset.Norm()/positionTolerance, math.Abs(angle)/yawTolerance)
	if t.arrived = !underWay && (miss < 1 || t.arrived && miss < hysteresis); t.arrived {
		return twist{}
	}
	v := along.velocity.Add(t.closing(offset))
	return t.limit(twist{turn(v, -here.Yaw), along.yawRate + steeringGain*angle})
}

// closing is the velocity that takes up an offset.
func (t *task) closing(offset spatial.Vec) spatial.Vec {
	return offset.Scale(steeringGain).Limit(math.Sqrt(t.robot.Limits.Acceleration * offset.Norm()))
}

// waypoint returns the pose to be at now and its rate in the world frame, and whether that pose still moves.
func (t *task) waypoint(now float64) (robots.Pose, twist, bool) {
	i := sort.Search(len(t.path), func(i int) bool { return t.path[i].Time > now })
	switch i {
	case len(t.path):
		return t.Goal(), twist{}, false
	case 0:
		return t.path[0].Pose, twist{}, false
	}
	from, to := &t.path[i-1], &t.path[i]
	span, angle := to.Time-from.Time, spatial.WrapAngle(to.Yaw-from.Yaw)
	share := (now - from.Time) / span
	v := spatial.Vec(to.Position).Sub(from.Position).Scale(1 / span)
	if from.HasVelocity && to.HasVelocity {
		v = spatial.Mix(from.Velocity, to.Velocity, share)
	}
	pose := robots.Pose{Position: spatial.Mix(from.Position, to.Position, share), Yaw: from.Yaw + share*angle}
	return pose, twist{level(v), angle / span}, true
}

// limit keeps a twist's direction, and brings it within the limits and the gait's longest stride.
func (t *task) limit(wish twist) twist {
	r := t.robot
	if r.easy.period == 0 {
		return twist{}
	}
	v := spatial.Vec{within(wish.velocity[0], 1e9), within(wish.velocity[1], 1e9)}.Limit(r.Limits.Speed)
	if t.report.wary > 0 {
		v = v.Limit(warySpeed * r.briskSpeed())
	}
	yawRate := within(wish.yawRate, r.Limits.YawRate)
	excess := max(1, r.sweep(twist{v, yawRate})/r.topSweep(), math.Abs(v[1])/r.topSideways())
	return twist{v.Scale(1 / excess), yawRate / excess}
}

// pathLimits keep a share of the stride to the side for turning and for corrections.
func (r *robot) pathLimits() *robots.Limits {
	const sidewaysShare = 0.75
	limits := &robots.Limits{Speed: r.Limits.Speed, Acceleration: r.Limits.Acceleration}
	if r.easy.period > 0 {
		limits.Speed = min(limits.Speed, r.topSweep())
		limits.SidewaysSpeed = min(limits.Speed, sidewaysShare*r.topSideways())
	}
	return limits
}
