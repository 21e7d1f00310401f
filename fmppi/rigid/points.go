package rigid

import (
	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// Position returns where a point is.
func (m *Motion) Position(p Point) expr.Vec3 {
	place, _ := m.inBase(p)
	return plusProduct(m.position, m.attitude, place)
}

// Velocity returns how fast a point moves.
func (m *Motion) Velocity(p Point) expr.Vec3 {
	place, moving := m.inBase(p)
	return plusProduct(m.baseVelocity(), m.attitude, plusCross(moving, m.links[0].omega, place))
}

func (m *Motion) baseVelocity() vec {
	if m.tree.Floating {
		return vec(m.state[m.tree.Positions():])
	}
	return vec{}
}

// inBase returns a point's position and velocity as the base sees them.
func (m *Motion) inBase(p Point) (place, moving vec) {
	place = m.links[p.Body].fromBody(p.Offset)
	for body := p.Body; body > 0; body = m.links[body].Parent {
		l := &m.links[body]
		joint := l.axis.mul(l.velocity)
		moving = l.rotation.toParent(plusCross(moving.Add(joint.linear), joint.angular, place))
		place = l.rotation.toParent(place).Add(l.origin)
	}
	return place, moving
}

// Direction returns a vector of a body's frame in the world's.
func (m *Motion) Direction(body int, v spatial.Vec) expr.Vec3 {
	return m.toWorld(body, m.links[body].fromBody(v))
}

// Jacobian returns, for each joint, the velocity that a unit of its own gives a point. The efforts with which the
// point exerts a force are the dot products of these with that force.
func (m *Motion) Jacobian(p Point) []expr.Vec3 {
	columns, place := make([]vec, len(m.links)-1), m.links[p.Body].fromBody(p.Offset)
	for body := p.Body; body > 0; body = m.links[body].Parent {
		l := &m.links[body]
		columns[body-1] = m.toWorld(body, shiftMotion(l.axis, place).linear)
		place = l.rotation.toParent(place).Add(l.origin)
	}
	return columns
}

// Drift returns the acceleration of a point while neither the base nor any joint accelerates.
func (m *Motion) Drift(p Point) expr.Vec3 {
	l := &m.links[p.Body]
	return m.toWorld(p.Body, l.driftAt(l.fromBody(p.Offset))).Sub(up.Scale(spatial.Gravity))
}

// Push adds a force at a point, and a torque on its body.
func (m *Motion) Push(p Point, force, torque expr.Vec3) {
	l := &m.links[p.Body]
	l.pushed = l.pushed.add(shiftWrench(sixVector{m.toLink(p.Body, torque), m.toLink(p.Body, force)}, l.fromBody(p.Offset)))
}
