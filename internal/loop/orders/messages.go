package orders

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/bounds"
	"github.com/fmppi/fmppi/internal/loop/faults"
)

// Goal is geometry_msgs/PoseStamped as it came. An empty Frame is the odometry's, and a zero
// Orientation keeps the heading.
type Goal struct {
	Stamp       float64
	Frame       string
	Position    [3]float64
	Orientation [4]float64 // w first
}

// Trajectory is the first joint of a trajectory_msgs/MultiDOFJointTrajectory. A zero Stamp starts it at once.
type Trajectory struct {
	Stamp  float64
	Frame  string
	Points []TrajectoryPoint
}

// TrajectoryPoint is a pose to be at, some time after the trajectory's stamp.
type TrajectoryPoint struct {
	After       float64
	Position    [3]float64
	Orientation [4]float64 // w first; zero keeps the heading
	// Velocity is in the world frame, and counts only with HasVelocity.
	Velocity    [3]float64
	HasVelocity bool
}

// GoTo takes a goal, or says why not.
func (m *Manager) GoTo(now float64, message *Goal) error {
	goal := *message
	if !bounds.Within(bounds.Farthest, goal.Position[:]...) || !bounds.Within(bounds.Largest, goal.Orientation[:]...) {
		return m.Refuse(now, errors.New("a value of the goal is not finite, or is far too large"))
	}
	if goal.Stamp == 0 && !m.unstamped && m.loop.Clock.Advance(now) {
		m.unstamped = true
		m.loop.Faults.RaiseWithCause(faults.StampZero, "a goal")
	}
	return m.submit(now, motionSlot, func() error {
		if err := m.checkFrame(goal.Frame); err != nil {
			return err
		}
		yaw := heading(goal.Orientation, spatial.Quat(m.loop.Sensors.Measurement.Attitude).Yaw())
		return m.obey(&robots.Order{Kind: robots.GoTo, Pose: robots.Pose{Position: goal.Position, Yaw: yaw}})
	})
}

// Follow takes a trajectory, or says why not.
func (m *Manager) Follow(now float64, message *Trajectory) error {
	if err := checkCount(len(message.Points), 1, MaxWaypoints, "trajectory points"); err != nil {
		return m.Refuse(now, err)
	}
	trajectory := Trajectory{message.Stamp, message.Frame, slices.Clone(message.Points)}
	return m.submit(now, motionSlot, func() error {
		order := robots.Order{Kind: robots.Follow, Trajectory: m.waypoints(&trajectory)}
		if err := errors.Join(m.checkFrame(trajectory.Frame), checkOrder(&order)); err != nil {
			return err
		}
		if past := m.loop.Sensors.ExtrapolatedTime() - order.Trajectory[len(order.Trajectory)-1].Time; past > 1 {
			return fmt.Errorf("the trajectory ended %.3g s ago: stamp it on the odometry's clock, or with zero to start at once", past)
		}
		return m.obey(&order)
	})
}

func (m *Manager) waypoints(trajectory *Trajectory) []robots.Waypoint {
	start, robotNow := trajectory.Stamp, m.loop.Sensors.ExtrapolatedTime()
	switch {
	case start == 0:
		start = robotNow
	case !m.loop.Sensors.RobotClock.Shared && math.Abs(start-m.loop.Clock.Now) < math.Abs(start-robotNow):
		start += robotNow - m.loop.Clock.Now // stamped on this host, whose clock is not the robot's
	}
	yaw := spatial.Quat(m.loop.Sensors.Measurement.Attitude).Yaw()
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
func (m *Manager) Avoid(now float64, frame string, obstacles []robots.Obstacle) error {
	order := robots.Order{Kind: robots.Avoid, Obstacles: obstacles}
	if err := checkOrder(&order); err != nil {
		return m.Refuse(now, err)
	}
	order.Obstacles = slices.Clone(obstacles)
	return m.submit(now, obstacleSlot, func() error {
		if err := m.checkFrame(frame); err != nil {
			return err
		}
		return m.obey(&order)
	})
}

// heading returns the yaw of a quaternion of any length, or otherwise if that is zero.
func heading(q spatial.Quat, otherwise float64) float64 {
	if bounds.Within(bounds.ShortestQuaternion, q[:]...) {
		return otherwise
	}
	return q.Normalize().Yaw()
}

func (m *Manager) checkFrame(frame string) error {
	same := func(other string) bool { return strings.TrimPrefix(frame, "/") == strings.TrimPrefix(other, "/") }
	if frame == "" || m.loop.Sensors.Frame() == "" || same(m.loop.Sensors.Frame()) || slices.ContainsFunc(m.loop.Config.Planner.SameFrames, same) {
		return nil
	}
	return fmt.Errorf("it is in frame %.80q and the odometry in %.80q: transform it, or add the frame to command.same_frames if the two coincide", frame, m.loop.Sensors.Frame())
}
