package importer

import (
	"cmp"
	"math"
	"strings"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

const poseAttributes = " pos quat axisangle euler xyaxes zaxis "

// radians converts an angle from the compiler's unit.
func (f *mjcfFile) radians(angle float64) float64 {
	if f.compiler["angle"] == "radian" {
		return angle
	}
	return angle * math.Pi / 180
}

// pose reads the pose of an element, whose attributes are a.
func (f *mjcfFile) pose(what string, e *element, a attributes) pose {
	spellings := 0
	for _, name := range append([]string{"quat"}, rotations...) {
		if e.attr(name) != "" {
			spellings++
		}
	}
	if spellings > 1 {
		f.fail("%s: has more than one of quat, %s", what, strings.Join(rotations, ", "))
	}
	return pose{vec(f.numbers(what+": pos", a["pos"], 0, 0, 0)), f.orientation(what, a)}
}

func (f *mjcfFile) orientation(what string, a attributes) spatial.Quat {
	read := func(name string, defaults ...float64) []float64 {
		return f.numbers(what+": "+name, a[name], defaults...)
	}
	switch {
	case a["axisangle"] != "":
		v := read("axisangle", 0, 0, 1, 0)
		return spatial.FromRotationVector(f.direction(what+": axisangle", vec(v)).Scale(f.radians(v[3])))
	case a["euler"] != "":
		return f.euler(read("euler", 0, 0, 0))
	case a["zaxis"] != "":
		return upright(f.direction(what+": zaxis", vec(read("zaxis", 0, 0, 1))))
	case a["xyaxes"] != "":
		v := read("xyaxes", 1, 0, 0, 0, 1, 0)
		x := f.direction(what+": xyaxes", vec(v))
		tilt := upright(f.direction(what+": xyaxes", x.Cross(vec(v[3:]))))
		x = tilt.Conj().Rotate(x)
		return tilt.Mul(spatial.FromRotationVector(vec{2: math.Atan2(x[1], x[0])}))
	}
	q := spatial.Quat(read("quat", 1, 0, 0, 0))
	if q.Dot(q) < 1e-20 {
		f.fail("%s: its quat is zero", what)
		return spatial.Identity()
	}
	return q.Normalize()
}

// euler turns about the moving axes for small letters of eulerseq, and about the fixed ones for capitals.
func (f *mjcfFile) euler(angles []float64) spatial.Quat {
	q, order := spatial.Identity(), cmp.Or(f.compiler["eulerseq"], "xyz")
	for i := range min(len(order), len(angles)) {
		var rotation vec
		letter := max(0, strings.IndexByte("xyzXYZ", order[i]))
		rotation[letter%3] = f.radians(angles[i])
		if step := spatial.FromRotationVector(rotation); letter < 3 {
			q = q.Mul(step)
		} else {
			q = step.Mul(q)
		}
	}
	return q
}

// fromTo gives the pose and half the length of a geom or a site that is given by its ends.
func (f *mjcfFile) fromTo(what string, a attributes) (at pose, half float64) {
	ends := f.numbers(what+": fromto", a["fromto"], 0, 0, 0, 0, 0, 1)
	along := vec(ends).Sub(vec(ends[3:]))
	return pose{spatial.Mix(vec(ends), vec(ends[3:]), 0.5), upright(f.direction(what+": fromto", along))}, along.Norm() / 2
}

func (r *reader) direction(what string, v vec) vec {
	if v.Norm() < 1e-12 {
		r.fail("%s gives no direction", what)
		return vec{2: 1}
	}
	return unit(v)
}

// upright is the least rotation that takes z to a direction. To −z, it is half a turn about x.
func upright(z vec) spatial.Quat {
	axis := vec{2: 1}.Cross(z)
	angle := math.Atan2(axis.Norm(), z[2])
	if axis.Norm() < 1e-10 {
		axis = vec{0: 1}
	}
	return spatial.FromRotationVector(unit(axis).Scale(angle))
}
