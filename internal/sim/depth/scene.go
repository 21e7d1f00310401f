// Package depth is a simulated depth camera, and the solid shapes that it looks at.
package depth

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

// Scene is level ground, and what stands on it.
type Scene struct {
	// Ground is its height.
	Ground float64
	Solids []Solid
}

// Solid is a convex shape.
type Solid interface {
	// Distance returns how far a point is from the surface, and is not positive inside.
	Distance(point spatial.Vec) float64
	// hit returns how many times its direction a ray from outside goes to the surface, or +Inf.
	hit(from, direction spatial.Vec) float64
}

// Distance returns how far a point is from the nearest solid. The ground does not count.
func (s *Scene) Distance(point spatial.Vec) float64 {
	nearest := math.Inf(1)
	for _, solid := range s.Solids {
		nearest = min(nearest, solid.Distance(point))
	}
	return nearest
}

// Trunk is an endless cylinder through Foot, along the unit vector Axis.
type Trunk struct {
	Foot, Axis spatial.Vec
	Radius     float64
}

func (t Trunk) across(v spatial.Vec) spatial.Vec { return v.Sub(t.Axis.Scale(v.Dot(t.Axis))) }

// Distance implements Solid.
func (t Trunk) Distance(point spatial.Vec) float64 {
	return t.across(point.Sub(t.Foot)).Norm() - t.Radius
}

func (t Trunk) hit(from, direction spatial.Vec) float64 {
	offset, direction := t.across(from.Sub(t.Foot)), t.across(direction)
	a, b := direction.Dot(direction), offset.Dot(direction)
	if discriminant := b*b - a*(offset.Dot(offset)-t.Radius*t.Radius); b < 0 && discriminant >= 0 {
		return max(-b-math.Sqrt(discriminant), 0) / a
	}
	return math.Inf(1)
}

// Box lies between two corners, along the world's axes.
type Box struct{ Low, High spatial.Vec }

// Distance implements Solid.
func (b Box) Distance(point spatial.Vec) float64 {
	var outside spatial.Vec
	for i := range point {
		outside[i] = max(b.Low[i]-point[i], point[i]-b.High[i], 0)
	}
	return outside.Norm()
}

func (b Box) hit(from, direction spatial.Vec) float64 {
	enter, leave := 0.0, math.Inf(1)
	for i := range from {
		low, high := (b.Low[i]-from[i])/direction[i], (b.High[i]-from[i])/direction[i]
		enter, leave = max(enter, min(low, high)), min(leave, max(low, high))
	}
	if enter <= leave {
		return enter
	}
	return math.Inf(1)
}
