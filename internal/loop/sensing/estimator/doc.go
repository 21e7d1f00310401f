// Package estimator is an error-state Kalman filter for a rigid body. An IMU drives it, and poses or feet that
// stand on the ground correct it.
//
// The filter proper stays at the stamp of the last correction, and the IMU's samples since then wait in a queue.
// So a late measurement is applied at its own stamp, and the present is what the queue makes of the result.
//
// Without an IMU the same equations run on readings of zero. The biases are then the negatives of the specific
// force and of the angular velocity, and are taken to wander quickly.
//
// The noise of the poses and of the IMU is measured from their samples, so there is nothing to tune. The world's
// z axis points up. Nothing here allocates, and all values that are passed in must be finite.
package estimator
