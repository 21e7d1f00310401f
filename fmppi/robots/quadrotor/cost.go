package quadrotor

import (
	"math"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

func (r *robot) keenness(s fmppi.Stage) expr.Scalar {
	if !r.Observer {
		return expr.Const(1)
	}
	return s.Params[stepKeenness]
}

// byOrder returns a factor for the weight on the position, and on its first three derivatives. The input is
// the fourth, and keeps its weight. Together they make the best response quicker by the keenness.
func (r *robot) byOrder(s fmppi.Stage) [4]expr.Scalar {
	squared := r.keenness(s).Square()
	fourth := squared.Square()
	return [...]expr.Scalar{fourth.Square(), fourth.Mul(squared), fourth, squared}
}

// strainOf takes how far an input is from its trim, in hover speeds.
func strainOf(distance expr.Scalar) expr.Scalar {
	const threshold = 0.25
	return expr.Max(expr.Const(0), expr.Abs(distance).Offset(-threshold)).Square()
}

func (r *robot) cost(s fmppi.Stage) expr.Scalar {
	w := &r.Cost
	fade := expr.Const(1)
	if w.FadeTime > 0 {
		fade = fade.Div(s.Params[stepTime].Scale(1 / w.FadeTime).Square().Square().Offset(1))
	}
	efforts, penalties := r.drive.inputCosts(s)
	// Near the limit, this difference of cosines is the angle beyond it.
	sin, cos := math.Sincos(r.Limits.Tilt)
	beyond := axis(expr.Quat(s.State[attitude:]))[2].Offset(-cos).Scale(-1 / sin)
	if w.Tilt > 0 {
		// Toppling is no better than a collision, and must not be the way to avoid one.
		const toppling = 0.3
		penalties = penalties.Add(expr.Indicator(expr.Const(toppling).Less(beyond)).Scale(2 * w.Collision))
	}
	penalties = penalties.Add(expr.Max(expr.Const(0), beyond).Square().Scale(w.Tilt))
	return expr.Sum(
		r.trackingCost(s, fade, w.Position, w.Velocity, w.Attitude, w.AngularVelocity),
		efforts, penalties.Mul(r.byOrder(s)[0]),
	)
}

func (r *robot) terminalCost(s fmppi.Stage) expr.Scalar {
	w := &r.Cost
	crowding, headroom := r.crowdingAt(s)
	beacon := expr.Vec3(s.Params[stepBeacon:])
	toGo := func(from []expr.Scalar) expr.Scalar {
		way := beacon.Sub(expr.Vec3(from))
		way[2] = way[2].Mul(headroom)
		return expr.Sqrt(way.Dot(way).Offset(1e-6))
	}
	behind := expr.Max(expr.Const(0), toGo(s.State[position:]).Sub(toGo(s.Params[wantedPosition:])).Offset(-maxGuideOffset))
	progress := behind.Square().Mul(crowding.Mul(r.byOrder(s)[0]).Scale(progressSlack * w.Progress))
	return r.trackingCost(s, expr.Const(1), w.FinalPosition, w.FinalVelocity, w.FinalAttitude, w.FinalAngularVelocity).Add(progress)
}

// errors returns how far the state is from the reference.
func (r *robot) errors(s fmppi.Stage) (p, v expr.Vec3, turn expr.Quat, omega expr.Vec3) {
	return expr.Vec3(s.State[position:]).Sub(expr.Vec3(s.Params[wantedPosition:])),
		expr.Vec3(s.State[velocity:]).Sub(expr.Vec3(s.Params[wantedVelocity:])),
		r.trimAttitude(s).Conj().Mul(expr.Quat(s.State[attitude:])),
		expr.Vec3(s.State[angularVelocity:]).Sub(expr.Vec3(s.Params[wantedSpin:]))
}

// trackingCost is the paper's ℓ_goal, about a reference that may move.
func (r *robot) trackingCost(s fmppi.Stage, fade expr.Scalar, onPosition, onVelocity, onAttitude, onSpin [3]float64) expr.Scalar {
	p, v, turn, omega := r.errors(s)
	// The error quaternion's imaginary part is half the rotation vector, to second order.
	onHalfTurn := spatial.Vec(onAttitude).Scale(4)
	factors := r.byOrder(s)
	crowding, headroom := r.crowdingAt(s)
	return expr.Sum(
		expr.WeightedSquares(onPosition[:2], p[:2]).Mul(fade.Mul(crowded(crowding, positionSlack))).Mul(factors[0]),
		p[2].Square().Mul(crowded(headroom, positionSlack).Scale(onPosition[2])).Mul(factors[0]),
		expr.WeightedSquares(onVelocity[:2], v[:2]).Mul(factors[1]),
		v[2].Square().Mul(crowded(headroom, climbSlack).Scale(onVelocity[2])).Mul(factors[2]), // the height is only two integrations from the input
		expr.WeightedSquares(onHalfTurn[:2], turn[1:3]).Add(turn[3].Square().Mul(crowded(crowding, headingStrictness).Scale(onHalfTurn[2]))).Mul(factors[2]),
		expr.WeightedSquares(onSpin[:], omega[:]).Mul(factors[3]),
	)
}
