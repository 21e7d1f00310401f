package importer

import (
	"cmp"
	"math"
)

// waterDensity is what SDF takes for a collision without a density, kg/m³.
const waterDensity = 1000

func (m *gazeboModel) addSDFLink(e *element, in scope) {
	m.check(sdfGrammar, e)
	l := &link{name: in.prefix + e.attr("name")}
	m.addFrame(m.frames, l.name, m.readFrame(e, in, ""))
	m.links = append(m.links, l)
	m.readLinkSettings(l, e)
	what, inertial := "link "+l.name, e.at("inertial")
	if added := inertial.at("fluid_added_mass"); added != nil {
		for _, entry := range added.Children {
			if m.numbers(what+": fluid_added_mass", entry.text(), 0)[0] != 0 {
				m.unsupported(what, "<fluid_added_mass>")
			}
		}
	}
	automatic := m.boolean(what+": the inertial's auto", inertial.attr("auto"), false)
	if !automatic {
		l.body = m.sdfInertial(what, e)
	}
	m.later = append(m.later, func() {
		var shapes []shape
		l.shapeFault = m.aside(func() {
			for _, collision := range e.all("collision") {
				shapes = append(shapes, m.sdfCollision(l, collision, in, e.attr("name")))
			}
		})
		l.shapes = append(l.shapes, shapes...)
		if automatic {
			m.raise(l.shapeFault)
			l.body = m.automaticInertial(what, e, shapes)
		}
	})
}

// readLinkSettings reads what a <link> of SDF and a link's <gazebo> extension have in common.
func (m *gazeboModel) readLinkSettings(l *link, e *element) {
	what := "link " + l.name
	if !m.boolean(what+": gravity", e.text("gravity"), true) {
		l.weightless = "<gravity>"
	}
	if m.boolean(what+": kinematic", e.text("kinematic"), false) {
		m.unsupported(what, "<kinematic>")
	}
	for _, stray := range e.all("plugin") {
		if kind := newPlugin(stray, "").kind; kind == motorPlugin || kind == liftDragPlugin {
			m.fail("%s: Gazebo does not load a %s <plugin> of a link: move it to the model", stray.where(), kind)
		}
	}
}

// sdfInertial follows Gazebo: a link that says nothing weighs 1 kg, with an inertia of 1 kg m².
func (r *reader) sdfInertial(what string, link *element) body {
	inertial := link.at("inertial")
	if frame := r.poseFrame(inertial.at("pose")); frame != "" && frame != link.attr("name") {
		r.unsupported(what, "relative_to or frame on the pose of an <inertial>, which Gazebo passes over,")
	}
	entry := func(name string) string { return inertial.text("inertia", name) }
	if inertial.text("mass") == "" {
		r.remark("%s has no <mass>, and weighs 1 kg as in Gazebo", what)
	}
	mass := r.numbers(what+": mass", inertial.text("mass"), 1)[0]
	if mass > 0 && (entry("ixx") == "" || entry("iyy") == "" || entry("izz") == "") {
		r.remark("%s lacks a moment of its <inertia>, which is then 1 kg m² as in Gazebo", what)
	}
	return r.sdfPose(what, inertial).transform(r.body(what, mass, 1, entry))
}

// sdfCollision gives a collision's shape in its link's frame.
func (m *gazeboModel) sdfCollision(l *link, e *element, in scope, linkName string) shape {
	m.check(sdfGrammar, e)
	at := m.readFrame(e, in, linkName)
	size := func(e *element, name string) string {
		if e.tag() == "capsule" && name == "radius" {
			return cmp.Or(e.text(name), "0.5")
		}
		return cmp.Or(e.text(name), map[string]string{"size": "1 1 1", "radii": "1 1 1"}[name], "1")
	}
	return m.shape("link "+l.name, e.at("geometry"), l.pose.inverse().then(m.placed(at.parent)).then(at.pose), size)
}

// automaticInertial fills a link's collisions with matter. A <mass> scales the whole.
func (r *reader) automaticInertial(what string, link *element, shapes []shape) (whole body) {
	inertial := link.at("inertial")
	for i, collision := range link.all("collision") {
		s := shapes[i]
		density := r.numbers(what+": density", cmp.Or(collision.text("density"), inertial.text("density")), waterDensity)[0]
		if !(min(s.half[0], s.half[1], s.half[2], density) > 0) {
			r.fail("%s: an <inertial auto> needs a density and a simple shape of some size, and the collision %q is a %s: write out the mass and the inertia",
				what, collision.attr("name"), s.kind)
			return whole
		}
		whole = whole.Join(s.pose.transform(s.solid(density*s.volume())), 1)
	}
	mass := r.number(what+": mass", inertial.text("mass"))
	switch {
	case len(shapes) == 0 || mass <= 0:
		r.fail("%s: an <inertial auto> needs a <collision>, and any <mass> must be positive", what)
	case !math.IsNaN(mass):
		for i, row := range whole.Inertia {
			whole.Inertia[i] = vec(row).Scale(mass / whole.Mass)
		}
		whole.Mass = mass
	}
	return whole
}
