package orders

import (
	"fmt"
	"math"
	"slices"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/frames"
	"github.com/fmppi/fmppi/internal/loop/reference"
)

func sameFrame(a, b string) bool { return frames.Name(a) == frames.Name(b) }

// coincides reports whether a frame is the odometry's, by that name or another.
func (m *Manager) coincides(frame string) bool {
	same := func(other string) bool { return sameFrame(frame, other) }
	return same(m.loop.Sensors.Frame()) || slices.ContainsFunc(m.loop.Config.Planner.SameFrames, same)
}

// locate returns the pose of an order's frame in the odometry's. It passes any frame until there is odometry,
// so an order that has waited for that is located again.
func (m *Manager) locate(frame string) (frames.Transform, error) {
	own, aliases := m.loop.Sensors.Frame(), m.loop.Config.Planner.SameFrames
	if frame == "" || own == "" || m.coincides(frame) {
		return frames.Identity(), nil
	}
	pose, found := m.Frames.Lookup(frame, own)
	for i := 0; !found && i < len(aliases); i++ {
		pose, found = m.Frames.Lookup(frame, aliases[i])
	}
	if !found {
		return pose, fmt.Errorf("it is in frame %.80q and the odometry in %.80q, and TF has no current transform between them: publish one, or add the frame to command.same_frames if the two coincide", frame, own)
	}
	return pose, nil
}

// placePoints brings the points of a path from their frame to the odometry's.
func placePoints(points []reference.Point, frame frames.Transform) {
	if frame == frames.Identity() {
		return
	}
	for i := range points {
		p := &points[i]
		sin, cos := math.Sincos(p.Yaw)
		facing := frame.Attitude.Rotate(spatial.Vec{cos, sin})
		p.Position, p.Yaw = frame.Point(p.Position), math.Atan2(facing[1], facing[0])
		p.Velocity, p.Acceleration = frame.Attitude.Rotate(p.Velocity), frame.Attitude.Rotate(p.Acceleration)
	}
}

// placeObstacles returns obstacles in the odometry's frame. They are upright, so their own must be level.
func (m *Manager) placeObstacles(obstacles []robots.Obstacle, frame string) ([]robots.Obstacle, error) {
	pose, err := m.locate(frame)
	if err != nil || pose == frames.Identity() {
		return obstacles, err
	}
	if !pose.Level() {
		return nil, fmt.Errorf("the obstacles are in frame %.80q, whose z axis does not point up: send them in a level frame", frame)
	}
	placed := slices.Clone(obstacles)
	for i := range placed {
		for _, end := range [...]*[2]float64{&placed[i].From, &placed[i].To} {
			point := pose.Point(spatial.Vec{end[0], end[1]})
			*end = [2]float64(point[:])
		}
	}
	return placed, nil
}
