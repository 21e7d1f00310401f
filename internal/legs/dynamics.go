package legs

import "github.com/fmppi/fmppi/fmppi/spatial"

// Body is a rigid body, with its inertia about its centre of mass.
type Body struct {
	Mass    float64
	Center  spatial.Vec
	Inertia spatial.Mat
}

// Diagonal returns the matrix with these entries on its diagonal.
func Diagonal(d spatial.Vec) spatial.Mat { return spatial.Mat{{0: d[0]}, {1: d[1]}, {2: d[2]}} }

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
	for i, axis := range Diagonal(spatial.Vec{1, 1, 1}) {
		placed.Inertia[i] = attitude.Rotate(a.Inertia.MulVec(attitude.Conj().Rotate(axis)))
	}
	return placed
}

// Links returns the hip, the thigh and the calf with its foot, each in its own frame.
func (f *Figures) Links(leg int) [3]Body {
	front, left := Mirror(leg)
	link := func(mass float64, center, inertia spatial.Vec, front float64) Body {
		return Body{mass, spatial.Vec{front * center[0], left * center[1], center[2]}, Diagonal(inertia)}
	}
	foot := Body{Mass: f.FootMass, Center: spatial.Vec{2: -f.CalfLength}}
	return [3]Body{
		link(f.HipMass, f.HipCenter, f.HipInertia, front),
		link(f.ThighMass, f.ThighCenter, f.ThighInertia, 1),
		link(f.CalfMass, f.CalfCenter, f.CalfInertia, 1).Join(foot, 1),
	}
}

// Whole returns the standing robot as its parameters give it. Inertia must have three or nine entries.
func (f *Figures) Whole() Body {
	inertia, _ := spatial.Inertia(f.Inertia) // Check reports a bad one
	return Body{f.Mass, f.CenterOfMass, inertia}
}

// WholeBody returns the standing robot that a trunk makes with these legs.
func (f *Figures) WholeBody(trunk Body) Body { return f.withLegs(trunk, 1) }

// Trunk returns what is left of Whole without the legs.
func (f *Figures) Trunk() Body { return f.withLegs(f.Whole(), -1) }

func (f *Figures) withLegs(body Body, sign float64) Body {
	for leg := range Names {
		pose := f.Pose(leg, f.Stance())
		for j, link := range f.Links(leg) {
			body = body.Join(link.Placed(pose.Joints[j], pose.Links[j]), sign)
		}
	}
	return body
}

// InverseDynamics returns the joint torques that give a leg on a still trunk these accelerations under
// gravity, by the recursive Newton-Euler method and without friction, and the acceleration of its foot.
func (f *Figures) InverseDynamics(leg int, pose *Pose, rates, accelerations, gravity spatial.Vec) (torques, foot spatial.Vec) {
	var omega, alpha, origin spatial.Vec // of the link at hand; origin is its joint's acceleration
	at := func(arm spatial.Vec) spatial.Vec {
		return origin.Add(alpha.Cross(arm)).Add(omega.Cross(omega.Cross(arm)))
	}
	ends := [3]spatial.Vec{pose.Joints[1], pose.Joints[2], pose.Foot}
	for j, link := range f.Links(leg) {
		axis, frame := pose.Axes[j], pose.Links[j]
		alpha = alpha.Add(axis.Scale(accelerations[j])).Add(omega.Cross(axis.Scale(rates[j])))
		omega = omega.Add(axis.Scale(rates[j]))

		arm, spin := frame.Rotate(link.Center), frame.Conj().Rotate(omega)
		force := at(arm).Sub(gravity).Scale(link.Mass)
		moment := frame.Rotate(link.Inertia.MulVec(frame.Conj().Rotate(alpha)).Add(spin.Cross(link.Inertia.MulVec(spin))))
		for k := range j + 1 {
			torques[k] += pose.Axes[k].Dot(moment.Add(pose.Joints[j].Add(arm).Sub(pose.Joints[k]).Cross(force)))
		}
		origin = at(ends[j].Sub(pose.Joints[j]))
	}
	return torques.Add(accelerations.Scale(f.Armature)), origin
}
