package importer

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

func (r *reader) urdf(robot *element) *model {
	if slices.ContainsFunc(robot.Children, func(e *element) bool { return strings.Contains(e.XMLName.Space, "xacro") }) {
		r.fail("this is a xacro file: expand it first, with xacro FILE > robot.urdf")
	}
	m, placed := &model{name: robot.attr("name")}, frames{}
	for _, e := range robot.all("link") {
		m.links = append(m.links, r.urdfLink(e))
		r.addFrame(placed, e.attr("name"), frame{pose: identity})
	}
	for _, e := range robot.all("joint") {
		j := r.urdfJoint(e)
		if f, known := placed[j.child]; !known || f.parent != "" {
			r.fail("joint %q: its child %q is no link, or has two parents", j.name, j.child)
		}
		placed[j.child] = frame{j.parent, r.origin("joint "+j.name, e)}
		m.joints = append(m.joints, j)
	}
	for _, e := range robot.all("joint") {
		if mimic := e.at("mimic"); mimic != nil {
			m.obstruct(mimic.attr("joint"), fmt.Sprintf("is coupled to %q by a <mimic>", e.attr("name")))
			m.obstruct(e.attr("name"), fmt.Sprintf("is coupled to %q by a <mimic>", mimic.attr("joint")))
		}
	}
	for _, l := range m.links {
		l.pose = r.place(placed, l.name)
	}
	for _, j := range m.joints {
		at := r.place(placed, j.child)
		j.position, j.axis = at.position, at.rotation.Rotate(j.axis)
	}
	for _, extension := range robot.all("gazebo") {
		m.motors = append(m.motors, motorsOf(extension, "")...)
		for _, e := range extension.all("joint") {
			for _, end := range []string{"parent", "child"} {
				m.tie(e.text(end), fmt.Sprintf("the <gazebo> joint %q", e.attr("name")))
			}
		}
	}
	return m
}

func (r *reader) origin(what string, owner *element) pose {
	origin := owner.at("origin")
	if text := origin.attr("quat_xyzw"); text != "" {
		v := r.numbers(what+": quat_xyzw", text, 0, 0, 0, 1)
		q := spatial.Quat{v[3], v[0], v[1], v[2]}
		if q.Dot(q) < 1e-12 || origin.attr("rpy") != "" {
			r.fail("%s: quat_xyzw is zero, or stands beside rpy", what)
		}
		return pose{vec(r.numbers(what+": xyz", origin.attr("xyz"), 0, 0, 0)), q.Normalize()}
	}
	return poseOf(
		vec(r.numbers(what+": xyz", origin.attr("xyz"), 0, 0, 0)),
		vec(r.numbers(what+": rpy", origin.attr("rpy"), 0, 0, 0)))
}

func (r *reader) urdfLink(e *element) *link {
	l := &link{name: e.attr("name")}
	what := "link " + l.name
	if inertial := e.at("inertial"); inertial != nil {
		mass := r.number(what+": mass", inertial.at("mass").attr("value"))
		l.body = r.origin(what, inertial).transform(r.body(what, mass, 0, inertial.at("inertia").attr))
	}
	for _, collision := range e.all("collision") {
		l.shapes = append(l.shapes, r.shape(what, collision.at("geometry"), r.origin(what, collision), (*element).attr))
	}
	return l
}

func (r *reader) urdfJoint(e *element) *joint {
	what, kind, limit := "joint "+e.attr("name"), e.attr("type"), e.at("limit")
	j := &joint{
		name:     e.attr("name"),
		parent:   e.at("parent").attr("link"),
		child:    e.at("child").attr("link"),
		kind:     kindOf(kind),
		armature: math.NaN(),
		axis:     vec(r.numbers(what+": axis", e.at("axis").attr("xyz"), 1, 0, 0)),
		lower:    r.limit(what+": lower", limit.attr("lower")),
		upper:    r.limit(what+": upper", limit.attr("upper")),
		effort:   r.limit(what+": effort", limit.attr("effort")),
		damping:  r.numbers(what+": damping", e.at("dynamics").attr("damping"), 0)[0],
		friction: r.numbers(what+": friction", e.at("dynamics").attr("friction"), 0)[0],
	}
	if kind == "continuous" {
		j.lower, j.upper = math.NaN(), math.NaN()
	}
	return j
}
