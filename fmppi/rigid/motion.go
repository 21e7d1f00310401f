package rigid

import (
	"fmt"

	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// Motion is a tree in one state, with the pushes and contacts that act on it there. Its vectors are in the world's frame.
// What a model does not use of it costs nothing, and what two of a model's functions both use is computed once.
type Motion struct {
	tree  *Tree
	state []scalar
	// position and attitude are the base's.
	position vec
	attitude mat
	links    []link
	contacts []touch
}

// link is a body in a state. Its vectors are in its own frame, which is the body's, turned so that the joint's axis is z.
type link struct {
	*Body
	toBody mat
	// rotation and origin place it in the frame of the parent link.
	rotation rotation
	origin   vec
	// axis is its motion at unit velocity of the joint.
	axis               sixVector
	position, velocity scalar // of the joint

	omega vec
	// drift is its acceleration if no joint accelerates and the base accelerates only upward by gravity, which stands
	// in for the weight of all bodies. Its linear part is the acceleration of the origin as a point.
	drift   sixVector
	inertia inertia
	// need is the wrench that the drift takes, and pushed is what acts from outside.
	need, pushed sixVector
}

var up = expr.ConstVec3([3]float64{2: 1})

// At returns the tree's motion in a state. Entries beyond States are left alone, so a problem may keep its own there.
func (t *Tree) At(state []expr.Scalar) *Motion {
	if len(state) < t.States() {
		panic(fmt.Sprintf("rigid: the state has %d entries, and the tree needs %d", len(state), t.States()))
	}
	identity := constantRotation(spatial.Identity())
	m := &Motion{tree: t, state: state[:t.States()], attitude: identity, links: make([]link, len(t.Bodies))}
	base := &m.links[0]
	base.Body, base.toBody = &t.Bodies[0], identity
	if t.Floating {
		m.position, m.attitude, base.omega = vec(state), expr.Quat(state[3:]).Matrix(), vec(state[t.Positions()+3:])
	}
	base.drift.linear = m.attitude[2].Scale(spatial.Gravity)
	base.weigh()

	joints := len(t.Bodies) - 1
	for j := range joints {
		l := &m.links[j+1]
		l.Body, l.position, l.velocity = &t.Bodies[j+1], state[t.Positions()-joints+j], state[t.States()-joints+j]
		l.place(&m.links[l.Parent])
		l.follow(&m.links[l.Parent])
		l.weigh()
	}
	return m
}

func (l *link) place(parent *link) {
	attitude := spatial.Identity()
	if l.Attitude != (spatial.Quat{}) {
		attitude = l.Attitude.Normalize()
	}
	l.toBody, l.origin = alongAxis(l.Joint.Axis), parent.fromBody(l.Position)
	l.rotation = rotation{constant: product(parent.toBody.Transpose(), product(constantRotation(attitude), l.toBody)), cos: one}
	if l.Joint.Slides {
		l.axis.linear, l.origin = up, l.origin.Add(l.rotation.toParent(up).Mul(l.position))
	} else {
		l.axis.angular, l.rotation.sin, l.rotation.cos = up, expr.Sin(l.position), expr.Cos(l.position)
	}
}

func (l *link) fromBody(v spatial.Vec) vec { return l.toBody.Transpose().MulVec(expr.ConstVec3(v)) }

// follow finds the velocity and the drift from the parent's.
func (l *link) follow(parent *link) {
	omega, moving := l.rotation.fromParent(parent.omega), l.axis.mul(l.velocity)
	l.omega = omega.Add(moving.angular)
	l.drift.angular = plusCross(l.rotation.fromParent(parent.drift.angular), omega, moving.angular)
	l.drift.linear = plusCross(l.rotation.fromParent(parent.driftAt(l.origin)), omega, moving.linear.Scale(2))
}

// driftAt is the drift of a point of the link. As a matrix, the part that all points share is computed once.
func (l *link) driftAt(point vec) vec {
	w, alpha := l.omega, l.drift.angular
	return plusProduct(l.drift.linear, entries(func(i, j int) scalar {
		if i == j {
			return w[(i+1)%3].Square().Add(w[(i+2)%3].Square()).Neg()
		}
		turning := alpha[3-i-j]
		if j == (i+1)%3 {
			turning = turning.Neg()
		}
		return w[i].Mul(w[j]).Add(turning)
	}), point)
}

// weigh finds the inertia and the need.
func (l *link) weigh() {
	center, aboutCenter := l.fromBody(l.Center), symmetric(bothSides(expr.ConstMat3(l.Inertia), l.toBody.Transpose().MulVec))
	l.inertia = massAt(l.Mass, center, aboutCenter)
	about := l.inertia.angular
	moment := plusProduct(l.omega.Cross(about.MulVec(l.omega)), about, l.drift.angular)
	l.need = sixVector{plusCross(moment, center.Scale(l.Mass), l.drift.linear), l.driftAt(center).Scale(l.Mass)}
}

func (l *link) wrenchToParent(w sixVector) sixVector {
	return shiftWrench(sixVector{l.rotation.toParent(w.angular), l.rotation.toParent(w.linear)}, l.origin)
}

// toWorld turns a vector of a link's frame, and toLink turns one back.
func (m *Motion) toWorld(body int, v vec) vec {
	for ; body > 0; body = m.links[body].Parent {
		v = m.links[body].rotation.toParent(v)
	}
	return m.attitude.MulVec(v)
}

func (m *Motion) toLink(body int, v vec) vec {
	if body == 0 {
		return m.attitude.Transpose().MulVec(v)
	}
	return m.links[body].rotation.fromParent(m.toLink(m.links[body].Parent, v))
}
