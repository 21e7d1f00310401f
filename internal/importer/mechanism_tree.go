package importer

import (
	"math"
	"slices"

	"github.com/fmppi/fmppi/fmppi/rigid"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// A treeBuilder turns a model's segments into the bodies of a tree.
type treeBuilder struct {
	*reader
	tree rigid.Tree
	// frames has the pose of each body in the model's frame, and bodies the body of each link.
	frames []pose
	bodies map[*link]int
}

func (r *reader) rigidTree(m *model, locked []string) *rigid.Tree {
	r.lock(m, locked)
	b := &treeBuilder{reader: r, tree: rigid.Tree{Points: map[string]rigid.Point{}}, bodies: map[*link]int{}}
	trunk := m.trunk()
	if len(trunk.links) == 0 {
		r.fail("it has no link at which the joints start")
		return nil
	}
	base := r.base(m, trunk)
	b.tree.Floating = m.carried(base.name)
	b.add(trunk, rigid.Body{Name: base.name}, base.pose)
	for _, l := range m.links {
		switch _, placed := b.bodies[l]; {
		case !placed:
			r.fail("the link %q hangs from no other", l.name)
		case l.tie != "":
			r.fail("the link %q is held by %s, and a tree has no loops", l.name, l.tie)
		case l.weightless != "" && l.body.Mass > 0:
			r.unsupported("link "+l.name, l.weightless+", which takes its weight away,")
		default:
			b.name(l.name, l, l.pose)
		}
	}
	for name, s := range m.sites {
		b.name(name, s.link, s.pose)
	}
	return &b.tree
}

// lock fixes joints in the model's pose. Old models fix one by two limits of zero.
func (r *reader) lock(m *model, names []string) {
	for _, name := range names {
		if !slices.ContainsFunc(m.joints, func(j *joint) bool { return j.name == name }) || name == "" {
			r.fail("there is no joint %q to lock", name)
		}
	}
	for _, j := range m.joints {
		if slices.Contains(names, j.name) || j.kind != floating && j.lower == 0 && j.upper == 0 {
			j.kind = fixed
		}
	}
}

// base is the link that a floating joint carries, or else the one that no joint does.
func (r *reader) base(m *model, trunk *segment) *link {
	var roots, floats []*link
	for _, l := range trunk.links {
		if !m.carried(l.name) {
			roots = append(roots, l)
		} else if slices.ContainsFunc(m.joints, func(j *joint) bool { return j.child == l.name && j.kind == floating }) {
			floats = append(floats, l)
		}
	}
	for _, list := range [][]*link{roots, floats} {
		if len(list) > 1 {
			r.fail("no joint holds the links %q and %q together: read a file with one mechanism", list[0].name, list[1].name)
		}
	}
	if len(floats) == 0 {
		return trunk.links[0]
	}
	// What stays on the ground does not weigh on the mechanism.
	moving := m.below(floats[0])
	for _, l := range m.links {
		if !slices.Contains(moving, l) && (l.body.Mass > 0 || m.hinge(l) != nil) {
			r.fail("the link %q stays on the ground while %q floats: read a file with one mechanism", l.name, floats[0].name)
		}
	}
	return floats[0]
}

// below lists a link and all that hang from it.
func (m *model) below(top *link) []*link {
	links := []*link{top}
	for i := 0; i < len(links); i++ {
		for _, j := range m.joints {
			if child := m.link(j.child); j.parent == links[i].name && !slices.Contains(links, child) {
				links = append(links, child)
			}
		}
	}
	return links
}

// add appends a segment as a body whose frame has that pose, and then all that hang from it.
func (b *treeBuilder) add(s *segment, body rigid.Body, frame pose) {
	index, mass := len(b.tree.Bodies), frame.inverse().transform(combine(s.links))
	body.Mass, body.Center = mass.Mass, sharpen(mass.Center)
	for i, row := range mass.Inertia {
		body.Inertia[i] = sharpen(row)
	}
	b.tree.Bodies, b.frames = append(b.tree.Bodies, body), append(b.frames, frame)
	for _, l := range s.links {
		b.bodies[l] = index
	}
	for _, next := range s.next {
		if b.checkJoint(next); b.err != nil {
			return
		}
		j, first := next.joint, next.links[0]
		own, axis := pose{j.position, first.pose.rotation}, j.axis.Scale(1/j.axis.Norm())
		// The model's pose has the joint at its reference, and the tree's at zero.
		atZero := pose{own.position, spatial.FromRotationVector(axis.Scale(-j.reference)).Mul(own.rotation)}
		if j.slides() {
			atZero = pose{own.position.Sub(axis.Scale(j.reference)), own.rotation}
		}
		atZero = frame.inverse().then(atZero)
		b.add(next, rigid.Body{
			Name: first.name, Parent: index, Position: sharpen(atZero.position), Attitude: atZero.rotation,
			Joint: j.asRigid(sharpen(own.rotation.Conj().Rotate(axis))),
		}, own)
	}
}

func (b *treeBuilder) checkJoint(s *segment) {
	switch j := s.joint; {
	case j.fault != nil:
		b.raise(j.fault)
	case j.kind != revolute && !j.slides():
		b.fail("joint %q is of the type %s, and a tree has only hinges and sliders: lock it, or replace it", j.name, j.kind)
	case j.obstacle != "":
		b.fail("joint %q %s, which a tree cannot model: lock it, or take that out of the file", j.name, j.obstacle)
	case len(s.links) == 0:
		b.fail("joint %q closes a loop, and a tree has none", j.name)
	case j.axis.Norm() == 0:
		b.fail("the axis of joint %q is zero", j.name)
	}
}

func (j *joint) asRigid(axis vec) rigid.Joint {
	given := func(value float64) float64 {
		if !spatial.Finite(value) {
			return 0
		}
		return value
	}
	lower, upper := j.stops()
	if math.IsInf(lower, -1) && math.IsInf(upper, 1) {
		lower, upper = 0, 0
	}
	return rigid.Joint{
		Name: j.name, Slides: j.slides(), Axis: axis, Min: lower, Max: upper,
		Armature: given(j.armature), Damping: j.damping, Friction: j.friction, MaxEffort: max(given(j.effort), 0),
	}
}

// name adds a point of a link, given in the model's frame.
func (b *treeBuilder) name(name string, l *link, at pose) {
	body := b.bodies[l]
	b.tree.Points[name] = rigid.Point{Body: body, Offset: sharpen(b.frames[body].inverse().apply(at.position))}
}

// sharpen restores the zeros that changes of frame have blurred, since a zero costs the rollouts nothing.
func sharpen(v vec) vec {
	for i := range v {
		if math.Abs(v[i]) < 1e-13 {
			v[i] = 0
		}
	}
	return v
}

func (j *joint) slides() bool { return j.kind == prismatic || j.kind == slide }
