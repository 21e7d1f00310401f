//go:build ros

package nodes

import (
	"errors"
	"fmt"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/loop/orders"
	"github.com/fmppi/fmppi/internal/msg"
	"github.com/fmppi/fmppi/nodes/internal/ros"
)

// takeOrders connects the topics and services by which users command the robot. The planner puts the
// reason for a refusal in its diagnostics, so the errors of topics need no more handling.
func (n *plannerNode) takeOrders() {
	var goal orders.Goal
	ros.Subscribe(n.Control, "command/pose", reliable, func(m *msg.PoseStamped) {
		readGoal(&goal, m)
		_ = n.planner.Orders.GoTo(n.Now(), &goal)
	})
	n.takeTrajectories()
	n.takeVelocities()
	n.takeObstacles()
	n.serveOrder("take_off", robots.Rise)
	n.serveOrder("land", robots.Settle)
}

var (
	errNoTransform      = errors.New("command/trajectory has a point without a transform")
	errTooManyPoints    = fmt.Errorf("command/trajectory has more than %d points", orders.MaxWaypoints)
	errTooManyObstacles = fmt.Errorf("there are more than %d obstacles", orders.MaxObstacles)
)

func (n *plannerNode) takeTrajectories() {
	var trajectory orders.Trajectory
	ros.Subscribe(n.Control, "command/trajectory", reliable, func(m *msg.Trajectory) {
		switch {
		case len(m.Points) > orders.MaxWaypoints:
			_ = n.planner.Orders.Refuse(n.Now(), errTooManyPoints)
		case !readTrajectory(&trajectory, m):
			_ = n.planner.Orders.Refuse(n.Now(), errNoTransform)
		default:
			_ = n.planner.Orders.Follow(n.Now(), &trajectory)
		}
	})
}

func (n *plannerNode) takeVelocities() {
	order := robots.Order{Kind: robots.Move}
	move := func(m *msg.Twist) {
		order.Velocity, order.YawRate = m.Linear.Array(), m.Angular.Z
		_ = n.planner.Orders.Obey(n.Now(), &order)
	}
	if n.settings.StampedVelocity {
		ros.Subscribe(n.Control, "cmd_vel", newest, func(m *msg.TwistStamped) { move(&m.Twist) })
	} else {
		ros.Subscribe(n.Control, "cmd_vel", newest, move)
	}
}

func (n *plannerNode) takeObstacles() {
	var obstacles []robots.Obstacle
	avoid := func(m *msg.Obstacles) {
		if len(m.Obstacles) > orders.MaxObstacles {
			_ = n.planner.Orders.Refuse(n.Now(), errTooManyObstacles)
			return
		}
		obstacles = readObstacles(obstacles, m)
		_ = n.planner.Orders.Avoid(n.Now(), m.Header.FrameID, obstacles)
	}
	ros.Subscribe(n.Control, "feedback/obstacles", latched, avoid)
	ros.Subscribe(n.Control, "obstacles", reliable, avoid)
}

// keepObstacles has the feedback node latch the last obstacles. A restarted planner resumes its goal,
// and would otherwise fly there through those that were sent only once.
func (n *feedbackNode) keepObstacles() {
	kept := ros.Advertise[msg.Obstacles](n.Node, "feedback/obstacles", latched)
	ros.Subscribe(n.Admin, "obstacles", reliable, func(m *msg.Obstacles) {
		if len(m.Obstacles) <= orders.MaxObstacles {
			kept.Message = *m
			n.Report(kept.Publish())
		}
	})
}

func (n *plannerNode) serveOrder(name string, kind robots.OrderKind) {
	n.Trigger(name, func() (string, error) {
		return "accepted", n.Call(func() error { return n.planner.Orders.Obey(n.Now(), &robots.Order{Kind: kind}) })
	})
}
