package quadrotor

import (
	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/robots"
)

type obstacleSettings struct {
	robots.ListedObstacles
	Margin   float64 `param:"obstacles.margin" unit:"m" min:"0" max:"100" doc:"Gap to keep between robot.radius and an obstacle."`
	Barrier  float64 `param:"obstacles.barrier" unit:"m" min:"0" max:"100" doc:"Width of the zone outside the margin in which cost.barrier acts."`
	Patience float64 `param:"obstacles.patience" unit:"s" min:"0" max:"3600" doc:"How long a robot among obstacles may gain no ground on its goal before it tries a step aside; 0 for never."`
}

// What a solve knows of an obstacle.
const (
	obstacleStart  = 0
	obstacleSpan   = 2 // from the start to the other end
	obstacleDual   = 4 // the span over its squared length
	obstacleRadius = 6 // the robot's included
	obstacleDepth  = 7 // how far it gives way
	obstacleSize   = 8
)

func flat(v []expr.Scalar) expr.Vec3 { return expr.Vec3{v[0], v[1]} }

// berth is the distance from an obstacle at which the barrier begins.
func (r *robot) berth() float64 { return r.radius + r.Obstacles.Margin + r.Obstacles.Barrier }

// obstacleCost is that of a listed obstacle.
func (r *robot) obstacleCost(s fmppi.Stage, obstacle []expr.Scalar) expr.Scalar {
	offset := flat(s.State[position:]).Sub(flat(obstacle[obstacleStart:]))
	along := expr.Clamp(offset.Dot(flat(obstacle[obstacleDual:])), 0, 1)
	offset = offset.Sub(flat(obstacle[obstacleSpan:]).Mul(along))
	// Widened by half a step's travel toward it, so that no rollout leaps through between two steps.
	squared := offset.Dot(offset).Offset(1e-6)
	travel := flat(s.State[velocity:]).Dot(offset).Mul(s.Params[stepSpan].Scale(0.5))
	gap := expr.Sqrt(squared).Sub(expr.Sqrt(obstacle[obstacleRadius].Square().Add(travel.Square().Div(squared))))
	return r.gapCost(s, gap, obstacle[obstacleDepth])
}

// sensedCost reads the distance field at three places along a step, so that no rollout leaps through an obstacle.
func (r *robot) sensedCost(s fmppi.Stage) expr.Scalar {
	distance := func(shareOfStep float64) expr.Scalar {
		place := expr.Vec3(s.State[position:]).Add(expr.Vec3(s.State[velocity:]).Mul(s.Params[stepSpan].Scale(shareOfStep)))
		place[2] = expr.Max(place[2], s.Params[stepFloor])
		return s.Grids[0].At(place)
	}
	gap := expr.Min(distance(0), expr.Min(distance(-1.0/3), distance(1.0/3))).Offset(-r.radius)
	return r.gapCost(s, expr.Min(gap, s.State[position+2].Sub(s.Params[stepLowest])), s.Params[stepDepth])
}

// The margin grows by tightening over a plan's first second, so that a plan that skirts it is still free at the next solve.
const tightening = 0.12

// gapCost is the paper's indicator, and a smooth barrier outside it.
func (r *robot) gapCost(s fmppi.Stage, gap, givesWay expr.Scalar) expr.Scalar {
	// An obstacle that has caught the robot gives way, and grows back at a pace that the robot can keep.
	const grace, escapeSpeed = 0.2, 0.5
	regrown := expr.Max(s.Params[stepTime].Offset(-grace), expr.Const(0)).Scale(escapeSpeed)
	gap = gap.Add(expr.Max(givesWay.Sub(regrown), expr.Const(0)))

	margin := expr.Min(s.Params[stepTime], expr.Const(1)).Scale(tightening).Offset(r.Obstacles.Margin)
	crowding, _ := r.crowdingAt(s)
	within := func(distance expr.Scalar) expr.Scalar { return expr.Indicator(gap.Less(distance)) }
	depth := expr.Max(expr.Const(0), expr.Const(r.Obstacles.Margin+r.Obstacles.Barrier).Sub(gap))
	return within(margin).Add(within(expr.Const(0))).Scale(r.Cost.Collision).Add(depth.Square().Mul(crowded(crowding, barrierSlack).Scale(r.Cost.Barrier))).Mul(r.byOrder(s)[0])
}
