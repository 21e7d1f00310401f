package importer

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/robots/quadruped/legs"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// maxParts bounds the links, joints and frames of a model, and with them the work to place them.
const maxParts = 2000

type (
	vec  = spatial.Vec
	body = legs.Body
)

// A model is what the formats have in common. All poses are in the model's frame, with each joint at its reference.
type model struct {
	name   string
	links  []*link
	joints []*joint
	motors []motor
}

type link struct {
	name   string
	pose   pose
	body   body    // in the link's frame
	shapes []shape // among which are the feet
	tie    string  // what else holds the link, besides its joint
}

// A shape is a collision shape, or a mere point such as a mesh's origin, in its link's frame.
type shape struct {
	kind string
	pose pose
	half vec // its extent along each of its axes; none for a point
}

// The kinds of joint that matter here. The others go by the names that their formats give them.
const revolute, fixed, floating = "revolute", "fixed", "floating"

type joint struct {
	name, parent, child  string
	kind                 string
	position, axis       vec
	lower, upper, effort float64 // NaN where the model gives none
	damping, friction    float64
	armature             float64   // NaN in a format that has none
	reference            float64   // what the joint reads in the model's pose
	keyframes            []float64 // what it reads in the poses that the model stores, the standing one first
	obstacle             string    // why no leg can be driven through it, as the rest of a sentence
}

// A motor is one motor model plugin, and the scope in which it names its link.
type motor struct {
	scope  string
	plugin *element
}

func (m *model) link(name string) *link {
	for _, l := range m.links {
		if l.name == name {
			return l
		}
	}
	return nil
}

// tie records what else holds a link, if the model has it.
func (m *model) tie(name, by string) {
	if l := m.link(name); l != nil {
		l.tie = by
	}
}

// obstruct records why a joint cannot be driven, if the model has it.
func (m *model) obstruct(name, why string) {
	for _, j := range m.joints {
		if j.name == name {
			j.obstacle = why
		}
	}
}

// kindOf gives the kind of a joint of SDF or URDF.
func kindOf(spelling string) string {
	if spelling == "continuous" {
		return revolute
	}
	return spelling
}

// combine returns the links as one rigid body, in the model's frame.
func combine(links []*link) body {
	var whole body
	for _, l := range links {
		if l.body.Mass > 0 {
			whole = whole.Join(l.pose.transform(l.body), 1)
		}
	}
	return whole
}

type pose struct {
	position vec
	rotation spatial.Quat
}

var identity = pose{rotation: spatial.Identity()}

// poseOf takes roll, pitch and yaw about fixed axes, as SDF and URDF do.
func poseOf(xyz, rpy vec) pose { return pose{xyz, spatial.FromEuler(rpy[0], rpy[1], rpy[2])} }

func (p pose) apply(point vec) vec { return p.position.Add(p.rotation.Rotate(point)) }

func (p pose) transform(b body) body { return b.Placed(p.position, p.rotation) }

func (p pose) inverse() pose {
	back := p.rotation.Conj()
	return pose{back.Rotate(p.position).Scale(-1), back}
}

// then places a pose that is given relative to p.
func (p pose) then(local pose) pose {
	return pose{p.apply(local.position), p.rotation.Mul(local.rotation)}
}

// body reads a mass and an inertia. Entries of the diagonal that are not given take the default.
func (r *reader) body(what string, mass, diagonal float64, entry func(name string) string) body {
	if mass < 0 || math.IsNaN(mass) {
		r.fail("%s: the mass is missing or negative", what)
	}
	read := func(name string, fallback float64) float64 {
		return r.numbers(what+": "+name, entry(name), fallback)[0]
	}
	xy, xz, yz := read("ixy", 0), read("ixz", 0), read("iyz", 0)
	return body{Mass: mass, Inertia: spatial.Mat{
		{read("ixx", diagonal), xy, xz},
		{xy, read("iyy", diagonal), yz},
		{xz, yz, read("izz", diagonal)},
	}}
}

// shape reads a <geometry> of SDF or URDF, which differ only in where a size stands.
func (r *reader) shape(what string, geometry *element, at pose, size func(e *element, name string) string) shape {
	if geometry == nil || len(geometry.Children) == 0 {
		return shape{kind: "frame", pose: at}
	}
	e := geometry.Children[0]
	s := shape{kind: e.tag(), pose: at}
	read := func(name string) float64 { return r.numbers(what+": "+name, size(e, name), 0)[0] }
	switch s.kind {
	case "sphere":
		s.half = vec{1, 1, 1}.Scale(read("radius"))
	case "cylinder":
		s.half = vec{read("radius"), read("radius"), read("length") / 2}
	case "capsule":
		s.half = vec{read("radius"), read("radius"), read("length")/2 + read("radius")}
	case "box":
		s.half = vec(r.numbers(what+": size", size(e, "size"), 0, 0, 0)).Scale(0.5)
	case "ellipsoid":
		s.half = vec(r.numbers(what+": radii", size(e, "radii"), 0, 0, 0))
	}
	return s
}

// A frame is a pose relative to another frame. The model's own has the empty name.
type frame struct {
	parent string
	pose   pose
}

type frames map[string]frame

func (r *reader) addFrame(all frames, name string, f frame) {
	if _, taken := all[name]; taken || name == "" {
		r.fail("the name %q is empty or used twice", name)
	}
	if len(all) >= maxParts {
		r.fail("the model has more than %d parts", maxParts)
	}
	if r.err == nil {
		all[name] = f
	}
}

// place gives a frame's pose in the model's frame.
func (r *reader) place(all frames, name string) pose {
	placed := identity
	for steps := 0; name != "" && r.err == nil; steps++ {
		f, known := all[name]
		if !known {
			r.fail("there is no link or frame %q", name)
		} else if steps > len(all) {
			r.fail("the pose of %q depends on itself", name)
		}
		placed, name = f.pose.then(placed), f.parent
	}
	return placed
}
