package quadruped

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/robots/quadruped/legs"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// A foothold is moved by so many fall times of an error in velocity, and by at most so many stance heights.
const captureGain, longestCapture = 1.15, 0.45

// foothold is where a swing should end, some seconds from now: under the thigh at mid-stance, and further
// along an error in velocity so as to cancel it.
func (r *robot) foothold(leg int, p *pattern, wait float64, b *body, g *ground, f *reference) spatial.Vec {
	ahead, home, aim := min(wait, longestPeriod)+p.stanceTime()/2, r.home(leg, p), f.twist
	if p.leaps() {
		return b.center.Add(f.landing.Sub(b.center).Limit(4 * r.halfJump())).Add(turn(home, b.yaw))
	}
	wanted := turn(aim.velocity, b.yaw)
	excess := level(b.velocity).Sub(wanted)
	// The feet that are down take a little off the error meanwhile.
	travel := turn(wanted, aim.yawRate*ahead/2).Scale(ahead).Add(excess.Scale(0.9 * min(wait, p.swingTime())))
	capture := excess.Scale(captureGain * r.fallTime()).Limit(longestCapture * r.StanceHeight)
	// On a curve the feet land further out, as a runner's do.
	inward := spatial.Vec{2: aim.yawRate}.Cross(wanted).Scale(square(r.fallTime()))
	hold := b.center.Add(travel).Add(turn(home, b.yaw+aim.yawRate*ahead)).Add(capture).Sub(inward)
	if wait < 1.2*p.swingTime() && p.lifts[leg^1] != raised {
		hold = r.keepApart(leg, p, hold, excess, b)
	}
	return g.near(leg, hold)
}

// keepApart keeps a foothold on its own side of the neighbouring foot, since legs that cross trip each other.
// A robot that is pushed sideways keeps most of its track.
func (r *robot) keepApart(leg int, p *pattern, hold, excess spatial.Vec, b *body) spatial.Vec {
	const easy, pushed, hardPush = 0.3, 0.9, 0.2 // shares of the track, and brisk speeds
	_, left := legs.Mirror(leg)
	outward, track := turn(spatial.Vec{1: left}, b.yaw), 2*p.width*r.underThigh(0)[1]
	push := spatial.Clamp((math.Abs(excess.Dot(outward))/r.briskSpeed()-p.sway())/hardPush, 0, 1)
	gap := hold.Sub(b.limbs[leg^1].foot).Dot(outward)
	return hold.Add(outward.Scale(max(track*(easy+push*(pushed-easy))-gap, 0)))
}
