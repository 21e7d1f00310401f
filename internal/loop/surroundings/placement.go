package surroundings

import (
	"fmt"
	"math"
	"slices"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/frames"
)

// placement is where a message was taken, in the odometry's frame.
type placement struct {
	// frame is the pose of the message's frame, and eye that of the sensor. Body is the robot's position.
	frame, eye frames.Transform
	body       spatial.Vec
	// carried says that the frame was found by way of the body.
	carried bool
	// undated says that the stamp was of no use, and early that it is from before the first pose, so that there is no place.
	undated, early bool
}

// otherClock is how far from the odometry's a stamp must be to be taken for another clock's, s.
const otherClock = 10.0

// locate finds a frame at a time. It needs a measurement.
func (m *Mapper) locate(frame string, stamp float64) (p placement, err error) {
	newest := m.robot.trail.back(0)
	ahead := stamp - newest.time
	undated := stamp == 0 || !(math.Abs(ahead) < otherClock)
	if undated {
		stamp = newest.time
	}
	body, known := m.robot.trail.at(stamp)
	if mount, found := m.onBody(frame, stamp); found {
		if !known && (ahead > 0 || ahead < -trailTime) {
			return p, fmt.Errorf("it is stamped %.2f s after the newest odometry, and that must be from %g to %g s: cut the latency, or synchronise the clocks", ahead, -trailTime, lookAhead)
		}
		p = placement{frame: body.Mul(mount), eye: body, body: body.Position, carried: true, undated: undated, early: !known}
		if mount.Position.Norm() < max(2*m.sight.Radius, 1) { // a frame further off is no sensor of this robot
			p.eye = p.frame
		}
		return p, nil
	}
	if !known {
		body = newest.Transform
	}
	pose, found := m.inWorld(frame, stamp)
	if !found {
		return p, fmt.Errorf("it is in frame %.80q, and TF has no current transform from that to the body's, %.80q, or to the odometry's, %.80q: publish one, or add the frame to command.same_frames if it coincides with the odometry's",
			frame, m.robot.BodyFrames[0], m.robot.Frame)
	}
	// A cloud in a fixed frame does not say where it was seen from. The robot is the best guess.
	return placement{frame: pose, eye: body, body: body.Position}, nil
}

// isWorld reports whether a frame is the odometry's, by that name or another.
func (m *Mapper) isWorld(frame string) bool {
	same := func(other string) bool { return frames.Name(frame) == frames.Name(other) }
	return frame == "" || same(m.robot.Frame) || slices.ContainsFunc(m.robot.SameFrames, same)
}

// onBody returns the pose of a frame on the body, if TF joins the two other than through the odometry's frame.
func (m *Mapper) onBody(frame string, stamp float64) (frames.Transform, bool) {
	for _, body := range m.robot.BodyFrames {
		if body == "" || m.isWorld(frame) {
			continue
		}
		if mount, found := m.tree.MountAt(frame, body, stamp, m.isWorld); found {
			return mount, true
		}
	}
	return frames.Identity(), false
}

func (m *Mapper) inWorld(frame string, stamp float64) (pose frames.Transform, found bool) {
	if m.isWorld(frame) {
		return frames.Identity(), true
	}
	pose, found = m.tree.LookupAt(frame, m.robot.Frame, stamp)
	for i := 0; !found && i < len(m.robot.SameFrames); i++ {
		pose, found = m.tree.LookupAt(frame, m.robot.SameFrames[i], stamp)
	}
	return pose, found
}
