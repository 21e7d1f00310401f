package importer

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

// A scope is where in a tree of nested and included models an element stands.
type scope struct {
	prefix string // of every name, as in "arm::"
	frame  string // the enclosing model's own frame
	dir    string // of the file, for includes
	depth  int
}

// resolve gives the full name of a frame that an element refers to; none means the model's.
func (s scope) resolve(name string) string {
	if name == "" || name == "__model__" {
		return s.frame
	}
	return s.prefix + strings.TrimSuffix(name, "::__model__")
}

// An sdfModel gathers one top-level model with all that it nests and includes.
type sdfModel struct {
	*reader
	model
	frames      frames
	jointFrames []jointFrames
	shapes      []looseShape
}

// A looseShape belongs to a link, and has its pose in some frame.
type looseShape struct {
	link, frame string
	shape
}

// jointFrames names a joint's own frame, and the one its axis is given in.
type jointFrames struct{ own, axis string }

// sdf reads a <model>, or an <include> of one. Its own pose is where it stands, and does not count.
func (r *reader) sdf(e *element, dir string) *model {
	m := &sdfModel{reader: r, frames: frames{}}
	m.name = e.attr("name")
	if e.tag() == "include" {
		m.motors = motorsOf(e, "")
		e, dir = r.included(e, dir)
		m.name = e.attr("name")
	}
	m.gather(e, scope{dir: dir})
	for _, l := range m.links {
		l.pose = m.place(m.frames, l.name)
	}
	for _, s := range m.shapes {
		if l := m.link(s.link); l != nil {
			s.pose = l.pose.inverse().then(m.place(m.frames, s.frame)).then(s.pose)
			l.shapes = append(l.shapes, s.shape)
		}
	}
	for i, j := range m.joints {
		j.position = m.place(m.frames, m.jointFrames[i].own).position
		j.axis = m.place(m.frames, m.jointFrames[i].axis).rotation.Rotate(j.axis)
	}
	return &m.model
}

func (m *sdfModel) gather(e *element, in scope) {
	const maxDepth = 16
	if in.depth > maxDepth {
		m.fail("models nest more than %d deep: does one include itself?", maxDepth)
	}
	if m.err != nil {
		return
	}
	m.motors = append(m.motors, motorsOf(e, in.prefix)...)
	for _, child := range e.Children {
		name := in.prefix + child.attr("name")
		switch child.tag() {
		case "link":
			m.addFrame(m.frames, name, m.readFrame(child, in, ""))
			l := m.sdfLink(child, name)
			m.links = append(m.links, l)
			m.addShapes(l, child, in)
		case "joint":
			m.addJoint(child, in)
		case "frame":
			m.addFrame(m.frames, name, m.readFrame(child, in, child.attr("attached_to")))
			m.shapes = append(m.shapes, looseShape{in.resolve(child.attr("attached_to")), name, shape{kind: "frame", pose: identity}})
		case "model":
			if child.attr("placement_frame") != "" {
				m.fail("model %q: placement_frame is not supported; flatten the model with gz sdf -p", name)
			}
			m.addFrame(m.frames, name, m.readFrame(child, in, ""))
			m.gather(child, scope{name + "::", name, in.dir, in.depth + 1})
		case "include":
			m.include(child, in)
		}
	}
}

func (m *sdfModel) include(e *element, in scope) {
	included, dir := m.included(e, in.dir)
	if m.err != nil {
		return
	}
	name := in.prefix + cmp.Or(e.text("name"), included.attr("name"))
	inner := scope{name + "::", name, dir, in.depth + 1}
	if isTrue(e.attr("merge")) {
		inner.prefix, inner.frame = in.prefix, in.frame+"/merged "+name
	}
	if e.text("placement_frame") != "" || included.attr("placement_frame") != "" {
		m.fail("include %q: placement_frame is not supported; flatten the model with gz sdf -p", name)
	}
	posed := included
	if e.at("pose") != nil {
		posed = e
	}
	m.addFrame(m.frames, inner.frame, m.readFrame(posed, in, ""))
	m.motors = append(m.motors, motorsOf(e, inner.prefix)...)
	m.gather(included, inner)
}

func isTrue(text string) bool { return strings.EqualFold(text, "true") || text == "1" }

// readFrame reads an element's pose, which is relative to the given frame unless it names another.
func (r *reader) readFrame(e *element, in scope, relativeTo string) frame {
	parent := in.resolve(cmp.Or(e.at("pose").attr("relative_to"), relativeTo))
	return frame{parent, r.sdfPose(e.tag()+" "+e.attr("name"), e)}
}

func (r *reader) sdfPose(what string, owner *element) pose {
	e := owner.at("pose")
	if e.attr("rotation_format") == "quat_xyzw" {
		v := r.numbers(what+": pose", e.text(), 0, 0, 0, 0, 0, 0, 1)
		q := spatial.Quat{v[6], v[3], v[4], v[5]}
		if q.Dot(q) < 1e-12 {
			r.fail("%s: the pose's quaternion is zero", what)
		}
		return pose{vec(v), q.Normalize()}
	}
	v := r.numbers(what+": pose", e.text(), 0, 0, 0, 0, 0, 0)
	if isTrue(e.attr("degrees")) {
		return poseOf(vec(v), vec(v[3:]).Scale(math.Pi/180))
	}
	return poseOf(vec(v), vec(v[3:]))
}

// sdfLink follows Gazebo: a link that says nothing weighs 1 kg, with an inertia of 1 kg m².
func (r *reader) sdfLink(e *element, name string) *link {
	what, inertial := "link "+name, e.at("inertial")
	if isTrue(inertial.attr("auto")) {
		r.fail("%s: its inertia is automatic; write it out with gz sdf -p --expand-auto-inertials", what)
	}
	mass := r.numbers(what+": mass", inertial.text("mass"), 1)[0]
	entry := func(name string) string { return inertial.text("inertia", name) }
	return &link{name: name, body: r.sdfPose(what, inertial).transform(r.body(what, mass, 1, entry))}
}

// addShapes leaves a link's collision shapes to be placed later, as they may refer to any frame.
func (m *sdfModel) addShapes(l *link, e *element, in scope) {
	size := func(e *element, name string) string { return e.text(name) }
	for _, collision := range e.all("collision") {
		at := m.readFrame(collision, in, e.attr("name"))
		m.shapes = append(m.shapes, looseShape{l.name, at.parent, m.shape("link "+l.name, collision.at("geometry"), at.pose, size)})
	}
}

func (m *sdfModel) addJoint(e *element, in scope) {
	name, axis := in.prefix+e.attr("name"), e.at("axis")
	what, kind := "joint "+name, e.attr("type")
	m.joints = append(m.joints, &joint{
		name:     name,
		parent:   in.resolve(e.text("parent")),
		child:    in.resolve(e.text("child")),
		kind:     kindOf(kind),
		armature: math.NaN(),
		axis:     vec(m.numbers(what+": axis", axis.text("xyz"), 0, 0, 1)),
		lower:    m.limit(what+": lower", axis.text("limit", "lower")),
		upper:    m.limit(what+": upper", axis.text("limit", "upper")),
		effort:   m.limit(what+": effort", axis.text("limit", "effort")),
		damping:  m.numbers(what+": damping", axis.text("dynamics", "damping"), 0)[0],
		friction: m.numbers(what+": friction", axis.text("dynamics", "friction"), 0)[0],
	})
	if mimic := axis.at("mimic"); mimic != nil {
		m.obstruct(name, fmt.Sprintf("is coupled to %q by a <mimic>", mimic.attr("joint")))
	}
	if m.numbers(what+": spring_stiffness", axis.text("dynamics", "spring_stiffness"), 0)[0] != 0 {
		m.obstruct(name, "has a spring (spring_stiffness)")
	}
	if _, taken := m.frames[name]; taken {
		name += " joint" // before SDF 1.7 a joint could share a link's name
	}
	m.addFrame(m.frames, name, m.readFrame(e, in, e.text("child")))
	used := jointFrames{name, name}
	if given := axis.at("xyz").attr("expressed_in"); given != "" || isTrue(axis.text("use_parent_model_frame")) {
		used.axis = in.resolve(given)
	}
	m.jointFrames = append(m.jointFrames, used)
}
