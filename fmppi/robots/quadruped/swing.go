package quadruped

import (
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// step is a swing under way. Once begun it runs to its end, whatever later references say.
type step struct {
	active     bool
	lift, land float64
	pattern    pattern
	from, to   spatial.Vec // the foot's centre
}

// schedule starts and ends steps as the gait says, and keeps their footholds up to date.
func (d *driver) schedule(tick *robots.Tick) {
	r, b, now := d.robot, &d.body, tick.Time
	for leg := range d.steps {
		s := &d.steps[leg]
		s.active = s.active && now >= s.lift && now < s.land
		share := lag(tick.Dt, 0.02)
		if !s.active {
			// A swing that is heard of too late to finish is left out.
			next, ok := d.gait.next(leg, now)
			if !ok || now < next.lift || now > (next.lift+next.land)/2 {
				continue
			}
			*s, share = step{active: true, lift: now, land: next.land, pattern: *next.pattern, from: b.limbs[leg].foot}, 1
		}
		hold := r.foothold(leg, swing{s.lift, s.land, &s.pattern}, s.land-b.time, b, &d.ground, d.twist)
		s.to = spatial.Mix(s.to, hold.Add(spatial.Vec{2: r.FootRadius}), share)
	}
}

// at returns the path's position, velocity and acceleration: straight over the ground plan, with a hump of that height.
func (s *step) at(now, height float64) (p, v, a spatial.Vec) {
	duration := s.land - s.lift
	share := (now - s.lift) / duration
	along, alongRate, alongCurve := ease(share)
	hump, humpRate := 4*share*(1-share), 4-8*share
	stride, up := s.to.Sub(s.from), spatial.Vec{2: height}
	p = s.from.Add(stride.Scale(along)).Add(up.Scale(hump * hump))
	v = stride.Scale(alongRate).Add(up.Scale(2 * hump * humpRate)).Scale(1 / duration)
	a = stride.Scale(alongCurve).Add(up.Scale(2*humpRate*humpRate - 16*hump)).Scale(1 / (duration * duration))
	return p, v, a
}

// swingTorques is Cartesian PD along the step's path, with the leg's dynamics fed forward.
func (d *driver) swingTorques(leg int, now float64) spatial.Vec {
	r, b := d.robot, &d.body
	l := &b.limbs[leg]
	p, v, a := d.steps[leg].at(now, r.Gait.StepHeight*r.StanceHeight)

	// The foot is not asked to go where the leg cannot reach.
	thigh := l.pose.Joints[1]
	target := thigh.Add(b.toTrunk(p.Sub(l.foot)).Add(l.pose.Foot).Sub(thigh).Limit(r.Reach()))
	slip := b.toTrunk(v.Sub(l.footVelocity))
	force := target.Sub(l.pose.Foot).Scale(r.Gait.SwingStiffness).Add(slip.Scale(r.Gait.SwingDamping))

	_, bias := r.InverseDynamics(leg, &l.pose, l.rates, spatial.Vec{}, spatial.Vec{})
	accelerations := l.pose.Rates(b.toTrunk(a).Sub(bias))
	torques, _ := r.InverseDynamics(leg, &l.pose, l.rates, accelerations, b.toTrunk(spatial.Vec{2: -spatial.Gravity}))
	friction := l.rates.Add(l.pose.Rates(slip)).Scale(r.Damping)
	return torques.Add(friction).Add(l.pose.Torques(force, l.pose.Foot))
}
