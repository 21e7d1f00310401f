package quadrotor

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// guide is a point that flies ahead of the robot within its limits, with bounded jerk.
// It is the reference that the planner and the fallback track.
type guide struct {
	position, velocity, acceleration spatial.Vec
	yaw, yawRate, yawAcceleration    float64
}

// target is what a guide steers for. Where it is free, only its rates count.
type target struct {
	guide
	free, freeHeight bool
}

// The guide is a cascade with these rates, 1/s, times the airframe's agility. They settle it without overshoot.
const (
	positionRate     = 2.4
	velocityRate     = 6.5
	accelerationRate = 18.0
	// guideStep is the longest step that keeps that cascade accurate, s.
	guideStep = 0.02
)

// A guide is never further than this from the robot, so that a robot that is held back does not lunge.
const (
	maxGuideOffset    = 0.3
	maxGuideYawOffset = 0.25
)

// bounds are the limits, lowered to what the airframe can do.
type bounds struct {
	speed, climbRate, acceleration, vertical float64
	yawRate, yawAcceleration                 float64
	agility                                  float64
}

func (r *robot) bounds() bounds {
	// The rest is left for disturbances.
	const usedTilt, usedThrust, usedYaw = 0.8, 0.5, 0.3
	l, most := &r.Limits, (r.weight+usedThrust*r.spare[0])/r.Airframe.Mass
	sideways := min(spatial.Gravity*math.Tan(usedTilt*l.Tilt), math.Sqrt(most*most-spatial.Gravity*spatial.Gravity))
	return bounds{
		speed: l.Speed, climbRate: l.ClimbRate,
		acceleration: min(l.Acceleration, sideways), vertical: min(l.Acceleration, most-spatial.Gravity, 0.3*spatial.Gravity),
		agility: r.agility(),
		yawRate: l.YawRate, yawAcceleration: min(usedYaw*r.spareSpin()[2], 4),
	}
}

// pathLimits are the bounds, for the planner to pace trajectories by.
func (r *robot) pathLimits() *robots.Limits {
	b := r.bounds()
	if !r.Limits.Enabled {
		const boundless = 1e3
		b = bounds{speed: boundless, climbRate: boundless, acceleration: boundless, vertical: boundless}
	}
	return &robots.Limits{Speed: b.speed, Acceleration: b.acceleration, ClimbRate: b.climbRate, ClimbAcceleration: b.vertical, GroundHeight: r.Landing.GroundHeight}
}

// agility is 1 for an airframe that can tilt quickly, and less for one with little torque or slow motors.
func (r *robot) agility() float64 {
	const agileSpin, agileLag = 100, 0.04 // rad/s², s
	spare := r.spareSpin()
	return min(1, math.Sqrt(min(spare[0], spare[1])/agileSpin), math.Sqrt(agileLag/r.Airframe.TimeConstant))
}

// guideAt returns a guide that moves as the robot does.
func guideAt(b *body) guide {
	return guide{position: b.position, velocity: b.velocity, yaw: b.attitude.Yaw()}
}

// startingVelocity is that of a guide which takes a robot over. Speed that only an error of tracking has put over
// the limits is cut. A robot that is faster still must be braked from its own.
func (b *bounds) startingVelocity(robot spatial.Vec) spatial.Vec {
	const trackingError = 0.3 // m/s
	if allowed := within(robot, b.speed, b.climbRate); allowed.Sub(robot).Norm() < trackingError {
		return allowed
	}
	return robot
}

// keepNear drags the guide to within maxGuideOffset of the robot.
func (g *guide) keepNear(b *body) {
	g.position = b.position.Add(g.position.Sub(b.position).Limit(maxGuideOffset))
	yaw := b.attitude.Yaw()
	g.yaw = yaw + spatial.Clamp(spatial.WrapAngle(g.yaw-yaw), -maxGuideYawOffset, maxGuideYawOffset)
}

// farBelow reports whether the guide is further below the robot than flying explains.
func (g *guide) farBelow(b *body) bool { return b.position[2]-g.position[2] > maxGuideOffset/3 }

// step moves the guide on by at most guideStep.
func (g *guide) step(t *target, b *bounds, dt float64) {
	offset, turn := t.position.Sub(g.position), spatial.WrapAngle(t.yaw-g.yaw)
	if t.free {
		offset, turn = spatial.Vec{}, 0
	} else if t.freeHeight {
		offset[2] = 0
	}
	velocity := t.velocity
	if distance := offset.Norm(); distance > 0 {
		direction := offset.Scale(1 / distance)
		velocity = velocity.Add(direction.Scale(b.approachSpeed(distance, b.braking(direction))))
	}
	velocity = within(velocity, b.speed, b.climbRate)
	acceleration := within(t.acceleration.Add(velocity.Sub(g.velocity).Scale(b.agility*velocityRate)), b.acceleration, b.vertical)
	g.acceleration = g.acceleration.Add(acceleration.Sub(g.acceleration).Scale(b.agility * accelerationRate * dt))
	g.acceleration = b.keepSpeed(g.velocity, within(g.acceleration, b.acceleration, b.vertical), dt)
	g.position = g.position.Add(g.velocity.Add(g.acceleration.Scale(dt / 2)).Scale(dt))
	g.velocity = g.velocity.Add(g.acceleration.Scale(dt))

	yawRate := t.yawRate + math.Copysign(b.approachSpeed(math.Abs(turn), brakingShare*b.yawAcceleration), turn)
	yawRate = spatial.Clamp(yawRate, -b.yawRate, b.yawRate)
	g.yawAcceleration = spatial.Clamp((yawRate-g.yawRate)*accelerationRate/2, -b.yawAcceleration, b.yawAcceleration)
	g.yawRate += dt * g.yawAcceleration
	g.yaw += dt * g.yawRate
}

// keepSpeed takes from an acceleration what would carry a velocity past the limits in one step, or further past them.
func (b *bounds) keepSpeed(velocity, acceleration spatial.Vec, dt float64) spatial.Vec {
	next := velocity.Add(acceleration.Scale(dt))
	climbRate := max(b.climbRate, math.Abs(velocity[2]))
	kept := spatial.Vec{next[0], next[1], spatial.Clamp(next[2], -climbRate, climbRate)}.Limit(max(b.speed, velocity.Norm()))
	if kept == next {
		return acceleration
	}
	return within(kept.Sub(velocity).Scale(1/dt), b.acceleration, b.vertical)
}

// stop returns the target at which the guide can come to rest.
func (g *guide) stop(b *bounds) (t target) {
	t.position = g.position
	if speed := g.velocity.Norm(); speed > 0 {
		direction := g.velocity.Scale(1 / speed)
		t.position = t.position.Add(direction.Scale(b.stoppingDistance(speed, b.braking(direction))))
	}
	turn := b.stoppingDistance(math.Abs(g.yawRate), brakingShare*b.yawAcceleration)
	t.yaw = g.yaw + math.Copysign(min(turn, 3), g.yawRate)
	return t
}

// brakingShare is the share of the acceleration limit that braking plans with.
const brakingShare = 0.8

func (b *bounds) braking(direction spatial.Vec) float64 {
	return brakingShare * min(b.acceleration, b.vertical/math.Abs(direction[2]))
}

// approachSpeed is the speed from which braking stops within a distance. Near the end it falls in proportion.
func (b *bounds) approachSpeed(distance, braking float64) float64 {
	knee := braking / (b.agility * positionRate)
	return math.Sqrt(2*braking*distance+knee*knee) - knee
}

// stoppingDistance is the inverse of approachSpeed.
func (b *bounds) stoppingDistance(speed, braking float64) float64 {
	return speed*speed/(2*braking) + speed/(b.agility*positionRate)
}

// within shortens v until neither its length nor its height is past its limit.
func within(v spatial.Vec, length, height float64) spatial.Vec {
	if v = v.Limit(length); math.Abs(v[2]) > height {
		return v.Scale(height / math.Abs(v[2]))
	}
	return v
}
