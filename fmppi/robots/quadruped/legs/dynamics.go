package legs

import "github.com/fmppi/fmppi/fmppi/spatial"

// Body is a rigid body, with its inertia about its centre of mass.
type Body struct {
	Mass    float64
	Center  spatial.Vec
	Inertia spatial.Mat
}

// diagonal returns the matrix with these entries on its diagonal.
func diagonal(d spatial.Vec) spatial.Mat { return spatial.Mat{{0: d[0]}, {1: d[1]}, {2: d[2]}} }

// Join returns a and sign times b as one body: a sign of −1 takes b away.
func (a Body) Join(b Body, sign float64) Body {
	whole := Body{Mass: a.Mass + sign*b.Mass}
	apart := b.Center.Sub(a.Center)
	share := sign * b.Mass / whole.Mass
	whole.Center = a.Center.Add(apart.Scale(share))
	for i := range 3 {
		for j := range 3 {
			whole.Inertia[i][j] = a.Inertia[i][j] + sign*b.Inertia[i][j] - a.Mass*share*apart[i]*apart[j]
		}
		whole.Inertia[i][i] += a.Mass * share * apart.Dot(apart)
	}
	return whole
}

// Placed returns the body of a link whose frame has that origin and attitude.
func (a Body) Placed(origin spatial.Vec, attitude spatial.Quat) Body {
	placed := Body{Mass: a.Mass, Center: origin.Add(attitude.Rotate(a.Center))}
	for i, axis := range diagonal(spatial.Vec{1, 1, 1}) {
		placed.Inertia[i] = attitude.Rotate(a.Inertia.MulVec(attitude.Conj().Rotate(axis)))
	}
	return placed
}

// Links returns the hip, the thigh and the calf with its foot, each in its own frame.
func (p *Parameters) Links(leg int) [3]Body {
	front, left := Mirror(leg)
	link := func(mass float64, center, inertia spatial.Vec, front float64) Body {
		return Body{mass, spatial.Vec{front * center[0], left * center[1], center[2]}, diagonal(inertia)}
	}
	alike := p.kneeSign(leg) * p.kneeSign(0)
	foot := Body{Mass: p.FootMass, Center: spatial.Vec{2: -p.CalfLength}}
	return [3]Body{
		link(p.HipMass, p.HipCenter, p.HipInertia, front),
		link(p.ThighMass, p.ThighCenter, p.ThighInertia, alike),
		link(p.CalfMass, p.CalfCenter, p.CalfInertia, alike).Join(foot, 1),
	}
}

// Whole returns the standing robot as its parameters give it. Inertia must have three or nine entries.
func (p *Parameters) Whole() Body {
	inertia, _ := spatial.Inertia(p.Inertia) // Check reports a bad one
	return Body{p.Mass, p.CenterOfMass, inertia}
}

// WholeBody returns the standing robot that a trunk makes with these legs.
func (p *Parameters) WholeBody(trunk Body) Body { return p.withLegs(trunk, 1) }

// Trunk returns what is left of Whole without the legs.
func (p *Parameters) Trunk() Body { return p.withLegs(p.Whole(), -1) }

func (p *Parameters) withLegs(body Body, sign float64) Body {
	for leg := range Names {
		pose := p.Pose(leg, p.Stance())
		for j, link := range p.Links(leg) {
			body = body.Join(link.Placed(pose.Joints[j], pose.Links[j]), sign)
		}
	}
	return body
}

// InverseDynamics returns the joint torques that give a leg on a still trunk these accelerations under
// gravity, by the recursive Newton-Euler method and without friction, and the acceleration of its foot.
func (p *Parameters) InverseDynamics(leg int, pose *Pose, rates, accelerations, gravity spatial.Vec) (torques, foot spatial.Vec) {
	effort := p.Effort(leg, pose, rates, accelerations, gravity)
	return effort.Torques, effort.Foot
}

// Effort is what a motion of a leg takes.
type Effort struct {
	// Torques and Foot are the results of InverseDynamics.
	Torques, Foot spatial.Vec
	// Force and Moment are what the trunk exerts on the leg, about the hip joint.
	Force, Moment spatial.Vec
}

// Effort is InverseDynamics in full.
func (p *Parameters) Effort(leg int, pose *Pose, rates, accelerations, gravity spatial.Vec) (e Effort) {
	var omega, alpha, origin spatial.Vec // of the link at hand; origin is its joint's acceleration
	at := func(arm spatial.Vec) spatial.Vec {
		return origin.Add(alpha.Cross(arm)).Add(omega.Cross(omega.Cross(arm)))
	}
	ends := [3]spatial.Vec{pose.Joints[1], pose.Joints[2], pose.Foot}
	for j, link := range p.Links(leg) {
		axis, frame := pose.Axes[j], pose.Links[j]
		alpha = alpha.Add(axis.Scale(accelerations[j])).Add(omega.Cross(axis.Scale(rates[j])))
		omega = omega.Add(axis.Scale(rates[j]))

		arm, spin := frame.Rotate(link.Center), frame.Conj().Rotate(omega)
		force := at(arm).Sub(gravity).Scale(link.Mass)
		moment := frame.Rotate(link.Inertia.MulVec(frame.Conj().Rotate(alpha)).Add(spin.Cross(link.Inertia.MulVec(spin))))
		for k := range j + 1 {
			about := moment.Add(pose.Joints[j].Add(arm).Sub(pose.Joints[k]).Cross(force))
			if e.Torques[k] += pose.Axes[k].Dot(about); k == 0 {
				e.Force, e.Moment = e.Force.Add(force), e.Moment.Add(about)
			}
		}
		origin = at(ends[j].Sub(pose.Joints[j]))
	}
	e.Torques, e.Foot = e.Torques.Add(accelerations.Scale(p.Armature)), origin
	return e
}
