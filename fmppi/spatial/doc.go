// Package spatial is vectors, matrices and rotations in float64, for the parts of a robot that run on
// numbers: its task, its driver and its measurements. Dynamics and costs, which are traced, use package expr.
//
// The types are plain arrays, as states and messages hold them, so converting is enough: Vec(state[3:]) or
// Quat(measurement.Attitude). Methods return new values, and nothing allocates but to report an error.
//
// Frames are right-handed with z up, and angles are in radians. A quaternion is w, x, y, z, unlike in a ROS
// message, and as an attitude it turns vectors from the body's frame to the world's.
package spatial
