//go:build ros

package nodes

import (
	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/loop/orders"
	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/msg"
)

// The conversions between messages and the loops' types share slices where they can, and reuse
// the destination's where they cannot. They check nothing: the loops do.

func header(stamp float64, frame string) msg.Header {
	return msg.Header{Stamp: msg.TimeFromSeconds(stamp), FrameID: frame}
}

func convert[To, From int | uint32](to []To, from []From) []To {
	to = to[:0]
	for _, value := range from {
		to = append(to, To(value))
	}
	return to
}

func writePolicy(m *msg.Policy, p *wire.Policy) {
	law := &p.Law
	*m = msg.Policy{
		Header: header(p.Stamp, p.Frame), Model: p.Model,
		States: uint32(law.States), Inputs: uint32(law.Inputs), StateNames: p.StateNames,
		Quaternions: convert(m.Quaternions, law.Quaternions), Angles: convert(m.Angles, law.Angles),
		Times: law.Times, Input: law.Input, Setpoint: law.Setpoint, Gain: law.Gain, Hold: law.Hold,
		Period: p.Period, Span: p.Span, Reference: p.Reference,
		Measured: msg.TimeFromSeconds(p.Measured), Began: msg.TimeFromSeconds(p.Began),
		Planner: p.Planner, Sequence: p.Sequence, Revision: p.Revision, SharedRevision: p.SharedRevision,
		Informed: p.Informed,
	}
}

func readPolicy(p *wire.Policy, m *msg.Policy) {
	*p = wire.Policy{
		Stamp: m.Header.Stamp.Seconds(), Frame: m.Header.FrameID, Model: m.Model, StateNames: m.StateNames,
		Law: fmppi.Policy{
			States: int(m.States), Inputs: int(m.Inputs),
			Quaternions: convert(p.Law.Quaternions, m.Quaternions), Angles: convert(p.Law.Angles, m.Angles),
			Times: m.Times, Input: m.Input, Setpoint: m.Setpoint, Gain: m.Gain, Hold: m.Hold,
		},
		Period: m.Period, Span: m.Span, Reference: m.Reference,
		Measured: m.Measured.Seconds(), Began: m.Began.Seconds(),
		Planner: m.Planner, Sequence: m.Sequence, Revision: m.Revision, SharedRevision: m.SharedRevision,
		Informed: m.Informed,
	}
}

func writeFeedbackState(m *msg.FeedbackState, s *wire.FeedbackState) {
	*m = msg.FeedbackState{
		Header: header(s.Stamp, ""), Model: s.Model, Mode: uint8(s.Mode), AtRest: s.AtRest, Measured: msg.TimeFromSeconds(s.Measured),
		Input: s.Input, State: s.State, Report: s.Report, Reference: s.Reference,
		Planner: s.Planner, Sequence: s.Sequence, PolicyTime: s.PolicyTime, PolicyDelay: s.PolicyDelay,
	}
}

func readFeedbackState(s *wire.FeedbackState, m *msg.FeedbackState) {
	*s = wire.FeedbackState{
		Stamp: m.Header.Stamp.Seconds(), Model: m.Model, Mode: wire.Mode(m.Mode), AtRest: m.AtRest, Measured: m.Measured.Seconds(),
		Input: m.Input, State: m.State, Report: m.Report, Reference: m.Reference,
		Planner: m.Planner, Sequence: m.Sequence, PolicyTime: m.PolicyTime, PolicyDelay: m.PolicyDelay,
	}
}

func readGoal(g *orders.Goal, m *msg.PoseStamped) {
	*g = orders.Goal{
		Stamp: m.Header.Stamp.Seconds(), Frame: m.Header.FrameID,
		Position: m.Pose.Position.Array(), Orientation: m.Pose.Orientation.Array(),
	}
}

// readTrajectory reads the first joint, and reports whether every point has one.
func readTrajectory(t *orders.Trajectory, m *msg.Trajectory) bool {
	*t = orders.Trajectory{Stamp: m.Header.Stamp.Seconds(), Frame: m.Header.FrameID, Points: t.Points[:0]}
	for _, from := range m.Points {
		if len(from.Transforms) == 0 {
			return false
		}
		point := orders.TrajectoryPoint{
			After:    from.TimeFromStart.Seconds(),
			Position: from.Transforms[0].Translation.Array(), Orientation: from.Transforms[0].Rotation.Array(),
		}
		if len(from.Velocities) > 0 {
			point.Velocity, point.HasVelocity = from.Velocities[0].Linear.Array(), true
		}
		t.Points = append(t.Points, point)
	}
	return true
}

func readObstacles(obstacles []robots.Obstacle, m *msg.Obstacles) []robots.Obstacle {
	obstacles = obstacles[:0]
	for _, o := range m.Obstacles {
		obstacles = append(obstacles, robots.Obstacle{
			From:   [2]float64{o.Position.X, o.Position.Y},
			To:     [2]float64{o.Position.X + o.Extent.X, o.Position.Y + o.Extent.Y},
			Radius: o.Radius,
		})
	}
	return obstacles
}
