//go:build ros

package nodes

import (
	"slices"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/link"
	"github.com/fmppi/fmppi/internal/loop/orders"
	"github.com/fmppi/fmppi/internal/loop/sensing"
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
		Informed: p.Informed, Epoch: p.Epoch, PathTime: p.PathTime,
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
		Informed: m.Informed, Epoch: m.Epoch, PathTime: m.PathTime,
	}
}

func writeFeedbackState(m *msg.FeedbackState, s *wire.FeedbackState) {
	*m = msg.FeedbackState{
		Header: header(s.Stamp, ""), Model: s.Model, Mode: uint8(s.Mode), AtRest: s.AtRest, Measured: msg.TimeFromSeconds(s.Measured),
		Input: s.Input, State: s.State, Report: s.Report, Reference: s.Reference,
		Planner: s.Planner, Sequence: s.Sequence, PolicyTime: s.PolicyTime, PolicyDelay: s.PolicyDelay,
		Epoch: s.Epoch, EnabledFor: s.EnabledFor, PathTime: s.PathTime, Memory: s.Memory, PathPart: s.PathPart,
		Estimated: s.Estimated, EstimateStamp: msg.TimeFromSeconds(s.Estimate.Stamp), ChildFrameID: s.Estimate.ChildFrame,
		Unfit: s.Unfit.Fault, UnfitFound: s.Unfit.Found, UnfitNeeded: s.Unfit.Needed, Hindrance: s.Hindrance,
	}
	m.Pose, m.Twist = link.WriteOdometry(&s.Estimate)
}

func readFeedbackState(s *wire.FeedbackState, m *msg.FeedbackState) {
	*s = wire.FeedbackState{
		Stamp: m.Header.Stamp.Seconds(), Model: m.Model, Mode: wire.Mode(m.Mode), AtRest: m.AtRest, Measured: m.Measured.Seconds(),
		Input: m.Input, State: m.State, Report: m.Report, Reference: m.Reference,
		Planner: m.Planner, Sequence: m.Sequence, PolicyTime: m.PolicyTime, PolicyDelay: m.PolicyDelay,
		Epoch: m.Epoch, EnabledFor: m.EnabledFor, PathTime: m.PathTime, Memory: m.Memory, PathPart: m.PathPart,
		Estimated: m.Estimated, Estimate: link.ReadOdometry(&msg.Header{Stamp: m.EstimateStamp, FrameID: m.Header.FrameID}, m.ChildFrameID, &m.Pose, &m.Twist),
		Unfit: sensing.Unfit{Fault: m.Unfit, Found: m.UnfitFound, Needed: m.UnfitNeeded}, Hindrance: m.Hindrance,
	}
}

func writeStatus(m *msg.Status, s *wire.Status) {
	*m = msg.Status{
		State: string(s.State), GoalReached: s.GoalReached, Refusals: s.Refusals, LastRefusal: s.Refusal,
		Goal: msg.Pose{Position: msg.NewVector3(s.Goal.Position), Orientation: msg.NewQuaternion(spatial.FromEuler(0, 0, s.Goal.Yaw))},
	}
}

func writeMemory(m *msg.PlannerMemory, w *wire.Memory) {
	*m = msg.PlannerMemory{
		Planner: w.Planner, Serial: w.Serial, Epoch: w.Epoch, Tuned: w.Tuned, Barred: w.Barred, Following: w.Following,
		Velocity: msg.Twist{Linear: msg.NewVector3(w.Velocity), Angular: msg.Vector3{Z: w.YawRate}}, InWorld: w.InWorld, Until: msg.TimeFromSeconds(w.Until),
	}
	writeStatus(&m.Status, &w.Status)
}

func readMemory(m *msg.PlannerMemory) wire.Memory {
	s := &m.Status
	return wire.Memory{
		Planner: m.Planner, Serial: m.Serial, Epoch: m.Epoch, Tuned: m.Tuned, Barred: m.Barred, Following: m.Following,
		Velocity: m.Velocity.Linear.Array(), YawRate: m.Velocity.Angular.Z, InWorld: m.InWorld, Until: m.Until.Seconds(),
		Status: wire.Status{
			State: wire.State(s.State), GoalReached: s.GoalReached, Refusals: s.Refusals, Refusal: s.LastRefusal,
			Goal: robots.Pose{Position: s.Goal.Position.Array(), Yaw: spatial.Quat(s.Goal.Orientation.Array()).Yaw()},
		},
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
	*t = orders.Trajectory{Stamp: m.Header.Stamp.Seconds(), Frame: m.Header.FrameID, Points: slices.Grow(t.Points[:0], len(m.Points))}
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
		if len(from.Accelerations) > 0 {
			point.Acceleration, point.HasAcceleration = from.Accelerations[0].Linear.Array(), true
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
