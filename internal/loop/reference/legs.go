package reference

import "github.com/fmppi/fmppi/fmppi/spatial"

// How far the curve may leave the straight line between two waypoints, and on a leg that is meant to be straight, m.
const waypointBulge, straightBulge = 0.3, 0.03

// denseLeg joins two close knots. Each derivative is interpolated by itself, as the knots come from different fits.
func denseLeg(from, to *knot, time float64) motion {
	span := to.time - from.time
	share := (time - from.time) / span
	m := motion{acceleration: spatial.Mix(from.acceleration, to.acceleration, share), yaw: turned(from, to, share)}
	m.position, _, _ = cubic(from.position, to.position, from.velocity, to.velocity, span, share)
	m.velocity = spatial.Mix(from.velocity, to.velocity, share).Add(from.acceleration.Sub(to.acceleration).Scale(span * share * (1 - share) / 2))
	return m
}

// waypointLeg joins two distant knots.
func waypointLeg(from, to knot, time float64) motion {
	start, end := keepNearChord(&from, &to, min(waypointBulge, straightBulge+0.3*to.position.Sub(from.position).Norm()))
	if !from.ownVelocity {
		from.velocity = start
	}
	if !to.ownVelocity {
		to.velocity = end
	}
	m := cubicLeg(&from, &to, time)
	if from.ownAcceleration && to.ownAcceleration {
		matchAccelerations(&m, &from, &to, time)
	}
	return m
}

// straightLeg joins two knots whose velocities say nothing of the way between them.
func straightLeg(from, to knot, time float64) motion {
	from.velocity, to.velocity = keepNearChord(&from, &to, straightBulge)
	return cubicLeg(&from, &to, time)
}

// keepNearChord returns the velocities at a leg's ends, less what would take a cubic further than bulge from its chord.
func keepNearChord(from, to *knot, bulge float64) (start, end spatial.Vec) {
	span := to.time - from.time
	mean := to.position.Sub(from.position).Scale(1 / span)
	keep := func(velocity spatial.Vec) spatial.Vec {
		// Up to three times the mean velocity, a cubic does not overshoot (Fritsch and Carlson, 1980).
		along := mean.Scale(spatial.Clamp(velocity.Dot(mean)/max(mean.Dot(mean), 1e-18), 0, 3))
		return along.Add(velocity.Sub(along).Limit(4 * bulge / span))
	}
	return keep(from.velocity), keep(to.velocity)
}

func cubicLeg(from, to *knot, time float64) (m motion) {
	span := to.time - from.time
	share := (time - from.time) / span
	m.position, m.velocity, m.acceleration = cubic(from.position, to.position, from.velocity, to.velocity, span, share)
	m.yaw = turned(from, to, share)
	return m
}

func turned(from, to *knot, share float64) float64 {
	return from.yaw + share*spatial.WrapAngle(to.yaw-from.yaw)
}

// cubic is Hermite's, at a share of its span.
func cubic(from, to, start, end spatial.Vec, span, share float64) (position, velocity, acceleration spatial.Vec) {
	mean := to.Sub(from).Scale(1 / span)
	square, cube := mean.Scale(3).Sub(start.Scale(2)).Sub(end), start.Add(end).Sub(mean.Scale(2))
	return cube.Scale(share).Add(square).Scale(share).Add(start).Scale(share * span).Add(from),
		cube.Scale(3 * share).Add(square.Scale(2)).Scale(share).Add(start),
		cube.Scale(6 * share).Add(square.Scale(2)).Scale(1 / span)
}

// matchAccelerations makes a cubic leg the quintic that also has the knots' accelerations.
func matchAccelerations(m *motion, from, to *knot, time float64) {
	span := to.time - from.time
	u := (time - from.time) / span
	_, _, start := cubic(from.position, to.position, from.velocity, to.velocity, span, 0)
	_, _, end := cubic(from.position, to.position, from.velocity, to.velocity, span, 1)
	// The difference is span² u² (1 − u)² / 2 times a mix of what the cubic lacks at each end.
	first, last := from.acceleration.Sub(start), to.acceleration.Sub(end)
	lack, slope := spatial.Mix(first, last, u), last.Sub(first)
	bump, rise, bend := u*u*(1-u)*(1-u)/2, u*(1-u)*(1-2*u), 1-6*u*(1-u)
	m.position = m.position.Add(lack.Scale(span * span * bump))
	m.velocity = m.velocity.Add(lack.Scale(span * rise)).Add(slope.Scale(span * bump))
	m.acceleration = m.acceleration.Add(lack.Scale(bend)).Add(slope.Scale(2 * rise))
}
