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

// A model is what SDF and URDF have in common. All poses are in the model's frame, joints at zero.
type model struct {
	name   string
	links  []*link
	joints []*joint
	motors []motor
}

type link struct {
	name    string
	pose    pose
	body    body     // in the link's frame
	spheres []sphere // collision shapes, among which are the feet
}

type sphere struct {
	center vec
	radius float64
}

type joint struct {
	name, parent, child  string
	revolute             bool
	position, axis       vec
	lower, upper, effort float64 // NaN where the model gives none
	damping, friction    float64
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

// poseOf takes roll, pitch and yaw about fixed axes, as both formats do.
func poseOf(xyz, rpy vec) pose { return pose{xyz, spatial.FromEuler(rpy[0], rpy[1], rpy[2])} }

func (p pose) apply(point vec) vec { return p.position.Add(p.rotation.Rotate(point)) }

func (p pose) transform(b body) body { return b.Placed(p.position, p.rotation) }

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
