package importer

import (
	"fmt"
	"math"
	"strings"
)

func (m *gazeboModel) addSDFJoint(e *element, in scope) {
	m.check(sdfGrammar, e)
	j := &joint{name: in.prefix + e.attr("name"), kind: kindOf(e.attr("type")), armature: math.NaN()}
	what, axis := "joint "+j.name, e.at("axis")
	if !among(j.kind, "revolute fixed prismatic ball universal revolute2 screw gearbox") {
		m.fail("%s: SDF has no joint of the type %.40q", what, j.kind)
	}
	j.fault = m.aside(func() {
		m.check(sdfGrammar, axis)
		for tag := range strings.FieldsSeq(misplacedInJoint) {
			if stray := e.at(tag); stray != nil {
				m.unsupported(stray.where(), "<"+tag+"> outside a joint's <axis>")
			}
		}
		j.axis = vec(m.numbers(what+": axis", axis.text("xyz"), 0, 0, 1))
		j.lower, j.upper = m.limit(what+": lower", axis.text("limit", "lower")), m.limit(what+": upper", axis.text("limit", "upper"))
		j.effort, j.speed = m.limit(what+": effort", axis.text("limit", "effort")), m.limit(what+": velocity", axis.text("limit", "velocity"))
		j.damping = m.numbers(what+": damping", axis.text("dynamics", "damping"), 0)[0]
		j.friction = m.numbers(what+": friction", axis.text("dynamics", "friction"), 0)[0]
		if m.numbers(what+": spring_stiffness", axis.text("dynamics", "spring_stiffness"), 0)[0] != 0 {
			j.obstacle = "has a spring (spring_stiffness)"
		}
	})
	m.joints = append(m.joints, j)

	own := j.name
	if _, taken := m.frames[own]; taken {
		own += " joint"
	}
	m.addFrame(m.frames, own, m.readFrame(e, in, e.text("child")))
	m.attached[own] = in.resolve(e.text("child"))
	axisFrame := own
	if given := axis.at("xyz").attr("expressed_in"); given != "" || m.axisInModelFrame(what, e) {
		axisFrame = in.resolve(given)
	}
	m.later = append(m.later, func() {
		j.parent, j.child = m.jointEnd(e, "parent", in), m.jointEnd(e, "child", in)
		j.position, j.axis = m.placed(own).position, m.placed(axisFrame).rotation.Rotate(j.axis)
		for _, mimic := range append(axis.all("mimic"), e.at("axis2").all("mimic")...) {
			m.couple(j.name, in.prefix+mimic.attr("joint"), "a <mimic>")
		}
	})
}

// axisInModelFrame holds up to SDF 1.4, and in 1.5 and 1.6 if the joint asks for it.
func (r *reader) axisInModelFrame(what string, joint *element) bool {
	minor := joint.minorVersion(6)
	return minor <= 6 && r.boolean(what+": use_parent_model_frame", joint.text("axis", "use_parent_model_frame"), minor <= 4)
}

// jointEnd gives the link at one end of a joint, which may name any frame that moves with it.
func (m *gazeboModel) jointEnd(joint *element, end string, in scope) string {
	name := joint.text(end)
	if l := m.carrier(in.resolve(name)); l != nil && name != "" {
		return l.name
	}
	if name == world {
		return world
	}
	if l := lookUp(m.links, in.prefix, name, m.name); l != nil {
		return l.name
	}
	m.fail("%s: the %s of joint %q is %q, which is no link or frame", joint.where(), end, joint.attr("name"), name)
	return ""
}

// couple keeps both joints from being a leg's.
func (m *model) couple(follower, leader, by string) {
	m.obstruct(leader, fmt.Sprintf("is coupled to %q by %s", follower, by))
	m.obstruct(follower, fmt.Sprintf("is coupled to %q by %s", leader, by))
}
