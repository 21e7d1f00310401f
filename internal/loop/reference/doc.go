// Package reference turns trajectories, as they are really sent, into a reference that a robot can follow.
//
// It works in three stages, and only on the few seconds ahead, so its cost does not grow with a trajectory's length:
//
//   - [Generator.Take] puts the points of all messages on one time line.
//   - A curve passes through those points. The positions decide its shape: noise in them is smoothed away, and the
//     velocities and accelerations that came with them count only where they agree.
//   - The pace is how fast the curve's own time runs. It is 1 while the robot's limits allow, less where they do not,
//     and a little more until the robot is back on schedule. The shape is the same at any pace.
//
// "Path time" is the time of the points. It equals the robot's time, less an origin, while the robot is on schedule.
package reference
