package control

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// Limits on an order. A node checks them before it copies a message.
const (
	MaxWaypoints = 100_000
	MaxObstacles = 1000
	// fastestOrder bounds velocities, in m/s and rad/s.
	fastestOrder = 1e3
)

// orderBook is what the planner remembers of orders, besides what the Task does.
type orderBook struct {
	// waiting holds the last motion and the last obstacles that came while there was no measurement.
	waiting [2]func() error
	// obstacles are given again to each new Task.
	obstacles []robots.Obstacle
	// last is the last motion obeyed, without its trajectory, if obeyed is true.
	last   robots.Order
	obeyed bool
	// moving says that a velocity is in force, which came at moved.
	moving bool
	moved  float64
	// unstamped says that a goal has come without a stamp, which is worth only one warning.
	unstamped bool
}

const motionSlot, obstacleSlot = 0, 1

func (b *orderBook) forget() { b.waiting[motionSlot], b.obeyed, b.moving = nil, false, false }

// Refuse shows in the diagnostics why the node has dropped an order, and returns that reason.
func (p *Planner) Refuse(now float64, reason error) error {
	p.advance(now)
	return p.refuse(reason)
}

func (p *Planner) refuse(reason error) error {
	if reason != nil {
		p.faults.explain(orderRefused, reason.Error())
		p.report()
	}
	return reason
}

// ready reports whether the task can take an order now.
func (p *Planner) ready(now float64) bool {
	running := p.advance(now)
	p.heedClock()
	if !running || !p.sighted() {
		return false
	}
	p.situate()
	return true
}

// submit carries an order out now, or as soon as there is a measurement.
func (p *Planner) submit(now float64, slot int, carryOut func() error) error {
	if p.ready(now) {
		return p.refuse(carryOut())
	}
	p.orders.waiting[slot] = carryOut
	return nil
}

func (p *Planner) obeyWaiting() {
	for slot, carryOut := range p.orders.waiting {
		if carryOut != nil {
			p.orders.waiting[slot] = nil
			_ = p.refuse(carryOut()) // its sender has long had an answer
		}
	}
}

// Obey takes an order that is in the odometry's frame and on the robot's clock, or says why not.
// A velocity lasts for command.velocity_timeout.
func (p *Planner) Obey(now float64, order *robots.Order) error {
	if err := checkOrder(order); err != nil {
		return p.Refuse(now, err)
	}
	if p.ready(now) {
		return p.refuse(p.obey(order))
	}
	kept, slot := *order, motionSlot
	kept.Trajectory, kept.Obstacles = slices.Clone(order.Trajectory), slices.Clone(order.Obstacles)
	switch order.Kind {
	case robots.Move:
		return nil // it would be stale, and another will come
	case robots.Avoid:
		slot = obstacleSlot
	}
	p.orders.waiting[slot] = func() error { return p.obey(&kept) }
	return nil
}

func (p *Planner) obey(order *robots.Order) error {
	if err := p.task.Obey(&p.situation, order); err != nil {
		return err
	}
	b := &p.orders
	if order.Kind == robots.Avoid {
		b.obstacles = append(b.obstacles[:0], order.Obstacles...)
		return nil
	}
	b.last, b.obeyed = *order, true
	b.last.Trajectory, b.last.Obstacles = nil, nil
	b.moving, b.moved = order.Kind == robots.Move && (order.Velocity != [3]float64{} || order.YawRate != 0), p.node.elapsed
	return nil
}

func (p *Planner) stopWhenSilent() {
	b := &p.orders
	if b.moving && p.node.since(b.moved) > p.config.Planner.VelocityTimeout {
		p.faults.raise(velocitySilent)
		b.last, b.moving = robots.Order{Kind: robots.Move}, false
		_ = p.refuse(p.obey(&b.last)) // shown in the diagnostics
	}
}

// newTask starts a Task that knows nothing but the obstacles.
func (p *Planner) newTask() {
	p.task = p.config.Model.NewTask(nil)
	if b := &p.orders; len(b.obstacles) > 0 && b.waiting[obstacleSlot] == nil {
		b.waiting[obstacleSlot] = func() error { return p.obey(&robots.Order{Kind: robots.Avoid, Obstacles: b.obstacles}) }
	}
}

// keepGoalIfUnmoved tells a clock that was set back under a flying robot from a simulation that was reset.
func (p *Planner) keepGoalIfUnmoved() {
	const unmoved = 0.2 // m
	last, obeyed, before := p.orders.last, p.orders.obeyed, p.positionAtRestart
	p.orders.forget()
	if !obeyed || last.Kind != robots.GoTo {
		return
	}
	p.orders.waiting[motionSlot] = func() error {
		if before.Sub(p.measurement.Position).Norm() > unmoved {
			return nil
		}
		return p.obey(&last)
	}
}

// GoTo takes a goal, or says why not.
func (p *Planner) GoTo(now float64, message *Goal) error {
	goal := *message
	if !within(farthest, goal.Position[:]...) || !within(largest, goal.Orientation[:]...) {
		return p.Refuse(now, errors.New("a value of the goal is not finite, or is far too large"))
	}
	if goal.Stamp == 0 && !p.orders.unstamped && p.advance(now) {
		p.orders.unstamped = true
		p.faults.explain(stampZero, "a goal")
	}
	return p.submit(now, motionSlot, func() error {
		if err := p.checkFrame(goal.Frame); err != nil {
			return err
		}
		yaw := heading(goal.Orientation, spatial.Quat(p.measurement.Attitude).Yaw())
		return p.obey(&robots.Order{Kind: robots.GoTo, Pose: robots.Pose{Position: goal.Position, Yaw: yaw}})
	})
}

// Follow takes a trajectory, or says why not.
func (p *Planner) Follow(now float64, message *Trajectory) error {
	if err := checkCount(len(message.Points), 1, MaxWaypoints, "trajectory points"); err != nil {
		return p.Refuse(now, err)
	}
	trajectory := Trajectory{message.Stamp, message.Frame, slices.Clone(message.Points)}
	return p.submit(now, motionSlot, func() error {
		order := robots.Order{Kind: robots.Follow, Trajectory: p.waypoints(&trajectory)}
		if err := errors.Join(p.checkFrame(trajectory.Frame), checkOrder(&order)); err != nil {
			return err
		}
		if past := p.began() - order.Trajectory[len(order.Trajectory)-1].Time; past > 1 {
			return fmt.Errorf("the trajectory ended %.3g s ago: stamp it on the odometry's clock, or with zero to start at once", past)
		}
		return p.obey(&order)
	})
}

func (p *Planner) waypoints(trajectory *Trajectory) []robots.Waypoint {
	start, robotNow := trajectory.Stamp, p.began()
	switch {
	case start == 0:
		start = robotNow
	case !p.robot.shared && math.Abs(start-p.node.now) < math.Abs(start-robotNow):
		start += robotNow - p.node.now // stamped on this host, whose clock is not the robot's
	}
	yaw := spatial.Quat(p.measurement.Attitude).Yaw()
	waypoints := make([]robots.Waypoint, len(trajectory.Points))
	for i, point := range trajectory.Points {
		yaw = heading(point.Orientation, yaw)
		waypoints[i] = robots.Waypoint{
			Time: start + point.After, Pose: robots.Pose{Position: point.Position, Yaw: yaw},
			Velocity: point.Velocity, HasVelocity: point.HasVelocity,
		}
	}
	return waypoints
}

// Avoid replaces the obstacles of the last such call, or says why not.
func (p *Planner) Avoid(now float64, frame string, obstacles []robots.Obstacle) error {
	order := robots.Order{Kind: robots.Avoid, Obstacles: obstacles}
	if err := checkOrder(&order); err != nil {
		return p.Refuse(now, err)
	}
	order.Obstacles = slices.Clone(obstacles)
	return p.submit(now, obstacleSlot, func() error {
		if err := p.checkFrame(frame); err != nil {
			return err
		}
		return p.obey(&order)
	})
}

// heading returns the yaw of a quaternion of any length, or otherwise if that is zero.
func heading(q spatial.Quat, otherwise float64) float64 {
	if within(shortestQuaternion, q[:]...) {
		return otherwise
	}
	return q.Normalize().Yaw()
}

func (p *Planner) checkFrame(frame string) error {
	same := func(other string) bool { return strings.TrimPrefix(frame, "/") == strings.TrimPrefix(other, "/") }
	if frame == "" || p.Frame() == "" || same(p.Frame()) || slices.ContainsFunc(p.config.Planner.SameFrames, same) {
		return nil
	}
	return fmt.Errorf("it is in frame %.80q and the odometry in %.80q: transform it, or add the frame to command.same_frames if the two coincide", frame, p.Frame())
}
