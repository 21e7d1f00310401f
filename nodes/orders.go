//go:build ros

package nodes

import (
	"errors"
	"fmt"
	"time"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/loop/orders"
	"github.com/fmppi/fmppi/internal/msg"
	"github.com/fmppi/fmppi/nodes/internal/ros"
)

// takeOrders connects the topics and services by which users command the robot. The manager of orders shows the
// reason for each refusal, so the errors of topics need no more handling.
func (n *plannerNode) takeOrders() {
	n.planner.Orders.OnRefusal = n.diagnostics.refused
	n.sequence.turned = time.Now()
	n.takeGoals()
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

func (n *plannerNode) takeGoals() {
	var goal orders.Goal
	ros.Subscribe(n.Control, "command/pose", fromUsers, func(m *msg.PoseStamped) {
		readGoal(&goal, m)
		if delivery := n.Control.Delivery; delivery.Stored {
			stored := goal
			n.obeyStored(delivery.Sent, func() { _ = n.planner.Orders.GoTo(n.Now(), &stored) })
			return
		}
		_ = n.planner.Orders.GoTo(n.Now(), &goal)
	})
	n.Advise("command/pose", "geometry_msgs/msg/Pose", "wrap the pose in a PoseStamped, whose header may stay empty")
}

// takeTrajectories reads them on the admin loop, since a long one takes longer to read than a solve may.
func (n *plannerNode) takeTrajectories() {
	var trajectory orders.Trajectory
	var checked orders.CheckedTrajectory
	var err error
	var read time.Time
	follow := func() error {
		delivery := n.Admin.Delivery
		switch {
		case err != nil:
			_ = n.planner.Orders.Refuse(n.Now(), err)
		case delivery.Stored:
			stored := checked
			checked = orders.CheckedTrajectory{}
			n.obeyStored(delivery.Sent, func() { _ = n.planner.Orders.FollowChecked(n.Now(), &stored) })
		default:
			n.obeyIfNewest(delivery.Taken, read, func() { _ = n.planner.Orders.FollowChecked(n.Now(), &checked) })
		}
		return nil
	}
	ros.Subscribe(n.Admin, "command/trajectory", trajectories, func(m *msg.Trajectory) {
		switch {
		case len(m.Points) > orders.MaxWaypoints:
			err = errTooManyPoints
		case !readTrajectory(&trajectory, m):
			err = errNoTransform
		default:
			err = checked.Check(&trajectory, n.config.Model.Limits == nil)
		}
		read = time.Now()
		n.Report(n.Call(follow))
	})
}

func (n *plannerNode) takeVelocities() {
	move := func(frame string, m *msg.Twist) {
		_ = n.planner.Orders.Move(n.Now(), frame, m.Linear.Array(), m.Angular.Z)
	}
	if n.settings.StampedVelocity {
		ros.Subscribe(n.Control, "cmd_vel", newest, func(m *msg.TwistStamped) { move(m.Header.FrameID, &m.Twist) })
	} else {
		ros.Subscribe(n.Control, "cmd_vel", newest, func(m *msg.Twist) { move("", m) })
	}
	n.Advise("cmd_vel", msg.TwistStamped{}.ROSType(), "start the planner with command.stamped_velocity: true")
	n.Advise("cmd_vel", msg.Twist{}.ROSType(), "start the planner with command.stamped_velocity: false")
}

func (n *plannerNode) takeObstacles() {
	var obstacles []robots.Obstacle
	avoid := func(m *msg.Obstacles) error {
		if len(m.Obstacles) > orders.MaxObstacles {
			return n.planner.Orders.Refuse(n.Now(), errTooManyObstacles)
		}
		obstacles = readObstacles(obstacles, m)
		return n.planner.Orders.Avoid(n.Now(), m.Header.FrameID, obstacles)
	}
	// The feedback node's copy of a message is news only to a planner that has missed it.
	heard := false
	ros.Subscribe(n.Control, "feedback/obstacles", keptObstacles, func(m *msg.Obstacles) {
		if !heard && len(m.Obstacles) <= orders.MaxObstacles {
			n.planner.Orders.RecallObstacles(n.Now(), m.Header.FrameID, readObstacles(obstacles, m))
		}
	})
	ros.Subscribe(n.Control, "obstacles", fromUsers, func(m *msg.Obstacles) { heard = avoid(m) == nil || heard })
}

func (n *plannerNode) serveOrder(name string, kind robots.OrderKind) {
	n.Trigger(name, func() (string, error) {
		n.awaitEnabling()
		return "accepted", n.Call(func() error { return n.planner.Orders.Obey(n.Now(), &robots.Order{Kind: kind}) })
	})
}

// awaitEnabling gives the news of a call to enable time to arrive. A script calls take_off as soon as that has answered.
func (n *plannerNode) awaitEnabling() {
	const tries, pause = 10, 5 * time.Millisecond
	enabled := false
	for range tries {
		if err := n.Call(func() error { enabled = n.planner.Orders.Enabled(); return nil }); err != nil || enabled {
			return
		}
		time.Sleep(pause)
	}
}
