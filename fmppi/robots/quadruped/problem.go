package quadruped

import (
	"slices"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/robots/quadruped/legs"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// Where each triple starts in the state: the paper's twelve entries, then the observer's.
const (
	position        = 3 * iota // of the centre of mass
	velocity                   // in the world
	attitude                   // roll, pitch, yaw
	angularVelocity            // in the body
	outsideForce               // in the world
	outsideTorque              // in the body
	states
	measured = outsideForce
	yaw      = attitude + 2
)

// Where each part starts in a step's parameters. Positions are relative to the request's origin.
const (
	targetParams  = 0                        // the paper's x_track
	footParams    = targetParams + measured  // the point at which each foot touches the ground
	contactParams = footParams + inputs      // δ: 1 for a foot that is down, else 0
	shareParam    = contactParams + legCount // 1 / Σδ
	normalParams  = shareParam + 1           // of the ground
	frictionParam = normalParams + 3
	params        = frictionParam + 1
)

const (
	legCount = len(legs.Names)
	inputs   = 3 * legCount
)

func stateNames() []string {
	return []string{
		"x", "y", "z", "vx", "vy", "vz", "roll", "pitch", "yaw", "wx", "wy", "wz",
		"force_x", "force_y", "force_z", "torque_x", "torque_y", "torque_z",
	}
}

func (r *robot) problem() fmppi.Problem {
	return fmppi.Problem{
		States: states, Inputs: inputs, Params: params, Angles: []int{yaw},
		Dynamics: r.dynamics, Cost: r.runningCost, TerminalCost: r.terminalCost,
		Baseline: r.gravityCompensation, Clip: r.clip,
	}
}

// dynamics is the single rigid body, stepped by semi-implicit Euler. Clipping has already multiplied the forces by δ.
func (r *robot) dynamics(s fmppi.Stage) []expr.Scalar {
	x := s.State
	center, omega := expr.Vec3(x[position:]), expr.Vec3(x[angularVelocity:])
	var force, moment expr.Vec3
	for leg := range legCount {
		f := expr.Vec3(s.Input[3*leg:])
		force, moment = force.Add(f), moment.Add(expr.Vec3(s.Params[footParams+3*leg:]).Cross(f))
	}
	// Moved to the centre only now, the moment's derivative by the state needs no single foot's force.
	force, moment = force.Add(r.outside(x, outsideForce)), moment.Sub(center.Cross(force))
	angles := newEuler(expr.Vec3(x[attitude:]))
	torque := angles.toBody(moment).Add(r.outside(x, outsideTorque)).Sub(omega.Cross(expr.ConstMat3(r.inertia).MulVec(omega)))
	acceleration := force.Scale(1 / r.Mass).Add(expr.ConstVec3([3]float64{2: -spatial.Gravity}))

	v := expr.Vec3(x[velocity:]).Add(acceleration.Mul(s.Dt))
	omega = omega.Add(expr.ConstMat3(r.inverseInertia).MulVec(torque).Mul(s.Dt))
	center = center.Add(v.Mul(s.Dt))
	phi := expr.Vec3(x[attitude:]).Add(angles.rates(omega).Mul(s.Dt))
	return slices.Concat(center[:], v[:], phi[:], omega[:], x[measured:])
}

// outside returns the observer's force or torque. Without the observer it is a constant, which costs the rollouts nothing.
func (r *robot) outside(state []expr.Scalar, triple int) expr.Vec3 {
	if r.Observer == 0 {
		return expr.Vec3{}
	}
	return expr.Vec3(state[triple:])
}

// euler holds the sines and cosines of roll, pitch and yaw.
type euler struct{ sin, cos expr.Vec3 }

func newEuler(angles expr.Vec3) (e euler) {
	for i, angle := range angles {
		e.sin[i], e.cos[i] = expr.Sin(angle), expr.Cos(angle)
	}
	return e
}

// toBody returns Rᵀv, undoing yaw, pitch and roll in turn.
func (e euler) toBody(v expr.Vec3) expr.Vec3 {
	for axis := 2; axis >= 0; axis-- {
		i, j, sin, cos := (axis+1)%3, (axis+2)%3, e.sin[axis], e.cos[axis]
		v[i], v[j] = cos.Mul(v[i]).Add(sin.Mul(v[j])), cos.Mul(v[j]).Sub(sin.Mul(v[i]))
	}
	return v
}

// rates is the paper's E′⁻¹ω, kept finite where the nose points straight up or down.
func (e euler) rates(omega expr.Vec3) expr.Vec3 {
	yawRate := e.sin[0].Mul(omega[1]).Add(e.cos[0].Mul(omega[2])).Div(expr.Max(e.cos[1], expr.Const(0.1)))
	return expr.Vec3{omega[0].Add(e.sin[1].Mul(yawRate)), e.cos[0].Mul(omega[1]).Sub(e.sin[0].Mul(omega[2])), yawRate}
}

// gravityCompensation is the paper's u_reg: the weight, less the outside force, shared among the feet that are down.
func (r *robot) gravityCompensation(s fmppi.Stage) []expr.Scalar {
	return r.evenShares(s, r.outside(s.State, outsideForce))
}

func (r *robot) evenShares(s fmppi.Stage, outside expr.Vec3) []expr.Scalar {
	load := expr.ConstVec3([3]float64{2: r.weight()}).Sub(outside).Mul(s.Params[shareParam])
	var forces []expr.Scalar
	for leg := range legCount {
		force := load.Mul(s.Params[contactParams+leg])
		forces = append(forces, force[:]...)
	}
	return forces
}

// clip puts each force in its friction cone, which for a foot in the air is a point.
func (r *robot) clip(s fmppi.Stage) []expr.Scalar {
	// Constants cost the rollouts nothing.
	normal, friction := expr.ConstVec3([3]float64{2: 1}), expr.Const(r.GroundFriction)
	if r.Gait.Adaptive {
		normal, friction = expr.Vec3(s.Params[normalParams:]), s.Params[frictionParam]
	}
	var forces []expr.Scalar
	for leg := range legCount {
		f := expr.Vec3(s.Input[3*leg:])
		load := f.Dot(normal)
		along := f.Sub(normal.Mul(load))
		load = expr.Clamp(load, 0, r.maxForce()).Mul(s.Params[contactParams+leg])
		kept := expr.Min(expr.Const(1), load.Mul(friction).Div(expr.Sqrt(along.Dot(along).Offset(1e-6))))
		f = along.Mul(kept).Add(normal.Mul(load))
		forces = append(forces, f[:]...)
	}
	return forces
}

func (c *cone) fill(row []float64) {
	put(row[normalParams:], c.normal)
	row[frictionParam] = c.friction
}

func (r *robot) runningCost(s fmppi.Stage) expr.Scalar {
	w := &r.Cost
	return weigh(deviations(s), w.Position, w.Velocity, w.Attitude, w.AngularVelocity).Add(r.effortCost(s, r.gravityCompensation(s)))
}

func (r *robot) effortCost(s fmppi.Stage, nominal []expr.Scalar) (effort expr.Scalar) {
	for i := range nominal {
		effort = effort.Add(s.Input[i].Sub(nominal[i]).Square())
	}
	return effort.Scale(r.Cost.Input / (r.inputUnit() * r.inputUnit()))
}

func (r *robot) terminalCost(s fmppi.Stage) expr.Scalar {
	w := &r.Cost
	return weigh(deviations(s), w.FinalPosition, w.FinalVelocity, w.FinalAttitude, w.FinalAngularVelocity)
}

func deviations(s fmppi.Stage) (list []expr.Scalar) {
	for i := range measured {
		list = append(list, s.State[i].Sub(s.Params[targetParams+i]))
	}
	return list
}

func weigh(deviations []expr.Scalar, weights ...[3]float64) (cost expr.Scalar) {
	for i := range weights {
		cost = cost.Add(expr.WeightedSquares(weights[i][:], deviations[3*i:]))
	}
	return cost
}

// aimAtRest stands the robot with its centre of mass at (0, 0, robot.stance_height).
func (r *robot) aimAtRest(request *fmppi.Request) {
	center := spatial.Vec{2: r.StanceHeight}.Sub(spatial.Vec(request.Origin))
	for _, row := range request.Params {
		clear(row)
		put(row[targetParams+position:], center)
		for leg := range legCount {
			put(row[footParams+3*leg:], center.Add(r.underThigh(leg)).Sub(spatial.Vec{2: r.standing()}))
			row[contactParams+leg] = 1
		}
		row[shareParam] = 1 / float64(legCount)
		cone := r.coneOn(&ground{}, 0)
		cone.fill(row)
	}
}

func (r *robot) measure(state []float64, m *robots.Measurement) {
	center, v := r.centerOfMass(m)
	roll, pitch, heading := spatial.Quat(m.Attitude).Euler()
	put(state[position:], center)
	put(state[velocity:], v)
	put(state[attitude:], spatial.Vec{roll, pitch, heading})
	put(state[angularVelocity:], m.AngularVelocity)
}

func put(dst []float64, v spatial.Vec) { copy(dst, v[:]) }
