package importer

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fmppi/fmppi/fmppi/robots/quadruped/legs"
)

// A placed element has the pose of the <frame>s around it, within its body, and the class that it inherits.
type placed struct {
	*element
	frame pose
	class string
}

// contents lists what a body holds, through any frames.
func (f *mjcfFile) contents(e *element, at pose, inherited string) (parts []placed) {
	inherited = cmp.Or(e.attr("childclass"), inherited)
	for _, child := range e.Children {
		if child.tag() != "frame" {
			parts = append(parts, placed{child, at, inherited})
			continue
		}
		what, a := fmt.Sprintf("frame %q", child.attr("name")), attributes{}.with(child)
		f.allow(what, a, "name childclass"+poseAttributes)
		if child.at("inertial") != nil {
			f.unsupported(what, "an <inertial> in a <frame>")
		}
		parts = append(parts, f.contents(child, at.then(f.pose(what, child, a)), inherited)...)
	}
	return parts
}

// An mjcfTree gathers one body of the world with all that it carries.
type mjcfTree struct {
	*mjcfFile
	model
	base      *element
	owners    map[[2]string]string // the link of each site and geom, by tag and name
	paired    map[string]bool      // geoms that collide because a <pair> names them
	freeJoint string               // its name, if the tree has one
	baseFault error                // of what the free joint does to a multirotor's figures
}

func (f *mjcfFile) newTree(base placed) *mjcfTree {
	m := &mjcfTree{mjcfFile: f, base: base.element, owners: map[[2]string]string{}, paired: map[string]bool{}}
	m.name, m.sites = cmp.Or(f.root.attr("model"), base.attr("name")), map[string]site{}
	for _, pair := range f.section("contact") {
		m.paired[pair.attr("geom1")], m.paired[pair.attr("geom2")] = true, true
	}
	delete(m.paired, "")
	return m
}

// tree reads a body of the world as a robot. Its own pose is where it stands, and does not count.
func (f *mjcfFile) tree(base placed) *model {
	m := f.newTree(base)
	m.addBody(base, nil)
	if m.pushed() && len(m.limbs()) < len(legs.Names) {
		m.thrusters = m.siteRotors
	} else if m.freeJoint == "" && m.legged() {
		m.fail("body %q has legs but no free joint: give it a <freejoint/>", base.attr("name"))
	}
	if len(m.joints) > 0 {
		m.readActuators()
	}
	m.readCouplings()
	return &m.model
}

func (m *mjcfTree) addBody(b placed, parent *link) {
	l := &link{name: cmp.Or(b.attr("name"), fmt.Sprint("body #", len(m.links))), pose: identity}
	what, a := fmt.Sprintf("body %q", l.name), attributes{}.with(b.element)
	m.allow(what, a, "name childclass mocap gravcomp sleep simple user"+poseAttributes)
	if m.scalar(what, a, "gravcomp", 0) != 0 {
		m.unsupported(what, "gravcomp")
	}
	if len(m.links) >= maxParts {
		m.fail("the model has more than %d parts", maxParts)
		return
	}
	if m.link(l.name) != nil {
		m.fail("the body name %q is used twice", l.name)
	}
	if parent != nil {
		l.pose = parent.pose.then(b.frame).then(m.pose(what, b.element, a))
	}
	m.links = append(m.links, l)

	var joints, bodies []placed
	var geoms []geom
	for _, part := range m.contents(b.element, identity, b.class) {
		if name := part.attr("name"); name != "" {
			m.owners[[2]string{part.tag(), name}] = l.name
		}
		switch part.tag() {
		case "body":
			bodies = append(bodies, part)
		case "joint", "freejoint":
			joints = append(joints, part)
		case "geom":
			g := m.geom(l.name, part)
			geoms = append(geoms, g)
			if g.collides || m.paired[part.attr("name")] {
				l.shapes = append(l.shapes, g.shape)
			}
		case "site":
			m.addSite(l, part)
		case "inertial", "camera", "light":
		default:
			m.unsupported(what, "<"+part.tag()+">")
		}
	}
	l.body = m.weigh(what, b.at("inertial"), geoms)
	m.addJoints(l, parent, joints)
	for _, child := range bodies {
		m.addBody(child, l)
	}
}

func (m *mjcfTree) addSite(l *link, part placed) {
	what, a := fmt.Sprintf("a site of body %q", l.name), m.resolve(part.element, "site", part.class)
	m.allow(what, a, "name class type group size fromto material rgba user"+poseAttributes)
	at := m.pose(what, part.element, a)
	if a["fromto"] != "" {
		at, _ = m.fromTo(what, a)
	}
	at = part.frame.then(at)
	l.shapes = append(l.shapes, shape{kind: "site", pose: at})
	if name := part.attr("name"); name != "" {
		m.sites[name] = site{l, l.pose.then(at)}
	}
}

// readFreeJoint sets aside what would make a multirotor's figures wrong. On a quadruped it is a trifle that a default class leaves.
func (m *mjcfTree) readFreeJoint(what string, part placed, a attributes) {
	var given []string
	for _, name := range []string{"armature", "stiffness", "frictionloss", "damping"} {
		if vec(m.leading(what+": "+name, a[name], 3)) != (vec{}) {
			given = append(given, name)
		}
	}
	if len(given) > 0 {
		m.remark("the figures leave out what MuJoCo puts on the free joint: %s", strings.Join(given, ", "))
		if among(given[0], "armature stiffness") {
			m.baseFault = m.aside(func() { m.unsupported(what, given[0]+" on a free joint") })
		}
	}
	// MuJoCo moves the frame of a free body without children to its principal axes.
	align := m.choice(what, attributes{}.with(part.element), "align", "auto", "true", "false")
	if (align == "true" || align == "auto" && m.compiler["alignfree"] == "true") && !m.base.holds("body") {
		m.baseFault = m.aside(func() { m.unsupported(what, "align, or the compiler's alignfree,") })
	}
}

// addJoints hangs a link from its parent. Several joints in one body get links without mass between them.
func (m *mjcfTree) addJoints(l, parent *link, parts []placed) {
	if parent != nil && len(parts) == 0 {
		m.joints = append(m.joints, &joint{parent: parent.name, child: l.name, kind: fixed})
	}
	for i, part := range parts {
		j := m.joint(l, part)
		switch {
		case parent == nil:
			if j.kind == floating {
				m.freeJoint = j.name
			}
			continue
		case j.kind == floating:
			m.fail("body %q has a free joint, which only a child of the world may have", l.name)
		case slices.ContainsFunc(m.joints, func(other *joint) bool { return other.name == j.name }):
			m.fail("the joint name %q is used twice", j.name)
		case len(m.links) >= maxParts:
			m.fail("the model has more than %d parts", maxParts)
			return
		}
		child := l
		if i < len(parts)-1 {
			child = &link{name: fmt.Sprint(l.name, " #", i), pose: l.pose}
			m.links = append(m.links, child)
		}
		j.parent, j.child, parent = parent.name, child.name, child
		m.joints = append(m.joints, j)
	}
}

func (m *mjcfTree) joint(l *link, part placed) *joint {
	j := &joint{name: cmp.Or(part.attr("name"), fmt.Sprintf("joint #%d, in %s", len(m.joints), l.name)), kind: floating}
	what, a := fmt.Sprintf("joint %q", j.name), attributes{"type": "free"}
	if part.tag() == "joint" {
		a = m.resolve(part.element, "joint", part.class)
	}
	m.allow(what, a, `name class type group pos axis ref range limited damping frictionloss armature actuatorfrcrange actuatorfrclimited
		stiffness springref springdamper margin solreflimit solimplimit solreffriction solimpfriction actuatorgravcomp user`)
	address, inSI := m.positions, m.radians
	switch j.kind = m.choice(what, a, "type", "hinge", "slide", "ball", "free"); j.kind {
	case "free":
		j.kind, m.positions = floating, address+7
		m.readFreeJoint(what, part, a)
		return j
	case "ball":
		m.positions += 3
	case "hinge":
		j.kind = revolute
	case slide:
		inSI = func(length float64) float64 { return length }
	}
	m.positions++

	at := l.pose.then(part.frame)
	j.position = at.apply(vec(m.numbers(what+": pos", a["pos"], 0, 0, 0)))
	j.axis = at.rotation.Rotate(vec(m.numbers(what+": axis", a["axis"], 0, 0, 1)))
	j.reference = inSI(m.scalar(what, a, "ref", 0))
	j.damping, j.friction, j.armature = m.scalar(what, a, "damping", 0), m.scalar(what, a, "frictionloss", 0), m.scalar(what, a, "armature", 0)
	j.lower, j.upper, j.effort = math.NaN(), math.NaN(), m.strength(what, a, "actuatorfrcrange", "actuatorfrclimited")
	if lower, upper, limited := m.bounds(what, a, "range", "limited"); limited {
		j.lower, j.upper = inSI(lower), inSI(upper)
	}
	for _, name := range []string{"stiffness", "springdamper"} {
		if vec(m.leading(what+": "+name, a[name], 3)) != (vec{}) {
			j.obstacle = "has a spring (" + name + ")"
		}
	}
	for _, qpos := range m.keyframes {
		if address < len(qpos) {
			j.keyframes = append(j.keyframes, m.number("keyframe: qpos", qpos[address]))
		}
	}
	return j
}
