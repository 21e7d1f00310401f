package importer

import (
	"math"
	"slices"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

// A shape is a collision shape, or a mere point such as a mesh's origin, in its link's frame.
type shape struct {
	kind string
	pose pose
	half vec // its extent along each of its axes; none for a point
}

// shape reads a <geometry> of SDF or URDF, which differ only in where a size stands.
func (r *reader) shape(what string, geometry *element, at pose, size func(e *element, name string) string) shape {
	var kinds []*element
	if geometry != nil {
		kinds = slices.DeleteFunc(slices.Clone(geometry.Children), func(e *element) bool { return among(e.tag(), harmless) })
	}
	if len(kinds) == 0 {
		return shape{kind: "frame", pose: at}
	}
	if len(kinds) > 1 {
		r.unsupported(geometry.where(), "more than one shape in a <geometry>")
	}
	e := kinds[0]
	s := shape{kind: e.tag(), pose: at}
	read := func(name string, count int) []float64 {
		values := r.numbers(what+": "+name, size(e, name), make([]float64, count)...)
		if size(e, name) == "" || slices.Min(values) < 0 {
			r.fail("%s: the %s of a %s is missing or negative", what, name, s.kind)
		}
		return values
	}
	switch s.kind {
	case "sphere":
		s.half = vec{1, 1, 1}.Scale(read("radius", 1)[0])
	case "cylinder", "cone", "capsule":
		radius := read("radius", 1)[0]
		if s.half = (vec{radius, radius, read("length", 1)[0] / 2}); s.kind == "capsule" {
			s.half[2] += radius
		}
	case "box":
		s.half = vec(read("size", 3)).Scale(0.5)
	case "ellipsoid":
		s.half = vec(read("radii", 3))
	}
	return s
}

func (s shape) volume() float64 {
	volume, _ := s.moments()
	return volume
}

// solid spreads a mass evenly over a primitive, in its own frame.
func (s shape) solid(mass float64) body {
	_, spread := s.moments()
	b := body{Mass: mass, Inertia: diagonal(vec{spread[1] + spread[2], spread[0] + spread[2], spread[0] + spread[1]}.Scale(mass))}
	if s.kind == "cone" {
		b.Center[2] = -s.half[2] / 2
	}
	return b
}

func diagonal(d vec) spatial.Mat { return spatial.Mat{{0: d[0]}, {1: d[1]}, {2: d[2]}} }

// moments returns a primitive's volume, and the mean squares of x, y and z over it, from its centroid.
func (s shape) moments() (volume float64, spread vec) {
	x, y, z := s.half[0], s.half[1], s.half[2]
	switch s.kind {
	case "box":
		return 8 * x * y * z, vec{x * x, y * y, z * z}.Scale(1.0 / 3)
	case "cylinder":
		return 2 * math.Pi * x * x * z, vec{x * x / 4, x * x / 4, z * z / 3}
	case "cone":
		return 2 * math.Pi * x * x * z / 3, vec{x * x, x * x, z * z}.Scale(0.15)
	case "capsule":
		z -= x
		tube, caps := 2*math.Pi*x*x*z, 4*math.Pi*x*x*x/3
		across, along := tube*x*x/4+caps*x*x/5, tube*z*z/3+caps*(z*z+0.75*z*x+x*x/5)
		return tube + caps, vec{across, across, along}.Scale(1 / (tube + caps))
	}
	return 4 * math.Pi * x * y * z / 3, vec{x * x, y * y, z * z}.Scale(0.2)
}
