package control

import (
	"errors"
	"fmt"

	"github.com/fmppi/fmppi/fmppi/robots"
)

// checkOrder returns why no Task should see an order, or nil.
func checkOrder(order *robots.Order) error {
	if !soundPose(&order.Pose) || !within(fastestOrder, order.Velocity[:]...) || !within(fastestOrder, order.YawRate) {
		return errors.New("a value is not finite, or is far too large")
	}
	switch order.Kind {
	case robots.Follow:
		return checkWaypoints(order.Trajectory)
	case robots.Avoid:
		return checkObstacles(order.Obstacles)
	case robots.GoTo, robots.Move, robots.Rise, robots.Settle:
		return nil
	}
	return fmt.Errorf("there is no order of kind %d", order.Kind)
}

func soundPose(pose *robots.Pose) bool {
	return within(farthest, pose.Position[:]...) && within(farthest, pose.Yaw)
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
		if !within(largest, w.Time) || !soundPose(&w.Pose) || !within(fastestOrder, w.Velocity[:]...) {
			return fmt.Errorf("a value of trajectory point %d is not finite, or is far too large", i)
		}
		if i > 0 && w.Time < waypoints[i-1].Time+instant {
			return fmt.Errorf("the time_from_start of trajectory point %d is not after that of the one before", i)
		}
	}
	return nil
}

func checkObstacles(obstacles []robots.Obstacle) error {
	if err := checkCount(len(obstacles), 0, MaxObstacles, "obstacles"); err != nil {
		return err
	}
	for i, o := range obstacles {
		if !within(farthest, o.From[0], o.From[1], o.To[0], o.To[1], o.Radius) || o.Radius < 0 {
			return fmt.Errorf("obstacle %d has a negative radius, or a value that is not finite or is far too large", i)
		}
	}
	return nil
}
