package importer

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

// newestSDF is the x of the last version 1.x that sdfGrammar covers.
const newestSDF = 12

// A scope is where in a tree of nested and included models an element stands.
type scope struct {
	prefix string // of every name, as in "arm::"
	frame  string // the enclosing model's own frame
}

// resolve gives the full name of a frame that an element refers to; none means the model's.
func (s scope) resolve(name string) string {
	if name == "" || name == "__model__" {
		return s.frame
	}
	return s.prefix + strings.TrimSuffix(name, "::__model__")
}

// A gazeboModel gathers one top-level model of SDF or URDF with all that it nests and includes. Each format can hold the other.
type gazeboModel struct {
	*reader
	model
	frames   frames
	attached map[string]string // what each frame that is no link moves with
	// later has what must wait until all frames are known, as a pose may refer to any of them.
	later []func()
}

// gazebo reads a <model> or a <robot> whose includes are in place. Its own pose is where it stands, and does not count.
func (r *reader) gazebo(e *element) *model {
	m := &gazeboModel{reader: r, frames: frames{}, attached: map[string]string{}}
	m.name = e.attr("name")
	if e.tag() == "robot" {
		m.gatherURDF(e, scope{})
	} else {
		m.gatherModel(e, scope{})
	}
	for _, l := range m.links {
		l.pose = m.placed(l.name)
	}
	for _, step := range m.later {
		if m.err == nil {
			step()
		}
	}
	return &m.model
}

func (m *gazeboModel) placed(frame string) pose { return m.place(m.frames, frame) }

// carrier gives the link that a frame moves with, or nil.
func (m *gazeboModel) carrier(frame string) *link {
	for range len(m.attached) {
		next, known := m.attached[frame]
		if !known {
			break
		}
		frame = next
	}
	return m.link(frame)
}

func (m *gazeboModel) gatherModel(e *element, in scope) {
	m.check(sdfGrammar, e)
	first := len(m.links)
	m.gather(e, in)
	if canonical := cmp.Or(e.attr("canonical_link"), e.at("link").attr("name")); canonical != "" {
		m.attached[in.frame] = in.resolve(canonical)
	} else if first < len(m.links) {
		m.attached[in.frame] = m.links[first].name
	}
	switch {
	case !m.boolean("model "+e.attr("name")+": static", e.text("static"), false) || isMerged(e) && in.frame != "":
	case in.frame == "":
		m.remark("the model is <static>, so it does not move in Gazebo")
	case first < len(m.links):
		m.unsupported("model "+in.frame, "<static> on a nested model")
	}
}

// gather reads the parts of a model. Joints come last, as before SDF 1.7 one could share a link's name.
func (m *gazeboModel) gather(e *element, in scope) {
	for _, child := range e.Children {
		if m.err != nil {
			return
		}
		switch child.tag() {
		case "link":
			m.addSDFLink(child, in)
		case "frame":
			m.addSDFFrame(child, in)
		case "model":
			m.nest(child, in)
		case includedURDF:
			m.gatherURDF(child, in)
		case "plugin":
			m.plugins = append(m.plugins, newPlugin(child, in.prefix))
		case "model_state":
			if child.holds("link_state") {
				m.unsupported(child.where(), "<link_state> in <model_state>")
			}
		}
	}
	for _, child := range e.all("joint") {
		m.addSDFJoint(child, in)
	}
}

func (m *gazeboModel) addSDFFrame(e *element, in scope) {
	m.check(sdfGrammar, e)
	name := in.prefix + strings.TrimSuffix(e.attr("name"), "::__model__") // as SDF 1.7 writes a flattened model's frame
	m.addFrame(m.frames, name, m.readFrame(e, in, e.attr("attached_to")))
	m.attached[name] = in.resolve(e.attr("attached_to"))
	m.later = append(m.later, func() {
		if l := m.carrier(name); l != nil {
			l.shapes = append(l.shapes, shape{kind: "frame", pose: l.pose.inverse().then(m.placed(name))})
		}
	})
}

func (m *gazeboModel) nest(e *element, in scope) {
	name := in.prefix + modelName(e)
	inner := scope{name + "::", name}
	if isMerged(e) {
		inner = scope{in.prefix, in.prefix + "_merged__" + modelName(e) + "__model__"}
	}
	// While the model stands at the origin, its frames can be placed within it.
	m.addFrame(m.frames, inner.frame, frame{pose: identity})
	m.gatherModel(e, inner)
	at := m.readFrame(e, in, "")
	if placement := e.attr("placement_frame"); placement != "" {
		if _, known := m.frames[inner.resolve(placement)]; !known {
			m.fail("model %q has no frame %q, which is its placement_frame", name, placement)
		}
		at.pose = at.pose.then(m.placed(inner.resolve(placement)).inverse())
	}
	m.frames[inner.frame] = at
}

// readFrame reads an element's pose, which is relative to the given frame unless it names another.
func (r *reader) readFrame(e *element, in scope, relativeTo string) frame {
	return frame{in.resolve(cmp.Or(r.poseFrame(e.at("pose")), relativeTo)), r.sdfPose(e.tag()+" "+e.attr("name"), e)}
}

// poseFrame gives the frame that a <pose> names. SDF 1.7 renamed the attribute.
func (r *reader) poseFrame(e *element) string {
	if e.attr("frame") != "" && (e.minorVersion(0) >= 7 || e.attr("relative_to") != "") {
		r.fail("%s: the attribute frame of <pose> is not read since SDF 1.7: write relative_to", e.where())
	}
	return cmp.Or(e.attr("relative_to"), e.attr("frame"))
}

func (r *reader) sdfPose(what string, owner *element) pose {
	e := owner.at("pose")
	degrees, format := r.boolean(what+": the pose's degrees", e.attr("degrees"), false), e.attr("rotation_format")
	switch {
	case format == "quat_xyzw" && !degrees:
		v := r.numbers(what+": pose", e.text(), 0, 0, 0, 0, 0, 0, 1)
		return pose{vec(v), r.quaternion(what+": the pose's quaternion", v[3:])}
	case !slices.Contains([]string{"", "euler_rpy"}, format):
		r.fail("%s: the pose's rotation_format is %.40q, and must be euler_rpy, or quat_xyzw without degrees", what, format)
	}
	v := r.numbers(what+": pose", e.text(), 0, 0, 0, 0, 0, 0)
	if degrees {
		return poseOf(vec(v), vec(v[3:]).Scale(math.Pi/180))
	}
	return poseOf(vec(v), vec(v[3:]))
}

func (r *reader) quaternion(what string, xyzw []float64) spatial.Quat {
	q := spatial.Quat{xyzw[3], xyzw[0], xyzw[1], xyzw[2]}
	if q.Dot(q) < 1e-12 {
		r.fail("%s is zero", what)
		return spatial.Identity()
	}
	return q.Normalize()
}
