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

// obstacleCost is the paper's indicator, and a smooth barrier outside it.
func (r *robot) obstacleCost(s fmppi.Stage, obstacle []expr.Scalar) expr.Scalar {
	offset := flat(s.State[position:]).Sub(flat(obstacle[obstacleStart:]))
	along := expr.Clamp(offset.Dot(flat(obstacle[obstacleDual:])), 0, 1)
	offset = offset.Sub(flat(obstacle[obstacleSpan:]).Mul(along))
	// Widened by half a step's travel toward it, so that no rollout leaps through between two steps.
	squared := offset.Dot(offset).Offset(1e-6)
	travel := flat(s.State[velocity:]).Dot(offset).Mul(s.Params[stepSpan].Scale(0.5))
	gap := expr.Sqrt(squared).Sub(expr.Sqrt(obstacle[obstacleRadius].Square().Add(travel.Square().Div(squared))))
	// An obstacle that has caught the robot gives way, and grows back at a pace that the robot can keep.
	const grace, escapeSpeed = 0.2, 0.5
	regrown := expr.Max(s.Params[stepTime].Offset(-grace), expr.Const(0)).Scale(escapeSpeed)
	gap = gap.Add(expr.Max(obstacle[obstacleDepth].Sub(regrown), expr.Const(0)))

	// The margin grows along the plan, so that a plan that skirts it is still free at the next solve.
	const tightening = 0.12
	margin := expr.Min(s.Params[stepTime], expr.Const(1)).Scale(tightening).Offset(r.Obstacles.Margin)
	within := func(distance expr.Scalar) expr.Scalar { return expr.Indicator(gap.Less(distance)) }
	depth := expr.Max(expr.Const(0), expr.Const(r.Obstacles.Margin+r.Obstacles.Barrier).Sub(gap))
	return within(margin).Add(within(expr.Const(0))).Scale(r.Cost.Collision).Add(depth.Square().Scale(r.Cost.Barrier)).Mul(r.byOrder(s)[0])
}
