package orders

import (
	"fmt"
	"slices"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/bounds"
	"github.com/fmppi/fmppi/internal/loop/clock"
	"github.com/fmppi/fmppi/internal/loop/reference"
)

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
	// Velocity and Acceleration are in the world frame, and each counts only with its flag.
	Velocity, Acceleration       [3]float64
	HasVelocity, HasAcceleration bool
}

// CheckedTrajectory is a trajectory that the control loop can take in little time, however long it is.
// The zero value is ready for Check, and its memory can be used again.
type CheckedTrajectory struct {
	stamp float64
	frame string
	path  reference.Path
	// The first headless points have no heading of their own.
	headless int
	// flat says that all heights are zero, and untimed that all times were: they are then the distance so far.
	flat, untimed bool
}

// Check reads a trajectory, or says what is wrong with it. It may be called from any goroutine. If the robot's Task
// takes trajectories as they come, whole is true, and no point is left out.
func (c *CheckedTrajectory) Check(message *Trajectory, whole bool) error {
	if err := checkCount(len(message.Points), 1, MaxWaypoints, "trajectory points"); err != nil {
		return err
	}
	points := slices.Grow(c.path.Points()[:0], len(message.Points))
	*c = CheckedTrajectory{stamp: message.Stamp, frame: message.Frame, flat: true}
	c.untimed = !whole && len(message.Points) > 1 && !slices.ContainsFunc(message.Points, func(p TrajectoryPoint) bool { return p.After != 0 })
	for i := range message.Points {
		given := &message.Points[i]
		if !given.valid() || !bounds.Within(bounds.Largest, message.Stamp) {
			return fmt.Errorf("a value of trajectory point %d is not finite, or is far too large", i)
		}
		point, hasHeading := given.point()
		if len(points) > 0 {
			before := &points[len(points)-1]
			distance := point.Position.Sub(before.Position).Norm()
			if c.untimed {
				point.Time, point.HasVelocity = before.Time+distance, false
			}
			if !hasHeading {
				point.Yaw = before.Yaw
			}
			// Pieces that are joined end to end repeat the point between them.
			if gap := point.Time - before.Time; gap > -clock.Epsilon && gap < clock.Epsilon && distance < 1e-3 {
				continue
			} else if gap < clock.Epsilon {
				return fmt.Errorf("the time_from_start of trajectory point %d is not after that of the one before", i)
			}
		}
		if !hasHeading && c.headless == len(points) {
			c.headless++
		}
		c.flat = c.flat && point.Position[2] == 0
		points = append(points, point)
	}
	if c.path = reference.WholePath(points); !whole {
		c.headless = c.path.Thin(c.headless)
	}
	return nil
}

func (p *TrajectoryPoint) valid() bool {
	const hardestOrder = 1e6 // m/s²
	return bounds.Within(bounds.Largest, p.After) && bounds.Within(bounds.Farthest, p.Position[:]...) && bounds.Within(bounds.Largest, p.Orientation[:]...) &&
		(!p.HasVelocity || bounds.Within(fastestOrder, p.Velocity[:]...)) && (!p.HasAcceleration || bounds.Within(hardestOrder, p.Acceleration[:]...))
}

func (p *TrajectoryPoint) point() (point reference.Point, hasHeading bool) {
	point = reference.Point{Time: p.After, Position: p.Position, HasVelocity: p.HasVelocity, HasAcceleration: p.HasAcceleration}
	if p.HasVelocity {
		point.Velocity = p.Velocity
	}
	if p.HasAcceleration {
		point.Acceleration = p.Acceleration
	}
	point.Yaw, hasHeading = heading(p.Orientation)
	return point, hasHeading
}

// trajectoryOf returns waypoints on the robot's clock as a message would give them.
func trajectoryOf(waypoints []robots.Waypoint) *Trajectory {
	t := &Trajectory{Stamp: waypoints[0].Time}
	for _, w := range waypoints {
		t.Points = append(t.Points, TrajectoryPoint{
			After: w.Time - t.Stamp, Position: w.Position, Orientation: spatial.FromEuler(0, 0, w.Yaw), Velocity: w.Velocity, HasVelocity: w.HasVelocity,
		})
	}
	return t
}
