package quadruped

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

// ground is the plane through the places where the feet last stood.
type ground struct {
	known bool
	soles [legCount]spatial.Vec
	point spatial.Vec // under the centre of mass
	slope spatial.Vec // ∂z/∂x and ∂z/∂y

	// The last measurement, by which a jump of the estimator is told.
	time, yaw        float64
	center, velocity spatial.Vec
}

const (
	heightFilter = 0.1  // s
	slopeFilter  = 0.25 // s
	longestGap   = 0.5  // s
	maxSlope     = 0.7
)

// update takes in the feet that are down. It returns how the estimator has moved the world since the last call.
func (g *ground) update(r *robot, b *body, down [legCount]bool) jump {
	dt := max(0, b.time+b.ahead-g.time)
	if dt > longestGap {
		dt = 0 // it is the clock that has leapt
	}
	moved := g.jumpTo(b, dt)
	for leg := range g.soles {
		if g.soles[leg] = moved.point(g.soles[leg]); down[leg] || !g.known {
			g.soles[leg] = r.sole(b.limbs[leg].foot)
		}
	}
	g.point, g.slope = moved.point(g.point), turn(g.slope, moved.yaw)
	middle, slope := fitPlane(&g.soles)
	if !g.known || !spatial.Finite(g.point[2], g.slope[0], g.slope[1]) {
		g.point, g.slope = middle, slope
	}
	g.slope = spatial.Mix(g.slope, slope, lag(dt, slopeFilter))
	middle[2] += (1 - lag(dt, heightFilter)) * (g.under(middle)[2] - middle[2])
	if g.point = middle; !spatial.Finite(g.slope[:]...) {
		g.slope = spatial.Vec{}
	}
	g.known, g.time, g.yaw, g.center, g.velocity = true, b.time+b.ahead, b.yaw, b.center, b.velocity
	return moved
}

// under returns the point of the plane that is straight under or over p.
func (g *ground) under(p spatial.Vec) spatial.Vec {
	return spatial.Vec{p[0], p[1], g.point[2] + g.slope.Dot(p.Sub(g.point))}
}

func (g *ground) normal() spatial.Vec {
	up := spatial.Vec{-g.slope[0], -g.slope[1], 1}
	return up.Scale(1 / up.Norm())
}

// near returns the ground under a point where a leg may step. What the plane takes for a slope may be a step, so this
// goes halfway to the height of the feet at that end of the trunk, and trusts the slope less from there.
func (g *ground) near(leg int, p spatial.Vec) spatial.Vec {
	const trust = 0.65
	known := spatial.Mix(g.soles[leg], g.soles[leg^1], 0.5)
	p[2] = known[2] + trust*g.slope.Dot(p.Sub(known))
	return spatial.Mix(g.under(p), p, 0.5)
}

// tilt returns the roll and pitch that lay the trunk along the plane at a heading.
func (g *ground) tilt(heading float64) (roll, pitch float64) {
	slope := turn(g.slope, -heading)
	pitch = -math.Atan(slope[0])
	return math.Atan(slope[1] * math.Cos(pitch)), pitch
}

// fitPlane is least squares in z, held level in a direction along which the points do not spread.
func fitPlane(points *[legCount]spatial.Vec) (middle, slope spatial.Vec) {
	for _, p := range points {
		middle = middle.Add(p.Scale(1 / float64(legCount)))
	}
	normal := spatial.Mat{{0: 1e-4}, {1: 1e-4}, {2: 1}}
	var rise spatial.Vec
	for _, p := range points {
		d := p.Sub(middle)
		for i := range 2 {
			normal[i] = level(d).Scale(d[i]).Add(normal[i])
		}
		rise = rise.Add(level(d).Scale(d[2]))
	}
	if slope = normal.Inverse().MulVec(rise).Limit(maxSlope); !spatial.Finite(slope[:]...) {
		return middle, spatial.Vec{} // points that are absurdly far apart make the matrix singular
	}
	return middle, slope
}

// jump is a step in the estimate of the robot's pose, which the robot itself did not make.
type jump struct {
	from, to spatial.Vec
	yaw      float64
}

func (j jump) point(p spatial.Vec) spatial.Vec { return turn(p.Sub(j.from), j.yaw).Add(j.to) }

func (g *ground) jumpTo(b *body, dt float64) jump {
	j := jump{g.center.Add(g.velocity.Scale(dt)), b.center, spatial.WrapAngle(b.yaw - g.yaw)}
	if g.known && (j.to.Sub(j.from).Norm() > 0.03+0.5*dt || math.Abs(j.yaw) > 0.1+3*dt) {
		return j
	}
	return jump{}
}
