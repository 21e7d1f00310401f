package quadruped

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// arc is the path of a foot's centre through the air: straight over the ground plan, with a hump.
type arc struct {
	from, to spatial.Vec
	height   float64
	// steep is for a foot that goes up before it goes on.
	steep bool
}

// at returns the position, velocity and acceleration at a share of the way, which grows at that rate.
func (c *arc) at(share, rate float64) (p, v, a spatial.Vec) {
	// The hump is partly a parabola, which leaves and meets the ground at some speed, and otherwise its square.
	parabola := 0.2
	if c.steep {
		parabola = 0.7
	}
	along, alongRate, alongCurve := ease(share)
	hump, humpRate := 4*share*(1-share), 4-8*share
	rise := hump * (parabola + (1-parabola)*hump)
	riseRate := humpRate * (parabola + 2*(1-parabola)*hump)
	riseCurve := -8*parabola + (1-parabola)*(2*humpRate*humpRate-16*hump)

	stride, up := c.to.Sub(c.from), spatial.Vec{2: c.height}
	p = c.from.Add(stride.Scale(along)).Add(up.Scale(rise))
	v = stride.Scale(alongRate).Add(up.Scale(riseRate)).Scale(rate)
	a = stride.Scale(alongCurve).Add(up.Scale(riseCurve)).Scale(rate * rate)
	return p, v, a
}

// path returns where a foot that is not down should be, with its velocity and acceleration.
func (d *driver) path(leg int) (p, v, a spatial.Vec) {
	const reachingSpeed = 0.6 // brisk speeds
	r, b, s := d.robot, &d.body, &d.steps[leg]
	if s.held {
		p, v = s.arc.from.Add(s.aside), b.velocity
	} else if s.doing == swinging {
		p, v, a = s.arc.at(s.progress, min((1-s.progress)/max(s.left, 1e-3), 2/s.pattern.swingTime()))
		p = p.Add(s.aside)
	} else {
		v[2] = -reachingSpeed * r.briskSpeed()
		p = s.arc.to.Add(v.Scale(min(s.elapsed, 1)))
	}
	// The foot is not asked to go where the leg cannot.
	l := &b.limbs[leg]
	fromThigh := p.Sub(l.foot).Add(b.attitude.Rotate(l.pose.Foot.Sub(l.pose.Joints[1])))
	span := max(fromThigh.Norm(), 1e-9)
	if allowed := spatial.Clamp(span, r.CrouchHeight()-r.HeightAt(0), r.Reach()); allowed != span {
		along := fromThigh.Scale(1 / span)
		p = p.Add(along.Scale(allowed - span))
		v, a = v.Sub(along.Scale(along.Dot(v.Sub(b.velocity)))), a.Sub(along.Scale(along.Dot(a)))
	}
	return p, v, a
}

// moveFoot draws a foot along its path, by the leg's inverse dynamics. It acts on where the foot will be once the
// torques that are on their way have acted.
func (d *driver) moveFoot(command *robots.Command, leg int) {
	r, b, figures := d.robot, &d.body, &d.touch.joints.Figures
	l := &b.limbs[leg]
	p, v, a := d.path(leg)
	gap, lack := p.Sub(l.foot), v.Sub(l.footVelocity)
	faster, further := d.accelerations.Integrals(figures.Delay, leg)
	further = further.Add(l.footVelocity.Scale(figures.Delay))
	wanted := a.Add(gap.Sub(further).Scale(r.swingStiffness)).Add(lack.Sub(faster).Scale(r.swingDamping))

	_, bias := r.links.InverseDynamics(leg, &l.pose, l.rates, spatial.Vec{}, spatial.Vec{})
	accelerations := l.pose.Rates(b.toTrunk(wanted).Sub(bias))
	torques, _ := r.links.InverseDynamics(leg, &l.pose, l.rates, accelerations, b.toTrunk(spatial.Vec{2: -spatial.Gravity}))
	// Friction is cancelled at the rates that are wanted. At the measured ones, too large a figure would shake the leg.
	rates := l.rates.Add(l.pose.Rates(b.toTrunk(lack)))
	torques = torques.Add(figures.Losses(rates))
	given := 1.0
	for j, limit := range r.MaxTorque {
		torques[j] += figures.Armature[j] * accelerations[j]
		given = min(given, limit/max(math.Abs(torques[j]), limit))
	}
	if wanted = wanted.Scale(given); spatial.Finite(wanted[:]...) {
		d.accelerating[leg] = wanted
		d.addRecoil(leg, accelerations.Scale(given))
	}
	d.command(command, leg, false, spatial.Vec{}, torques.Scale(given))
	inertias := r.linkInertias.Add(figures.Armature)
	d.target(command, leg, l.angles.Add(l.pose.Rates(b.toTrunk(gap))), rates, inertias.Scale(r.swingStiffness), inertias.Scale(r.swingDamping))
}

// addRecoil has the feet that are down take up what a swinging leg does to the trunk, which the plan knows nothing of.
// In a hurry they need their grip for other things.
func (d *driver) addRecoil(leg int, accelerations spatial.Vec) {
	r, b, s := d.robot, &d.body, &d.steps[leg]
	l := &b.limbs[leg]
	effort := r.links.Effort(leg, &l.pose, l.rates, accelerations, spatial.Vec{})
	moment := effort.Moment.Add(l.pose.Joints[0].Sub(r.CenterOfMass).Cross(effort.Force))
	d.recoil = d.recoil.add(wrench{b.attitude.Rotate(effort.Force), b.attitude.Rotate(moment)}, square(min(r.leisure(&s.pattern), 1)))
}
