package reference

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

// Point is one point of a trajectory. Its values are finite.
type Point struct {
	Time                             float64
	Position, Velocity, Acceleration spatial.Vec
	Yaw                              float64
	HasVelocity, HasAcceleration     bool

	// detached says that the point does not continue the one before: a straight leg leads to it.
	detached bool
}

// Path is the points of one message, in rising order of time.
type Path struct {
	points []Point
	// fingerprint tells a message that is sent again from another.
	fingerprint uint64
}

// Points that are closer than this in both time and space add work, and nothing to the shape.
const crowdedTime, crowdedDistance = 0.035, 0.1

func crowded(a, b *Point) bool {
	return b.Time-a.Time < crowdedTime && b.Position.Sub(a.Position).Norm() < crowdedDistance
}

// WholePath takes over at least one point. Its time grows with their number, as that of Thin does.
func WholePath(points []Point) Path {
	path := Path{points: points}
	for i := range points {
		p := &points[i]
		for _, value := range [...]float64{p.Time, p.Position[0], p.Position[1], p.Position[2], p.Yaw} {
			const prime = 0x100000001b3
			path.fingerprint = (path.fingerprint ^ path.fingerprint>>32 ^ math.Float64bits(value) + 1) * prime
		}
	}
	return path
}

// Thin drops crowded points, and returns how many of the first so many are left.
func (p *Path) Thin(first int) (left int) {
	kept := p.points[:0]
	for i, point := range p.points {
		if i == 0 || i == len(p.points)-1 || !crowded(&kept[len(kept)-1], &point) {
			if kept = append(kept, point); i < first {
				left++
			}
		}
	}
	p.points = kept
	return left
}

// Stretch multiplies the times.
func (p *Path) Stretch(factor float64) {
	for i := range p.points {
		p.points[i].Time *= factor
	}
}

// Points are the path's own, to be changed in place.
func (p *Path) Points() []Point { return p.points }

// Level puts all points at one height.
func (p *Path) Level(height float64) {
	for i := range p.points {
		point := &p.points[i]
		point.Position[2], point.Velocity[2], point.Acceleration[2] = height, 0, 0
	}
}

// PointSize is the number of values that AppendValues gives a point.
const PointSize = 12

// AppendValues appends the point as numbers, for a message.
func (p *Point) AppendValues(values []float64) []float64 {
	flags := 0
	for bit, set := range [...]bool{p.HasVelocity, p.HasAcceleration, p.detached} {
		if set {
			flags |= 1 << bit
		}
	}
	values = append(values, p.Time, p.Yaw, float64(flags))
	return append(append(append(values, p.Position[:]...), p.Velocity[:]...), p.Acceleration[:]...)
}

// PointFrom is the inverse of AppendValues.
func PointFrom(values []float64) Point {
	flags := int(values[2])
	return Point{
		Time: values[0], Yaw: values[1],
		Position: spatial.Vec(values[3:]), Velocity: spatial.Vec(values[6:]), Acceleration: spatial.Vec(values[9:]),
		HasVelocity: flags&1 != 0, HasAcceleration: flags&2 != 0, detached: flags&4 != 0,
	}
}
