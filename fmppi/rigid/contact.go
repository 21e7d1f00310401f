package rigid

import (
	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// Contact is a point of the tree and a surface that stands still. They need not touch.
//
// The surface pushes back as a damped spring does, and resists sliding by Coulomb's law. A step takes these forces
// at its end, to first order, so no stiffness or step is too great for it to be stable.
type Contact struct {
	Point Point
	// Depth is how far the point is inside the surface, and is negative outside. For a ball, take its centre and add its radius.
	Depth expr.Scalar
	// Normal has unit length, and points out of the surface.
	Normal expr.Vec3
	// Friction is Coulomb's coefficient.
	Friction expr.Scalar
	Softness
}

// Softness is how a contact gives.
type Softness struct {
	// Stiffness is in N/m. The spring sets in smoothly over about Skin, m, which must be positive.
	Stiffness, Skin float64
	// Dissipation is the share by which the force grows for each m/s of approach, as in Hunt and Crossley's model.
	Dissipation float64
	// Creep is the speed at which a point slides when it is pulled by 70 % of what friction can bear, m/s. It must be positive.
	Creep float64
}

// calmingSteps is the damping of a stiff spring, as a multiple of its stiffness times the step. Without it, a long
// step would push a point out so fast that the next took it for free, and it would rattle for ever.
const calmingSteps = 2

// touch is a contact with its point's velocity.
type touch struct {
	Contact
	velocity vec
}

// Touch adds a contact.
func (m *Motion) Touch(c Contact) {
	if !(c.Skin > 0 && c.Creep > 0 && c.Stiffness >= 0 && c.Dissipation >= 0) {
		panic("rigid: a contact needs a positive Skin and Creep, and a Stiffness and Dissipation that are not negative")
	}
	m.contacts = append(m.contacts, touch{c, m.Velocity(c.Point)})
}

// law returns the force at the end of a step in which the point keeps its velocity. For each m/s that the point
// gains in that step, the force falls by pressing along the normal, and by dragging across it.
func (c *touch) law(dt scalar) (force vec, pressing, dragging scalar) {
	leaving := c.velocity.Dot(c.Normal)
	sliding := c.velocity.Sub(c.Normal.Mul(leaving))
	depth := expr.Max(c.Depth.Sub(leaving.Mul(dt)), scalar{})
	engaged := depth.Div(depth.Offset(c.Skin))
	spring := depth.Mul(engaged).Scale(c.Stiffness)
	slope := engaged.Mul(engaged.Neg().Offset(2)).Scale(c.Stiffness)

	load := spring.Mul(expr.Max(leaving.Scale(-c.Dissipation).Offset(1), scalar{}))
	dragging = c.Friction.Mul(load).Div(expr.Sqrt(sliding.Dot(sliding).Offset(c.Creep * c.Creep)))
	calming := slope.Mul(dt.Scale(calmingSteps))
	pressing = slope.Mul(dt.Scale(1 + calmingSteps)).Add(spring.Scale(c.Dissipation))
	return c.Normal.Mul(load.Sub(calming.Mul(leaving))).Sub(sliding.Mul(dragging)), pressing, dragging
}

// effect returns what a contact adds to the inertia of its link, and the wrench with which it acts at the link's drift.
// A force that falls as the point accelerates is the same as a mass there.
func (m *Motion) effect(c *touch, dt scalar) (inertia, sixVector) {
	l := &m.links[c.Point.Body]
	force, pressing, dragging := c.law(dt)
	across, normal := dragging.Mul(dt), m.toLink(c.Point.Body, c.Normal)
	along := normal.Mul(pressing.Mul(dt).Sub(across))
	mass := symmetric(sum(entries(func(i, j int) scalar { return along[i].Mul(normal[j]) }), mat{{0: across}, {1: across}, {2: across}}))

	point := l.fromBody(c.Point.Offset)
	lag := m.toLink(c.Point.Body, up).Scale(spatial.Gravity).Sub(l.driftAt(point))
	return inertia{linear: mass}.shifted(point), shiftWrench(sixVector{linear: plusProduct(m.toLink(c.Point.Body, force), mass, lag)}, point)
}
