package quadruped

import (
	"slices"

	"github.com/fmppi/fmppi/fmppi/robots/quadruped/legs"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// raised stands in a pattern's lifts for a leg that stays in the air: its one swing lasts for as long as the others step.
const raised = 1

// threeLegs is a walk in which the other legs take turns.
func (r *robot) threeLegs() pattern {
	leg := slices.Index(legs.Names[:], r.Gait.RaisedLeg)
	p := pattern{period: spatial.Clamp(2.6*r.fallTime(), shortestPeriod, longestPeriod), duty: 0.73, width: 1}
	p.lifts[leg], p.lifts[leg^1], p.lifts[leg^2], p.lifts[leg^3] = raised, 0, 1./3, 2./3
	return p
}

func (p *pattern) onThreeLegs() bool { return slices.Contains(p.lifts[:], raised) }

// home is a foot's place at mid-stance, as underThigh gives it at rest. On three legs the foot that is alone at its end
// of the trunk steps near the middle line, and the other two step toward it, so that all three surround the centre of mass.
func (r *robot) home(leg int, p *pattern) spatial.Vec {
	home := r.underThigh(leg)
	switch {
	case p.lifts[leg^1] == raised:
		home[0], home[1] = 0.75*home[0], 0.2*home[1]
	case p.lifts[leg^2] == raised || p.lifts[leg^3] == raised:
		home[0] *= 0.5
	default:
		home[1] *= p.width
	}
	return home
}

// raising is gaitSegment.next for a raised leg. It comes down once the others have stopped.
func (b *gaitSegment) raising(t float64) swing {
	if land := b.stop + b.swingTime(); t < land {
		return swing{b.start, land, &b.pattern}
	}
	return swing{forever, forever, &b.pattern}
}

// holds says that a swing is that of a raised leg, and that its descent has not begun at a time.
func (s *swing) holds(leg int, t float64) bool {
	return s.pattern.lifts[leg] == raised && t >= s.lift && t < s.land-s.pattern.swingTime()
}

// tucked is where the centre of a raised foot is held, given the centre of mass and the heading.
func (r *robot) tucked(leg int, center spatial.Vec, yaw float64) spatial.Vec {
	return center.Add(turn(r.underThigh(leg), yaw)).Add(spatial.Vec{2: r.FootRadius - (r.standing()+2*r.crouching())/3})
}

// holdUp draws a raised foot to its place, from where its descent will begin.
func (d *driver) holdUp(leg int, dt float64) {
	b, s := &d.body, &d.steps[leg]
	s.arc.from = spatial.Mix(s.arc.from.Add(b.velocity.Scale(dt)), d.robot.tucked(leg, b.center, b.yaw), lag(dt, s.pattern.swingTime()/3))
	s.arc.to, s.arc.height = d.foothold(leg), 0
}

// skipRaised puts the sole of a raised leg in the plane of the others. It would stay where the leg last stood.
func (g *ground) skipRaised(gait *gait, now float64) {
	for leg := range g.soles {
		if s, ok := gait.next(leg, now); ok && s.holds(leg, now) {
			g.soles[leg] = g.soles[leg^1].Add(g.soles[leg^2]).Sub(g.soles[leg^3])
		}
	}
}
