package quadrotor

import (
	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// baseline is the input about which the solver samples: the trim, and optionally a gentle feedback that keeps
// a long rollout from toppling. The spline can undo that feedback, so it shapes the search more than the result.
func (r *robot) baseline(s fmppi.Stage) []expr.Scalar {
	if r.Stabiliser == 0 {
		return r.drive.trim(s)
	}
	return r.drive.stabilised(s)
}

// stabiliserDamping is twice the damping ratio.
const stabiliserDamping = 1.6

// stabiliser is that feedback: the errors in the attitude and the spin, and the frequencies at which to close them.
// The error in the climb is closed at the rate braking.
type stabiliser struct {
	angle, spin, frequency expr.Vec3
	climb, braking         expr.Scalar
}

// stabiliser takes the lag with which the drive answers.
func (r *robot) stabiliser(s fmppi.Stage, lag expr.Scalar) (f stabiliser) {
	_, v, turn, omega := r.errors(s)
	// The loop must stay slow beside the step and the drive, and within the torque.
	tilt := expr.Min(r.keenness(s).Scale(r.Stabiliser*r.agility()), expr.Const(0.6).Div(s.Dt.Add(lag)))
	braking := tilt.Scale(0.3)
	facing := expr.Quat{0: s.Params[wantedHeading], 3: s.Params[wantedHeading+1].Neg()}.Matrix().MulVec(v)
	lean := expr.Vec3{facing[1].Neg(), facing[0]}.Mul(braking.Scale(1 / spatial.Gravity))
	for i := range f.angle {
		f.angle[i] = turn[0].Mul(turn[i+1]).Scale(2).Add(lean[i])
	}
	f.spin, f.frequency, f.climb, f.braking = omega, expr.Vec3{tilt, tilt, expr.Min(tilt, expr.Const(r.yawFrequency()))}, v[2], braking
	return f
}
