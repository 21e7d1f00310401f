package quadrotor

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// bounds are the limits, and what the motors can do.
type bounds struct {
	speed, climbRate, acceleration float64
	thrust                         robots.ThrustLimits
	// tiltRate is about as fast as the body can turn over a radian from rest to rest.
	tiltRate                 float64
	yawRate, yawAcceleration float64
	// turning is the yaw acceleration with which a guide closes on a heading. All of it would leave no torque to stay level.
	turning float64
	agility float64
	// drag is the deceleration for each m/s, which the thrust must make up for.
	drag float64
}

func (r *robot) bounds() bounds {
	l, spare := &r.Limits, r.spareSpin()
	return bounds{
		speed: l.Speed, climbRate: l.ClimbRate, acceleration: l.Acceleration,
		thrust:   robots.ThrustLimits{Least: r.leastLift, Most: (r.weight + r.spare[0]) / r.Airframe.Mass, Slope: math.Tan(l.Tilt)},
		tiltRate: math.Sqrt(min(spare[0], spare[1])) / 2,
		yawRate:  l.YawRate, yawAcceleration: spare[2], turning: min(0.3*spare[2], 3*l.YawRate),
		agility: r.agility(),
	}
}

// pathLimits are the bounds, for the planner to pace trajectories by.
func (r *robot) pathLimits() *robots.Limits {
	b := r.bounds()
	if !r.Limits.Enabled {
		const boundless = 1e3
		b = bounds{speed: boundless, climbRate: boundless, acceleration: boundless}
	}
	return &robots.Limits{
		Speed: b.speed, Acceleration: b.acceleration, ClimbRate: b.climbRate, ClimbAcceleration: b.acceleration,
		Thrust: b.thrust, GroundHeight: r.Landing.GroundHeight,
	}
}

// updateBounds allows for the thrust and the drag as they have been learned, and for rotors that have been at their top.
func (t *task) updateBounds(s *robots.Situation, here *body, elapsed float64) {
	const growth, fading, mostReserve = 0.6, 0.02, 0.4 // 1/s, 1/s
	if len(s.Report) > 0 && !t.landed {
		t.reserve = spatial.Clamp(t.reserve+elapsed*(growth*min(s.Report[reportSaturation], 1)-fading), 0, mostReserve)
	}
	speed := here.velocity.Norm()
	t.bounds.drag = max(t.figures[dragAcross]+t.figures[bodyDragAcross]*speed, 0)
	// A robot that seems unable to hover must still try to move.
	usable := func(thrust float64) float64 { return max(thrust, 1.02*spatial.Gravity) }
	full := usable(t.drive.fullLift(&t.figures))
	kept := full - t.reserve*(full-spatial.Gravity)
	if t.bounds.thrust.Most = kept; t.mode == follow {
		t.bounds.thrust.Most = full // so that the guide can close on a path that takes all the rest
	}
	if t.Limits.Enabled {
		// In a steady turn the drag is at right angles to the rest of the thrust.
		t.pacing.Thrust.Most = usable(math.Sqrt(max(square(kept)-square(t.bounds.drag*speed), 0)))
	}
}

// PathLimits implements robots.Limiter.
func (t *task) PathLimits() *robots.Limits { return &t.pacing }

// agility is 1 for an airframe that can tilt quickly, and less for one with little torque or slow motors.
func (r *robot) agility() float64 {
	const agileSpin, agileLag = 100, 0.04 // rad/s², s
	spare := r.spareSpin()
	return min(1, math.Sqrt(min(spare[0], spare[1])/agileSpin), math.Sqrt(agileLag/r.Airframe.TimeConstant))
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

// keepVelocity shortens a velocity to the limits, and names the one that binds.
func (b *bounds) keepVelocity(v spatial.Vec) (kept spatial.Vec, limit string) {
	switch kept = within(v, b.speed, b.climbRate); {
	case kept == v:
		return v, ""
	case math.Abs(v[2])*b.speed > v.Norm()*b.climbRate:
		return kept, "limits.climb_rate"
	}
	return kept, "limits.speed"
}

// keepAcceleration is keepVelocity for the acceleration at a velocity.
func (b *bounds) keepAcceleration(a, velocity spatial.Vec) (kept spatial.Vec, limit string) {
	if kept = a.Limit(b.acceleration); kept != a {
		limit = "limits.acceleration"
	}
	drag := velocity.Scale(b.drag)
	if share, name := b.thrust.Reach(spatial.Vec{}, kept.Add(drag)); share < 1 {
		return kept.Add(drag).Scale(share).Sub(drag), name
	}
	return kept, limit
}

// keepTurn returns the change in an acceleration over a step, with a jerk that is cut to what the tilt rate gives.
func (b *bounds) keepTurn(acceleration, jerk spatial.Vec, dt float64) spatial.Vec {
	thrust := acceleration.Add(spatial.Vec{2: spatial.Gravity})
	return jerk.Scale(dt * min(b.tiltRate*thrust.Dot(thrust)/(thrust.Cross(jerk).Norm()+1e-9), 1))
}

// keepSpeed takes from an acceleration what would carry a velocity past the limits in one step, or further past them.
func (b *bounds) keepSpeed(velocity, acceleration spatial.Vec, dt float64) spatial.Vec {
	next := velocity.Add(acceleration.Scale(dt))
	climbRate := max(b.climbRate, math.Abs(velocity[2]))
	kept := spatial.Vec{next[0], next[1], spatial.Clamp(next[2], -climbRate, climbRate)}.Limit(max(b.speed, velocity.Norm()))
	if kept != next {
		acceleration, _ = b.keepAcceleration(kept.Sub(velocity).Scale(1/dt), velocity)
	}
	return acceleration
}

// brakingShare is the share of the acceleration limit that braking plans with.
const brakingShare = 0.8

// braking is the deceleration with which to end a move in a direction.
func (b *bounds) braking(direction spatial.Vec) float64 {
	reach, _ := b.thrust.Reach(spatial.Vec{}, direction.Scale(-1))
	return brakingShare * min(b.acceleration, reach)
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
