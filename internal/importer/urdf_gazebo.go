package importer

import (
	"cmp"
	"fmt"
	"strings"
)

// extend reads a <gazebo> extension of URDF. sdformat translates a few tags, most of them about contacts,
// and copies the rest into the SDF that it makes. So only a tag that SDF reads there can bear on a figure.
func (m *gazeboModel) extend(e *element, in scope) {
	reference := e.attr("reference")
	if reference == "" {
		m.extendModel(e, in)
		return
	}
	for _, child := range e.Children {
		if among(child.tag(), "inertial pose parent child") {
			m.unsupported(child.where(), fmt.Sprintf("<%s> in the <gazebo> extension of %q", child.tag(), reference))
		}
	}
	if l := m.link(in.prefix + reference); l != nil {
		m.extendLink(l, e)
	}
	for _, j := range m.joints {
		if j.name != in.prefix+reference {
			continue
		}
		if m.numbers("joint "+j.name+": springStiffness", extensionValue(e.at("springStiffness")), 0)[0] != 0 {
			j.obstacle = "has a spring (springStiffness)"
		}
		if axis := e.at("axis"); axis != nil {
			j.fault = m.aside(func() { m.unsupported(axis.where(), "<axis> in a <gazebo> extension") })
		}
	}
}

// extensionValue reads a tag that sdformat translates, whose value may be an attribute.
func extensionValue(e *element) string { return cmp.Or(e.attr("value"), e.text()) }

func (m *gazeboModel) extendModel(e *element, in scope) {
	for _, joint := range e.all("joint") {
		parent, child := in.prefix+joint.text("parent"), in.prefix+joint.text("child")
		if m.carried(child) {
			by := fmt.Sprintf("the <gazebo> joint %q", joint.attr("name"))
			m.tie(parent, by)
			m.tie(child, by)
			joint.XMLName.Local = "#loop" // it adds nothing else
		}
	}
	m.gather(e, in)
	if among(strings.ToLower(extensionValue(e.at("static"))), "true yes 1") {
		if in.frame != "" {
			m.unsupported("model "+in.frame, "<static> on a nested model")
		}
		m.remark("the model is <static>, so it does not move in Gazebo")
	}
}

func (m *gazeboModel) extendLink(l *link, e *element) {
	m.readLinkSettings(l, e)
	if off := e.at("turnGravityOff"); off != nil && !among(strings.ToLower(extensionValue(off)), "false no 0") {
		l.weightless = "<turnGravityOff>"
	}
	for _, collision := range e.all("collision") {
		if moved := cmp.Or(collision.at("pose"), collision.at("geometry")); moved != nil {
			l.shapeFault = m.aside(func() { m.unsupported(moved.where(), "a collision's <"+moved.tag()+"> in a <gazebo> extension") })
		}
	}
}
