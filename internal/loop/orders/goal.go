package orders

import (
	"errors"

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
	if _, err := m.locate(goal.Frame); err != nil {
		return m.Refuse(now, err)
	}
	if err := m.admit(now, robots.GoTo, robots.Pose{Position: goal.Position}); err != nil {
		return m.refuse(err)
	}
	return m.submit(now, motionSlot, func() error {
		frame, err := m.locate(goal.Frame)
		if err != nil {
			return err
		}
		kept := m.keptPose()
		pose := robots.Pose{Position: frame.Point(goal.Position), Yaw: kept.Yaw}
		if yaw, given := heading(frame.Attitude.Mul(goal.Orientation)); given {
			pose.Yaw = yaw
		}
		if goal.Position[2] == 0 && frame.Level() && m.zeroIsNoHeight() {
			pose.Position[2] = kept.Position[2]
		}
		return m.obey(&robots.Order{Kind: robots.GoTo, Pose: pose})
	})
}

// zeroIsNoHeight reports whether the robot flies, and z = 0 is too low for that. It then comes from a tool that
// knows no heights, such as RViz.
func (m *Manager) zeroIsNoHeight() bool {
	const lowestFlight = 0.3 // m
	limits := m.loop.Config.Model.Limits
	return limits != nil && limits.ClimbRate > 0 && limits.GroundHeight > -lowestFlight
}

// keptPose has the height and the heading for an order that gives none. They are those of the goal in force, since
// the measured ones would wander from one such order to the next.
func (m *Manager) keptPose() robots.Pose {
	switch {
	case m.path.Active() && m.path.level:
		return m.path.End()
	case m.obeyed && m.last.Kind == robots.GoTo && m.progress.Phase != robots.Ready:
		return m.last.Pose
	case m.obeyed && m.last.Kind == robots.Rise && m.zeroIsNoHeight():
		return m.task.Goal()
	}
	measured := &m.loop.Sensors.Measurement
	return robots.Pose{Position: measured.Position, Yaw: spatial.Quat(measured.Attitude).Yaw()}
}

// heading returns the yaw of a quaternion of any length, unless that is zero.
func heading(q spatial.Quat) (yaw float64, given bool) {
	if bounds.Within(bounds.ShortestQuaternion, q[:]...) {
		return 0, false
	}
	return q.Normalize().Yaw(), true
}
