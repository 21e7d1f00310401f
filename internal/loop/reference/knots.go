package reference

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

// motion is the curve at one time, with derivatives by path time.
type motion struct {
	position, velocity, acceleration spatial.Vec
	yaw                              float64
}

// knot is the motion at one of the points.
type knot struct {
	time float64
	motion
	// jerk is zero where noise would swamp it.
	jerk spatial.Vec
	// These say that the velocity and the acceleration are the sender's own.
	ownVelocity, ownAcceleration bool
}

const (
	// Points further apart in time than denseInterval are waypoints: each is meant exactly.
	denseInterval = 0.16
	// fitSpan is the time over which dense points are smoothed.
	fitSpan = 1.0
	// A path of waypoints this far apart starts and ends at rest, and at stopInterval a zero velocity asks for a stop.
	restInterval, stopInterval = 0.6, 1.5
)

// estimateKnot works out the motion at a point from its neighbours.
func (c *curve) estimateKnot(i int) knot {
	point := &c.points[i]
	from, to := c.neighbours(i)
	s := samples{count: to - from + 1, own: i - from}
	for j := range s.count {
		s.times[j], s.values[j] = c.points[from+j].Time-point.Time, c.points[from+j].Position.Sub(point.Position)
	}
	e := s.smooth()
	k := knot{time: point.Time, motion: motion{point.Position.Add(e.value), e.slope, e.curvature, point.Yaw}}
	if e.noise < rounding/4 {
		k.jerk = e.jerk
	}
	if s.count >= leastForNoise {
		k.yaw += c.yawCorrection(&s, from)
	}

	interval, span := s.interval(), s.times[s.count-1]-s.times[0]
	slack := velocitySlack(&e, interval, span, from == i || to == i)
	atEnd := from == i || to == i && (!c.open || i != len(c.points)-1)
	switch {
	case point.HasVelocity && c.velocityAgrees(i, e.slope, interval, slack):
		k.velocity, k.ownVelocity = point.Velocity, true
		// An acceleration left at zero says nothing.
		given := point.HasAcceleration && (point.Acceleration != spatial.Vec{} || point.Velocity == spatial.Vec{} && interval < stopInterval)
		slack = 0.1 + 0.02*e.curvature.Norm() + 3*slack/spatial.Clamp(interval, 0.25, 1e3)
		if k.ownAcceleration = given && point.Acceleration.Sub(e.curvature).Norm() <= min(slack, 20+e.curvature.Norm()); k.ownAcceleration {
			k.acceleration = point.Acceleration
		}
	case c.stops(i) || atEnd && interval > restInterval:
		k.velocity, k.acceleration = spatial.Vec{}, spatial.Vec{}
	}
	if point.HasVelocity && s.count >= highestDegree {
		c.contradicted = c.contradicted || !k.ownVelocity && point.Velocity.Sub(k.velocity).Norm() > 0.2+0.2*k.velocity.Norm()
	}
	return k
}

// yawCorrection returns how far a point's heading is from the smooth one. It overwrites the samples' values.
func (c *curve) yawCorrection(s *samples, from int) float64 {
	s.values[0] = spatial.Vec{}
	turns := false
	for j := 1; j < s.count; j++ {
		turn := c.points[from+j].Yaw - c.points[from+j-1].Yaw
		turns = turns || turn != 0
		s.values[j] = spatial.Vec{s.values[j-1][0] + spatial.WrapAngle(turn)}
	}
	if !turns {
		return 0
	}
	return s.smooth().value[0] - s.values[s.own][0]
}

// interval is the time to the nearer neighbour, or infinite without one.
func (s *samples) interval() float64 {
	interval := math.Inf(1)
	if s.own > 0 {
		interval = -s.times[s.own-1]
	}
	if s.own < s.count-1 {
		interval = min(interval, s.times[s.own+1])
	}
	return interval
}

// velocitySlack is how far the true velocity may be from the one that the positions give.
func velocitySlack(fitted *estimate, interval, span float64, oneSided bool) float64 {
	if span == 0 {
		return math.Inf(1)
	}
	// Three times what a fit makes of noise, for each second of its span.
	gain := 5.0
	if oneSided && span >= briefSpan {
		gain = 40
	}
	return 0.01 + 0.4*interval*interval*max(1, fitted.slope.Norm()) + gain*fitted.noise/span
}

func (c *curve) velocityAgrees(i int, fitted spatial.Vec, interval, slack float64) bool {
	given := c.points[i].Velocity
	switch {
	case math.IsInf(slack, 1):
		return true
	case given == spatial.Vec{}:
		// It may just not have been filled in.
		return interval >= stopInterval || fitted.Norm() < 0.02
	case interval > denseInterval && c.velocitiesAddUp(i) && c.velocitiesAddUp(i+1):
		return true
	}
	return given.Sub(fitted).Norm() <= min(slack, 0.1+2*max(c.speed(i), c.speed(i+1)))
}

// velocitiesAddUp reports whether the velocities at the ends of a leg account for its length, if there is such a leg.
func (c *curve) velocitiesAddUp(leg int) bool {
	if leg <= 0 || leg >= len(c.points) {
		return true
	}
	from, to := &c.points[leg-1], &c.points[leg]
	mean := c.chord(leg).Scale(1 / c.duration(leg))
	return from.HasVelocity && to.HasVelocity && spatial.Mix(from.Velocity, to.Velocity, 0.5).Sub(mean).Norm() <= 0.1*mean.Norm() &&
		to.Velocity.Sub(from.Velocity).Norm() <= 2.2*mean.Norm()
}

// neighbours returns the first and the last of the points that say how the path moves at one.
func (c *curve) neighbours(i int) (from, to int) {
	from, to = i, i
	back, on := true, true
	for to-from+1 < mostSamples {
		back = back && from > 0 && !c.breaks(from) && (from == i || !c.stops(from))
		on = on && to < len(c.points)-1 && !c.breaks(to+1) && (to == i || !c.stops(to))
		if !back && !on {
			break
		}
		wider, further := from, to
		if back && (!on || i-from <= to-i) {
			wider--
		} else {
			further++
		}
		if further-wider > highestDegree && c.points[further].Time-c.points[wider].Time > fitSpan+1e-3 {
			break
		}
		from, to = wider, further
	}
	return from, to
}

// A leg is numbered as the point that it leads to. One that does not exist has no speed, and takes for ever.

func (c *curve) chord(leg int) spatial.Vec {
	return c.points[leg].Position.Sub(c.points[leg-1].Position)
}

func (c *curve) duration(leg int) float64 {
	if leg <= 0 || leg >= len(c.points) {
		return math.Inf(1)
	}
	return c.points[leg].Time - c.points[leg-1].Time
}

func (c *curve) speed(leg int) float64 {
	if leg <= 0 || leg >= len(c.points) {
		return 0
	}
	return c.chord(leg).Norm() / c.duration(leg)
}

// breaks reports whether a leg is no part of the motion on either side of it: it is a leap, or a gap in the points.
func (c *curve) breaks(leg int) bool {
	const leap = 0.2 // m
	duration, chord := c.duration(leg), c.chord(leg)
	switch {
	case c.points[leg].detached:
		return true
	case duration > denseInterval:
		return duration > restInterval && duration > 4*min(c.duration(leg-1), c.duration(leg+1))
	}
	return chord.Dot(chord) > leap*leap && len(c.points) > 2 && c.speed(leg) > 3*max(c.speed(leg-1), c.speed(leg+1))
}

// stops reports whether a waypoint is a pause, or a corner of a right angle or sharper, with no velocity to say otherwise.
func (c *curve) stops(i int) bool {
	if i == 0 || i == len(c.points)-1 || min(c.duration(i), c.duration(i+1)) <= denseInterval || c.points[i].Velocity != (spatial.Vec{}) {
		return false
	}
	in, out := c.chord(i), c.chord(i+1)
	if min(in.Norm(), out.Norm()) < 1e-6 {
		return true
	}
	// Close waypoints that turn back are more likely a swing than a corner.
	return min(c.duration(i), c.duration(i+1)) > restInterval && in.Dot(out) < 0.02*in.Norm()*out.Norm()
}
