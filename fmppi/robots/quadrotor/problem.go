package quadrotor

import (
	"slices"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// Where the parts of a step's parameters start. They describe the reference, and then what the driver has learned.
const (
	wantedPosition     = 0
	wantedVelocity     = 3
	wantedAcceleration = 6
	wantedHeading      = 9  // w and z of its quaternion
	stepTime           = 11 // from the start of the plan
	stepSpan           = 12 // the longer of the steps before and after
	stepCrowding       = 13 // from 0 while the reference is clear of obstacles to 1 while it is not
	wantedPull         = 14 // these two are a posture's
	wantedLift         = 17
	wantedSpin         = 18
	wantedSpinning     = 21 // the angular acceleration that the rotors must give
	stepKeenness       = 24
	stepFloor          = 25 // the least height at which the distance field is read
	stepDepth          = 26 // how far its obstacles give way
	stepHeadroom       = 27 // the crowding where a field may show a way over or under, and else 0
	stepLowest         = 28 // the height below which a detour may not go
	stepBeacon         = 29 // at the last step: the point toward which progress counts
	stepFigures        = 32
	params             = stepFigures + figureCount
)

func (r *robot) problem() fmppi.Problem {
	return fmppi.Problem{
		States: r.states(), Inputs: r.inputs, Params: params, Quaternions: []int{attitude},
		Dynamics: r.dynamics, Cost: r.cost, TerminalCost: r.terminalCost, Baseline: r.baseline, Clip: r.drive.clip,
		ObstacleCost: r.obstacleCost, ObstacleSize: obstacleSize, GridCost: r.sensedCost, Grids: 1,
		Explore: []int{position, position + 1, position + 2},
	}
}

var up = expr.ConstVec3([3]float64{2: spatial.Gravity})

func (r *robot) dynamics(s fmppi.Stage) []expr.Scalar {
	p, v := expr.Vec3(s.State[position:]), expr.Vec3(s.State[velocity:])
	q, next := expr.Quat(s.State[attitude:]), r.drive.step(s)
	linearBias, _ := r.disturbance(s)
	accelerate := func(axis, airspeed expr.Vec3) expr.Vec3 {
		drag, airLift := r.air(s, axis, airspeed, next.pace)
		return v.Add(linearBias.Sub(up).Sub(drag).Mul(s.Dt)).Add(axis.Mul(next.lift.Add(airLift).Mul(s.Dt)))
	}

	var nextP, nextV expr.Vec3
	if r.Integrator == "euler" {
		nextV = accelerate(axis(q), v)
		nextP = p.Add(nextV.Mul(s.Dt))
	} else {
		half := s.Dt.Scale(0.5)
		nextV = accelerate(axis(q).Add(axis(next.attitude)).Scale(0.5), v.Add(expr.Vec3(s.Params[wantedAcceleration:]).Mul(half)))
		nextP = p.Add(v.Add(nextV).Mul(half))
	}
	return slices.Concat(nextP[:], nextV[:], next.attitude[:], next.spin[:], next.lagging, s.State[r.force():])
}

// figure is a constant unless it is learned, so that terms which are zero cost nothing.
func (r *robot) figure(s fmppi.Stage, i int) expr.Scalar {
	if r.learns() {
		return s.Params[stepFigures+i]
	}
	return expr.Const(r.declared()[i])
}

func (r *robot) imbalanceOf(s fmppi.Stage) expr.Vec3 {
	return expr.Vec3{r.figure(s, offCentreY).Scale(-r.thrustLever[0]), r.figure(s, offCentreX).Scale(r.thrustLever[1])}
}

// air returns its effect as a deceleration against the velocity, and an acceleration along the body's z axis.
func (r *robot) air(s fmppi.Stage, axis, velocity expr.Vec3, pace expr.Scalar) (drag expr.Vec3, lift expr.Scalar) {
	squared, along := velocity.Dot(velocity), velocity.Dot(axis)
	speed := expr.Sqrt(squared.Offset(1e-4))
	across := r.figure(s, dragAcross).Mul(pace).Add(r.figure(s, bodyDragAcross).Mul(speed))
	axial := r.figure(s, dragAlong).Mul(pace).Add(r.figure(s, bodyDragAlong).Mul(speed))
	return velocity.Mul(across), r.figure(s, translationalLift).Mul(squared.Sub(along.Square())).Sub(axial.Sub(across).Mul(along))
}

// axis returns the body's z axis in the world.
func axis(q expr.Quat) expr.Vec3 { return q.Matrix().Transpose()[2] }

func (r *robot) disturbance(s fmppi.Stage) (linearBias, angularBias expr.Vec3) {
	if !r.Observer {
		return linearBias, angularBias
	}
	return expr.Vec3(s.State[r.force():]), expr.Vec3(s.State[r.torque():])
}

// trimThrust returns the thrust over the mass that follows the reference against the disturbance.
func (r *robot) trimThrust(s fmppi.Stage) (thrust expr.Vec3, size expr.Scalar) {
	linearBias, _ := r.disturbance(s)
	thrust = expr.Vec3(s.Params[wantedPull:]).Sub(linearBias)
	thrust[2] = expr.Max(thrust[2], expr.Const(r.leastLift))
	return thrust, expr.Sqrt(thrust.Dot(thrust))
}

// trimEffort returns the thrust and the torque that hold the reference, as the accelerations that the parameters promise of them.
func (r *robot) trimEffort(s fmppi.Stage) (lift expr.Scalar, spin expr.Vec3) {
	_, size := r.trimThrust(s)
	_, angularBias := r.disturbance(s)
	lift = size.Sub(s.Params[wantedLift]).Div(r.figure(s, thrustScale))
	angularBias = angularBias.Add(r.imbalanceOf(s).Mul(lift))
	for i := range spin {
		spin[i] = s.Params[wantedSpinning+i].Sub(angularBias[i]).Div(r.figure(s, rollGain+i))
	}
	return lift, spin
}

// trimAttitude turns the body to the wanted heading, and then tilts it the shortest way to the trim thrust.
func (r *robot) trimAttitude(s fmppi.Stage) expr.Quat {
	thrust, size := r.trimThrust(s)
	tilt := expr.Quat{size.Add(thrust[2]), thrust[1].Neg(), thrust[0]}.Normalize()
	return tilt.Mul(expr.Quat{0: s.Params[wantedHeading], 3: s.Params[wantedHeading+1]})
}
