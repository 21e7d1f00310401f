package importer

import (
	"cmp"
	"encoding/xml"
	"math"
	"slices"
)

func (m *gazeboModel) gatherURDF(robot *element, in scope) {
	m.check(urdfGrammar, &element{XMLName: xml.Name{Local: "robot"}, Children: robot.Children})
	first := len(m.links)
	for _, e := range robot.all("link") {
		m.addURDFLink(e, in)
	}
	carried := map[string]bool{}
	for _, e := range robot.all("joint") {
		j := m.urdfJoint(e, in)
		if m.link(j.child) == nil || carried[j.child] {
			m.fail("joint %q: its child %q is no link, or has two parents", j.name, j.child)
		}
		if m.err != nil {
			return
		}
		m.frames[j.child], carried[j.child] = frame{j.parent, m.origin("joint "+j.name, e)}, true
		m.joints = append(m.joints, j)
		m.later = append(m.later, func() {
			at := m.placed(j.child)
			j.position, j.axis = at.position, at.rotation.Rotate(j.axis)
			if mimic := e.at("mimic"); mimic != nil {
				m.couple(j.name, in.prefix+mimic.attr("joint"), "a <mimic>")
			}
		})
	}
	// In Gazebo each joint is a frame as well, which an extension or an including model may name.
	for _, e := range robot.all("joint") {
		name, child := in.prefix+e.attr("name"), in.prefix+e.at("child").attr("link")
		if _, taken := m.frames[name]; !taken && name != "" {
			m.frames[name], m.attached[name] = frame{child, identity}, child
		}
	}
	if root := slices.IndexFunc(m.links[first:], func(l *link) bool { return !carried[l.name] }); root >= 0 {
		m.attached[in.frame] = m.links[first+root].name
	}
	for _, extension := range robot.all("gazebo") {
		m.extend(extension, in)
	}
}

func (r *reader) origin(what string, owner *element) pose {
	origin := owner.at("origin")
	position := vec(r.numbers(what+": xyz", origin.attr("xyz"), 0, 0, 0))
	text := origin.attr("quat_xyzw")
	switch {
	case text == "":
		return poseOf(position, vec(r.numbers(what+": rpy", origin.attr("rpy"), 0, 0, 0)))
	case origin.attr("rpy") != "":
		r.fail("%s: quat_xyzw stands beside rpy", what)
	case origin.minorVersion(0) < 1:
		r.fail(`%s: readers of URDF 1.0 pass over quat_xyzw: give the <robot> version="1.1"`, what)
	}
	return pose{position, r.quaternion(what+": quat_xyzw", r.numbers(what+": quat_xyzw", text, 0, 0, 0, 1))}
}

func (m *gazeboModel) addURDFLink(e *element, in scope) {
	m.check(urdfGrammar, e)
	l := &link{name: in.prefix + e.attr("name")}
	m.addFrame(m.frames, l.name, frame{in.frame, identity})
	m.links = append(m.links, l)
	what := "link " + l.name
	if inertial := e.at("inertial"); inertial != nil {
		mass, entry := m.number(what+": mass", inertial.at("mass").attr("value")), inertial.at("inertia").attr
		if mass > 0 && (entry("ixx") == "" || entry("iyy") == "" || entry("izz") == "") {
			m.remark("%s lacks a moment of its <inertia>, which is taken as 0", what)
		}
		l.body = m.origin(what, inertial).transform(m.body(what, mass, 0, entry))
	}
	l.shapeFault = m.aside(func() {
		for _, collision := range e.all("collision") {
			m.check(urdfGrammar, collision)
			l.shapes = append(l.shapes, m.shape(what, collision.at("geometry"), m.origin(what, collision), (*element).attr))
		}
	})
}

func (r *reader) urdfJoint(e *element, in scope) *joint {
	r.check(urdfGrammar, e)
	what, kind, limit := "joint "+e.attr("name"), e.attr("type"), e.at("limit")
	if !among(kind, "revolute continuous fixed prismatic floating planar spherical") {
		r.fail("%s: URDF has no joint of the type %.40q", what, kind)
	}
	if e.at("parent").attr("link") == "" {
		r.fail("%s has no <parent link>", what)
	}
	j := &joint{
		name:     in.prefix + e.attr("name"),
		parent:   in.prefix + e.at("parent").attr("link"),
		child:    in.prefix + e.at("child").attr("link"),
		kind:     kindOf(kind),
		armature: math.NaN(), lower: math.NaN(), upper: math.NaN(),
	}
	j.fault = r.aside(func() {
		for _, part := range []*element{e.at("axis"), limit, e.at("dynamics")} {
			r.check(urdfGrammar, part)
		}
		j.axis = vec(r.numbers(what+": axis", e.at("axis").attr("xyz"), 1, 0, 0))
		j.effort, j.speed = r.limit(what+": effort", limit.attr("effort")), r.limit(what+": velocity", limit.attr("velocity"))
		j.damping = r.numbers(what+": damping", e.at("dynamics").attr("damping"), 0)[0]
		j.friction = r.numbers(what+": friction", e.at("dynamics").attr("friction"), 0)[0]
		if kind != "continuous" && limit != nil {
			absent := "0"
			if e.minorVersion(0) >= 2 {
				absent = "inf"
			}
			j.lower, j.upper = r.limit(what+": lower", cmp.Or(limit.attr("lower"), absent)), r.limit(what+": upper", cmp.Or(limit.attr("upper"), absent))
		}
	})
	return j
}
