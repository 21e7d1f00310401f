package importer

import (
	"fmt"
	"math"
	"slices"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

// A geom is a shape with what MJCF says of its matter.
type geom struct {
	shape
	what     string
	given    attributes
	collides bool
}

func (f *mjcfFile) geom(owner string, part placed) geom {
	what := fmt.Sprintf("a geom of body %q", owner)
	a := f.resolve(part.element, "geom", part.class)
	f.allow(what, a, `name class type size fromto mass density shellinertia group contype conaffinity mesh hfield fitscale condim priority
		friction solmix solref solimp margin gap material rgba fluidshape fluidcoef surfacevel adhesion user`+poseAttributes)
	g := geom{what: what, given: a, collides: f.scalar(what, a, "contype", 1) != 0 || f.scalar(what, a, "conaffinity", 1) != 0}
	g.kind = f.choice(what, a, "type", "sphere", "capsule", "cylinder", "box", "ellipsoid", "mesh", "plane", "hfield", "sdf")
	if a["mesh"] != "" {
		g.kind = "mesh" // or a primitive that is fitted to one
	}
	g.pose = f.pose(what, part.element, a)
	size := f.leading(what+": size", a["size"], 3)
	if a["fromto"] != "" {
		g.pose, size[1] = f.fromTo(what, a)
		size[2] = size[1]
		if g.kind == "box" || g.kind == "ellipsoid" {
			size[1] = size[0]
		} else if g.kind != "capsule" && g.kind != "cylinder" {
			f.fail("%s: a %s cannot have a fromto", what, g.kind)
		}
	}
	g.pose = part.frame.then(g.pose)
	switch g.kind {
	case "sphere":
		g.half = vec{size[0], size[0], size[0]}
	case "capsule":
		g.half = vec{size[0], size[0], size[0] + size[1]}
	case "cylinder":
		g.half = vec{size[0], size[0], size[1]}
	case "box", "ellipsoid":
		g.half = vec(size)
	default:
		return g
	}
	if slices.Min(g.half[:]) <= 0 || g.kind == "capsule" && size[1] <= 0 {
		f.fail("%s: the size of a %s must be positive, and is %.60q", what, g.kind, a["size"])
	}
	return g
}

// weigh gives a body's mass in its own frame, from its <inertial> or its geoms as the compiler's settings have it.
func (f *mjcfFile) weigh(what string, inertial *element, geoms []geom) (b body) {
	if mode := f.compiler["inertiafromgeom"]; mode == "true" || mode != "false" && inertial == nil {
		groups := f.numbers("<compiler>: inertiagrouprange", f.compiler["inertiagrouprange"], 0, 5)
		for _, g := range geoms {
			if group := f.scalar(g.what, g.given, "group", 0); group < groups[0] || group > groups[1] {
				continue
			}
			if part := f.solid(g); part.Mass > 0 {
				b = b.Join(g.pose.transform(part), 1)
			}
		}
	}
	if b.Mass == 0 && inertial != nil {
		b = f.inertial(what+": inertial", inertial)
	}
	f.refuseCorrections(what, b)
	return b
}

func (f *mjcfFile) inertial(what string, e *element) body {
	a := attributes{}.with(e)
	f.allow(what, a, "mass diaginertia fullinertia"+poseAttributes)
	b, at := body{Mass: f.number(what+": mass", a["mass"])}, f.pose(what, e, a)
	if !(b.Mass >= 0) {
		f.fail("%s: the mass is missing or negative", what)
	}
	b.Inertia = diagonal(vec(f.numbers(what+": diaginertia", a["diaginertia"], 0, 0, 0)))
	if a["fullinertia"] != "" {
		if a["diaginertia"] != "" || at.rotation != spatial.Identity() {
			f.fail("%s: fullinertia goes with neither diaginertia nor an orientation", what)
		}
		v := f.numbers(what+": fullinertia", a["fullinertia"], 0, 0, 0, 0, 0, 0)
		b.Inertia = spatial.Mat{{v[0], v[3], v[4]}, {v[3], v[1], v[5]}, {v[4], v[5], v[2]}}
	}
	return at.transform(b)
}

// solid is a geom of even density, in its own frame.
func (f *mjcfFile) solid(g geom) body {
	mass, density := f.scalar(g.what, g.given, "mass", math.NaN()), f.scalar(g.what, g.given, "density", 1000)
	switch {
	case mass < 0 || density < 0:
		f.fail("%s: its mass or density is negative", g.what)
	case mass == 0 || math.IsNaN(mass) && density == 0 || g.kind == "plane":
	case g.half == vec{}:
		f.fail("%s: mass from a %s is not supported; give the body an <inertial>, or the geom mass=\"0\"", g.what, g.kind)
	case f.choice(g.what, g.given, "shellinertia", "false", "true") == "true":
		f.unsupported(g.what, "shellinertia")
	case !g.collides && f.compiler["discardvisual"] == "true":
		f.unsupported(g.what, "the compiler's discardvisual, on a geom that gives mass,")
	default:
		if math.IsNaN(mass) {
			mass = density * g.volume()
		}
		return g.solid(mass)
	}
	return body{}
}

// refuseCorrections refuses a body that MuJoCo's compiler is told to alter by more than a trifle.
func (f *mjcfFile) refuseCorrections(what string, b body) {
	const trifle = 1e-6 // kg, or kg m²
	// exceeds tells whether sign × inertia − bound is positive definite, by its leading minors.
	exceeds := func(sign, bound float64) bool {
		m := diagonal(vec{1, 1, 1}.Scale(trifle - bound))
		for i := range m {
			m[i] = vec(m[i]).Add(vec(b.Inertia[i]).Scale(sign))
		}
		normal := vec(m[0]).Cross(m[1])
		return m[0][0] >= 0 && normal[2] >= 0 && normal.Dot(m[2]) >= 0
	}
	if b.Mass+trifle < f.scalar("<compiler>", f.compiler, "boundmass", 0) {
		f.unsupported(what, "the compiler's boundmass")
	}
	if bound := f.scalar("<compiler>", f.compiler, "boundinertia", 0); bound > 0 && !exceeds(1, bound) {
		f.unsupported(what, "the compiler's boundinertia")
	}
	if half := (b.Inertia[0][0] + b.Inertia[1][1] + b.Inertia[2][2]) / 2; !exceeds(-1, -half) {
		if f.compiler["balanceinertia"] == "true" {
			f.unsupported(what, "the compiler's balanceinertia")
		}
		f.fail("%s: one moment of its inertia exceeds the sum of the other two", what)
	}
}
