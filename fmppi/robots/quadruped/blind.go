package quadruped

import (
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// sinking is the descent of a robot that has lost the measurements of its trunk.
type sinking struct {
	from [legCount]spatial.Vec
	// height is that of the trunk at the start, and stiffness that of the joints.
	height, stiffness float64
}

// The legs come under the trunk, fold, and go limp in these times, s.
const plantTime, sinkTime, limpTime = 0.15, 1.5, 0.5

// Reckon implements robots.Reckoner. The model of a body on legs says too little for that.
func (d *driver) Reckon(*robots.Measurement) bool { return false }

// FallbackBlind implements robots.Reckoner. It needs only the joints.
func (d *driver) FallbackBlind(tick *robots.Tick, command *robots.Command, _ bool) bool {
	r, s, t := d.robot, &d.sinking, tick.FallbackTime
	if t == 0 {
		*s = sinking{height: r.CrouchHeight(), stiffness: d.postureControl.stiffness}
		for leg, l := range d.body.limbs {
			s.from[leg], s.height = l.angles, spatial.Clamp(r.FootRadius-l.pose.Foot[2], s.height, r.StanceHeight)
		}
	}
	d.steps, d.gait, d.twist, d.recovering, d.ground.known, d.observer = [legCount]step{}, gait{}, twist{}, false, false, observer{}
	planted, _, _ := ease(t / plantTime)
	sunk, _, _ := ease((t - plantTime) / sinkTime)
	limp, _, _ := ease((t - plantTime - sinkTime) / limpTime)
	folded, stiffness := r.AnglesAt(s.height+sunk*(r.CrouchHeight()-s.height)), s.stiffness*(1-limp)
	load := spatial.Vec{2: stiffness * r.weight() / float64(legCount)}
	for leg := range d.body.limbs {
		target := s.from[leg]
		if d.posture == upright {
			target = spatial.Mix(target, folded, planted)
		}
		d.command(command, leg, stiffness > 0, load, d.holdJoints(leg, target, load, stiffness))
	}
	d.postureControl.stiffness = stiffness
	return stiffness == 0
}
