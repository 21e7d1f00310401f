package rigid

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/fmppi/fmppi/fmppi/expr"
)

// Accelerations returns the rate of change of each of the state's velocities under the joints' efforts.
func (m *Motion) Accelerations(efforts []expr.Scalar) []expr.Scalar {
	return m.accelerate(m.articulate(efforts, scalar{}))
}

// Step returns the state after dt seconds, by the semi-implicit Euler method. Contacts, stops and the joints'
// friction act as they will at the end of the step, which keeps it stable. Efforts and pushes act as they are.
func (m *Motion) Step(efforts []expr.Scalar, dt expr.Scalar) []expr.Scalar {
	next := slices.Clone(m.state)
	positions, velocities := next[:m.tree.Positions()], next[m.tree.Positions():]
	for i, acceleration := range m.accelerate(m.articulate(efforts, dt)) {
		velocities[i] = velocities[i].Add(acceleration.Mul(dt))
	}
	if m.tree.Floating {
		position, attitude := vec(positions).Add(vec(velocities).Mul(dt)), expr.Quat(positions[3:]).Integrate(vec(velocities[3:]), dt)
		copy(positions, slices.Concat(position[:], attitude[:]))
		positions, velocities = positions[basePositions:], velocities[baseVelocities:]
	}
	for j := range positions {
		positions[j] = positions[j].Add(velocities[j].Mul(dt))
	}
	return next
}

// Bias returns the efforts that bear the weight and the centrifugal and Coriolis forces, so that no joint accelerates
// while the base does not. It leaves out friction, stops, pushes and contacts.
func (m *Motion) Bias() []expr.Scalar {
	efforts, carried := make([]scalar, len(m.links)-1), make([]sixVector, len(m.links))
	for i := len(m.links) - 1; i > 0; i-- {
		l := &m.links[i]
		need := l.need.add(carried[i])
		efforts[i-1] = l.axis.subtractFrom(scalar{}, need).Neg()
		carried[l.Parent] = carried[l.Parent].add(l.wrenchToParent(need))
	}
	return efforts
}

// articulated is a link with all that hangs from it, as in Featherstone's articulated-body algorithm. Its
// accelerations are counted from the drift.
type articulated struct {
	inertia inertia
	// need is the wrench that its joint must pass on to keep it at the drift.
	need sixVector
	// The joint accelerates by free, less yield times the acceleration that the parent imposes on the link.
	free  scalar
	yield sixVector
	// resistance is the inertia that the joint's effort meets.
	resistance scalar
}

// articulate is the algorithm's pass from the leaves to the base.
func (m *Motion) articulate(efforts []scalar, dt scalar) []articulated {
	if len(efforts) != len(m.links)-1 {
		panic(fmt.Sprintf("rigid: %d efforts for %d joints", len(efforts), len(m.links)-1))
	}
	parts, back := make([]articulated, len(m.links)), one.Neg()
	for i := range parts {
		l := &m.links[i]
		parts[i] = articulated{inertia: l.inertia, need: l.need.add(l.pushed.mul(back))}
	}
	for i := range m.contacts {
		part := &parts[m.contacts[i].Point.Body]
		added, wrench := m.effect(&m.contacts[i], dt)
		part.inertia, part.need = part.inertia.add(added), part.need.add(wrench.mul(back))
	}
	for i := len(parts) - 1; i > 0; i-- {
		l, part := &m.links[i], &parts[i]
		reaction := part.inertia.times(l.axis)
		own := l.axis.subtractFrom(scalar{}, reaction).Neg().Offset(l.Joint.Armature)
		effort, resistance := l.resist(efforts[i-1], own, dt)
		inverse := one.Div(resistance)
		part.free, part.yield, part.resistance = l.axis.subtractFrom(effort, part.need).Mul(inverse), reaction.mul(inverse), resistance

		parent := &parts[l.Parent]
		parent.inertia = parent.inertia.add(part.inertia.minusOuter(reaction, part.yield).toParent(&l.rotation).shifted(l.origin))
		parent.need = parent.need.add(l.wrenchToParent(part.need.add(reaction.mul(part.free))))
	}
	return parts
}

// accelerate is its pass back to the leaves.
func (m *Motion) accelerate(parts []articulated) (accelerations []scalar) {
	beyondDrift := make([]sixVector, len(parts))
	if m.tree.Floating {
		beyondDrift[0] = parts[0].inertia.solve(parts[0].need.mul(one.Neg()))
		linear := m.attitude.MulVec(beyondDrift[0].linear)
		accelerations = slices.Concat(linear[:], beyondDrift[0].angular[:])
	}
	for i := 1; i < len(parts); i++ {
		l := &m.links[i]
		imposed := shiftMotion(beyondDrift[l.Parent], l.origin)
		imposed = sixVector{l.rotation.fromParent(imposed.angular), l.rotation.fromParent(imposed.linear)}
		acceleration := parts[i].yield.subtractFrom(parts[i].free, imposed)
		beyondDrift[i], accelerations = imposed.add(l.axis.mul(acceleration)), append(accelerations, acceleration)
	}
	return accelerations
}

const (
	// jointCreep is the velocity below which dry friction is viscous, rad/s or m/s.
	jointCreep = 0.05
	// A stop is a critically damped spring with this natural frequency, rad/s. It sets in over stopSkin, rad or m.
	stopRate, stopSkin = 200.0, 0.001
)

// resist adds the joint's friction and stops to its effort. What they gain during a step adds to its inertia.
func (l *link) resist(effort, inertia, dt scalar) (net, resistance scalar) {
	joint := &l.Joint
	viscous := expr.Const(joint.Friction).Div(expr.Max(expr.Abs(l.velocity), expr.Const(jointCreep))).Offset(joint.Damping)
	if joint.Min != 0 || joint.Max != 0 {
		ahead := l.position.Add(l.velocity.Mul(dt))
		beyond := ahead.Sub(expr.Clamp(ahead, max(joint.Min, -math.MaxFloat32), min(joint.Max, math.MaxFloat32)))
		engaged := expr.Min(expr.Abs(beyond).Scale(1/stopSkin), one).Mul(inertia)
		effort = effort.Sub(beyond.Scale(stopRate * stopRate).Mul(engaged))
		viscous = viscous.Add(engaged.Mul(dt.Scale(calmingSteps * stopRate * stopRate).Offset(2 * stopRate)))
		inertia = inertia.Add(engaged.Mul(dt.Square().Scale(stopRate * stopRate)))
	}
	return effort.Sub(viscous.Mul(l.velocity)), inertia.Add(viscous.Mul(dt))
}

// checkInertia looks for a motion that takes no effort, in a pose that has nothing special.
func (t *Tree) checkInertia() error {
	const least = 1e-12
	state := make([]scalar, t.States())
	for i := range t.Positions() {
		state[i] = expr.Const(math.Sin(float64(i + 1)))
	}
	parts := t.At(state).articulate(make([]scalar, len(t.Bodies)-1), scalar{})
	for i := len(parts) - 1; i > 0; i-- {
		if !(parts[i].resistance.Float() > least) {
			return fmt.Errorf("joint %q moves nothing that has inertia: give body %q a mass and an inertia, or the joint an armature",
				t.Bodies[i].Joint.Name, t.Bodies[i].Name)
		}
	}
	all := vec{one, expr.Const(math.Sqrt2), expr.Const(math.E)}
	wrench := sixVector{all, all}
	if work := -wrench.subtractFrom(scalar{}, parts[0].inertia.solve(wrench)).Float(); t.Floating && !(work > 0 && work < 1/least) {
		return errors.New("the floating base can move without moving anything that has inertia: give it a mass and an inertia")
	}
	return nil
}
