package quadruped

import (
	"slices"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/rigid"
	"github.com/fmppi/fmppi/fmppi/robots/quadruped/legs"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// wholeBody is the model of the trunk and twelve links, whose feet meet the ground. Its rollouts move the
// legs by the driver's own laws, so its inputs mean what the single body's do while a foot is down. While a
// foot is in the air, they move it aside from its path.
type wholeBody struct {
	*robot
	tree rigid.Tree
	feet [legCount]rigid.Point
	// legInertia is that of a standing leg's joints, with their motors.
	legInertia spatial.Mat
	softness   rigid.Softness
}

func (r *robot) newWholeBody() *wholeBody {
	// The ground is far softer than a real one. That smooths the rollouts' derivatives, and the robot walks better for it.
	w := &wholeBody{robot: r, softness: rigid.Softness{
		Stiffness: r.weight() / (0.06 * r.StanceHeight), Skin: 0.02 * r.StanceHeight,
		Dissipation: 2 / r.briskSpeed(), Creep: 0.03 * r.briskSpeed(),
	}}
	trunk := r.Trunk()
	w.tree = rigid.Tree{Floating: true, Bodies: []rigid.Body{{Name: "trunk", Mass: trunk.Mass, Center: trunk.Center, Inertia: trunk.Inertia}}}
	for leg, name := range legs.Names {
		offsets, axes, parent := r.Offsets(leg), r.Axes(leg), 0
		for j, link := range r.Links(leg) {
			// The joints have no friction here, as the driver cancels it.
			w.tree.Bodies = append(w.tree.Bodies, rigid.Body{
				Name: name + "_" + legs.Parts[j], Parent: parent, Position: offsets[j], Mass: link.Mass, Center: link.Center, Inertia: link.Inertia,
				Joint: rigid.Joint{Name: r.Wiring.Joints[r.slots.Index(leg, j)], Axis: axes[j], Armature: r.Armature, Min: r.MinAngle[j], Max: r.MaxAngle[j]},
			})
			parent = len(w.tree.Bodies) - 1
		}
		w.feet[leg] = rigid.Point{Body: parent, Offset: offsets[3]}
	}
	pose := r.Pose(0, r.Stance())
	for j := range w.legInertia {
		var unit, none spatial.Vec
		unit[j] = 1
		w.legInertia[j], _ = r.InverseDynamics(0, &pose, none, unit, none)
	}
	// The hip's coupling to the other two is slight, and zeros cost nothing.
	w.legInertia[0][1], w.legInertia[0][2], w.legInertia[1][0], w.legInertia[2][0] = 0, 0, 0, 0
	return w
}

func (w *wholeBody) problem() fmppi.Problem {
	return fmppi.Problem{
		States: wholeStates, Inputs: inputs, Params: wholeParams, Quaternions: w.tree.Quaternions(),
		Dynamics: w.dynamics, Cost: w.runningCost, TerminalCost: w.terminalCost, Baseline: w.baseline, Clip: w.clip,
	}
}

func (w *wholeBody) center() rigid.Point { return rigid.Point{Offset: w.CenterOfMass} }

// ampleFriction holds a foot whose force is in the cone. At the cone's own slope a soft contact would creep.
const ampleFriction = 1.5

func (w *wholeBody) dynamics(s fmppi.Stage) []expr.Scalar {
	m := w.tree.At(s.State)
	m.Push(w.center(), w.outside(s.State, wholeMeasured), expr.Quat(s.State[trunkAttitude:]).Matrix().MulVec(w.outside(s.State, wholeMeasured+3)))
	torques := m.Bias()
	for leg, foot := range w.feet {
		for j, torque := range w.legLaw(s, m, leg) {
			torques[3*leg+j] = expr.Clamp(torques[3*leg+j].Add(torque), -w.MaxTorque[j], w.MaxTorque[j])
		}
		m.Touch(rigid.Contact{
			Point: foot, Depth: s.Params[floorParams+leg].Sub(m.Position(foot)[2]), Normal: expr.ConstVec3(spatial.Vec{2: 1}),
			Friction: expr.Const(ampleFriction), Softness: w.softness,
		})
	}
	return slices.Concat(m.Step(torques, s.Dt), s.State[wholeMeasured:])
}

// legLaw is the driver's bear or moveFoot, less the leg's weight and Coriolis forces.
func (w *wholeBody) legLaw(s fmppi.Stage, m *rigid.Motion, leg int) (torques expr.Vec3) {
	foot, u, down := w.feet[leg], expr.Vec3(s.Input[3*leg:]), s.Params[contactParams+leg]
	columns := expr.Mat3(m.Jacobian(foot)[3*leg:])
	// Over a long step the driver's gains would overshoot.
	share := expr.Min(expr.Const(0.6/w.swingDamping).Div(s.Dt), expr.Const(1))
	stiffness, damping, path := share.Square().Scale(w.swingStiffness), share.Scale(w.swingDamping), s.Params[pathParams+9*leg:]
	wanted := expr.Vec3(path[6:]).Add(expr.Vec3(path[3:]).Mul(damping)).Add(expr.Vec3(path).Mul(stiffness)).
		Sub(m.Position(foot).Add(u.Scale(w.sidestep())).Mul(stiffness)).Sub(m.Velocity(foot).Mul(damping)).Sub(m.Drift(foot))
	// Cramer's rule, which fades out as the leg straightens.
	adjugate := expr.Mat3{columns[1].Cross(columns[2]), columns[2].Cross(columns[0]), columns[0].Cross(columns[1])}
	volume, least := adjugate[0].Dot(columns[0]), 0.05*w.ThighLength*w.CalfLength*w.StanceHeight
	accelerations := adjugate.MulVec(wanted).Mul(volume.Div(volume.Square().Offset(least * least)))
	swing, stance := expr.ConstMat3(w.legInertia).MulVec(accelerations), columns.MulVec(u)
	for j := range torques {
		torques[j] = expr.If(expr.Const(0.5).Less(down), stance[j].Neg(), swing[j])
	}
	return torques
}

// sidestep is how far an input moves a swinging foot, m/N. It goes against the input, as the foot would push in a stance.
func (r *robot) sidestep() float64 { return 0.1 * r.StanceHeight / (r.weight() / 4) }

func (w *wholeBody) clip(s fmppi.Stage) []expr.Scalar {
	forces := w.robot.clip(s)
	for i := range forces {
		forces[i] = expr.If(expr.Const(0.5).Less(s.Params[contactParams+i/3]), forces[i], expr.Clamp(s.Input[i], -w.weight()/4, w.weight()/4))
	}
	return forces
}

// errors returns how the trunk departs from its target, as the single body's state would.
func (w *wholeBody) errors(s fmppi.Stage) []expr.Scalar {
	m, target := w.tree.At(s.State), s.Params[targetParams:]
	wanted := expr.Quat{expr.Const(1)}
	for axis := 2; axis >= 0; axis-- {
		half := target[attitude+axis].Scale(0.5)
		turn := expr.Quat{expr.Cos(half)}
		turn[1+axis] = expr.Sin(half)
		wanted = wanted.Mul(turn)
	}
	lean := wanted.Conj().Mul(expr.Quat(s.State[trunkAttitude:]))
	p, v := m.Position(w.center()).Sub(expr.Vec3(target[position:])), m.Velocity(w.center()).Sub(expr.Vec3(target[velocity:]))
	phi, omega := lean.Vec().Mul(lean[0].Scale(2)), expr.Vec3(s.State[trunkRates:]).Sub(expr.Vec3(target[angularVelocity:]))
	return slices.Concat(p[:], v[:], phi[:], omega[:])
}

func (w *wholeBody) baseline(s fmppi.Stage) []expr.Scalar {
	return w.evenShares(s, w.outside(s.State, wholeMeasured))
}

func (w *wholeBody) runningCost(s fmppi.Stage) expr.Scalar {
	c := &w.Cost
	return weigh(w.errors(s), c.Position, c.Velocity, c.Attitude, c.AngularVelocity).Add(w.effortCost(s, w.baseline(s)))
}

func (w *wholeBody) terminalCost(s fmppi.Stage) expr.Scalar {
	c := &w.Cost
	return weigh(w.errors(s), c.FinalPosition, c.FinalVelocity, c.FinalAttitude, c.FinalAngularVelocity)
}
