package orders

import (
	"errors"
	"fmt"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/loop/bounds"
	"github.com/fmppi/fmppi/internal/loop/clock"
)

// Limits on an order. A node checks them before it copies a message.
const (
	MaxWaypoints = 100_000
	MaxObstacles = 1000
	// fastestOrder bounds velocities, in m/s and rad/s.
	fastestOrder = 1e3
)

// checkOrder returns why no Task should see an order, or nil.
func checkOrder(order *robots.Order) error {
	if !validPose(&order.Pose) || !validVelocity(order.Velocity, order.YawRate) {
		return errors.New("a value is not finite, or is far too large")
	}
	switch order.Kind {
	case robots.Follow:
		return checkWaypoints(order.Trajectory)
	case robots.Avoid:
		return CheckObstacles(order.Obstacles)
	case robots.GoTo, robots.Move, robots.Rise, robots.Settle:
		return nil
	}
	return fmt.Errorf("there is no order of kind %d", order.Kind)
}

func validPose(pose *robots.Pose) bool {
	return bounds.Within(bounds.Farthest, pose.Position[:]...) && bounds.Within(bounds.Farthest, pose.Yaw)
}

func validVelocity(linear [3]float64, yawRate float64) bool {
	return bounds.Within(fastestOrder, linear[:]...) && bounds.Within(fastestOrder, yawRate)
}

func checkCount(count, least, most int, what string) error {
	if count < least || count > most {
		return fmt.Errorf("there are %d %s, and there must be from %d to %d", count, what, least, most)
	}
	return nil
}

func checkWaypoints(waypoints []robots.Waypoint) error {
	if err := checkCount(len(waypoints), 1, MaxWaypoints, "trajectory points"); err != nil {
		return err
	}
	for i := range waypoints {
		w := &waypoints[i]
		if !bounds.Within(bounds.Largest, w.Time) || !validPose(&w.Pose) || !bounds.Within(fastestOrder, w.Velocity[:]...) {
			return fmt.Errorf("a value of trajectory point %d is not finite, or is far too large", i)
		}
		if i > 0 && w.Time < waypoints[i-1].Time+clock.Epsilon {
			return fmt.Errorf("the time_from_start of trajectory point %d is not after that of the one before", i)
		}
	}
	return nil
}

// CheckObstacles returns what is wrong with a list of obstacles, or nil.
func CheckObstacles(obstacles []robots.Obstacle) error {
	if err := checkCount(len(obstacles), 0, MaxObstacles, "obstacles"); err != nil {
		return err
	}
	for i, o := range obstacles {
		if !bounds.Within(bounds.Farthest, o.From[0], o.From[1], o.To[0], o.To[1], o.Radius) || o.Radius < 0 {
			return fmt.Errorf("obstacle %d has a negative radius, or a value that is not finite or is far too large", i)
		}
	}
	return nil
}
