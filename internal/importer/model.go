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
	name    string
	links   []*link
	joints  []*joint
	plugins []plugin
	sites   map[string]site // MJCF's
	// thrusters reads the rotors of a model in MJCF. It is nil if no actuator pushes the body.
	thrusters func(*Result) ([]rotor, rotorSources)
	remarks   []string
	fault     error // of its place in a world
}

type link struct {
	name       string
	pose       pose
	body       body    // in the link's frame
	shapes     []shape // among which are the feet
	tie        string  // what else holds the link, besides its joint
	weightless string  // the tag that spares it from gravity
	shapeFault error   // matters only if the link may have a foot
}

// The kinds of joint that matter here. The others go by the names that their formats give them.
const revolute, prismatic, slide, fixed, floating = "revolute", "prismatic", "slide", "fixed", "floating"

type joint struct {
	name, parent, child  string
	kind                 string
	position, axis       vec
	lower, upper, effort float64 // NaN where the model gives none
	damping, friction    float64
	armature             float64   // NaN in a format that has none
	reference            float64   // what the joint reads in the model's pose
	keyframes            []float64 // what it reads in the poses that the model stores, the standing one first
	obstacle             string    // why it does not move freely, as the rest of a sentence
	undriven             string    // why no motor drives it, likewise
	speed                float64   // its limit, if that is positive
	fault                error     // of its axis, limits or dynamics, which matter only on a leg or a propeller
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
	if min(read("ixx", 0), read("iyy", 0), read("izz", 0)) < 0 {
		r.fail("%s: a moment of its inertia is negative", what)
	}
	if mass == 0 && read("ixx", 0)+read("iyy", 0)+read("izz", 0) > 0 {
		r.remark("%s has no mass, so its inertia is left out", what)
	}
	xy, xz, yz := read("ixy", 0), read("ixz", 0), read("iyz", 0)
	return body{Mass: mass, Inertia: spatial.Mat{
		{read("ixx", diagonal), xy, xz},
		{xy, read("iyy", diagonal), yz},
		{xz, yz, read("izz", diagonal)},
	}}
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
