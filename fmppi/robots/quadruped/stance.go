package quadruped

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// lossShare is how much of the joints' friction is cancelled. All of it would leave a late torque nothing to lean on.
const lossShare = 0.5

// stanceDamping is the rate at which a foot that should be still is stopped, 1/s.
const stanceDamping = 20.0

// bear commands −Jᵀf, with the leg's own weight. A force that a joint cannot give is shortened, not turned.
func (d *driver) bear(command *robots.Command, leg int, force spatial.Vec) {
	r, b, figures := d.robot, &d.body, &d.touch.joints.Figures
	l := &b.limbs[leg]
	// A foot that should be down and moves has missed the ground or slips.
	stopping := l.pose.Rates(b.toTrunk(l.footVelocity.Scale(-1)))
	own, _ := r.links.InverseDynamics(leg, &l.pose, spatial.Vec{}, stopping.Scale(stanceDamping), b.toTrunk(spatial.Vec{2: -spatial.Gravity}))
	own = own.Add(figures.Losses(l.rates.Add(stopping)).Scale(lossShare))
	for j := range own {
		own[j] += figures.Armature[j] * stanceDamping * stopping[j]
	}

	load := l.pose.Torques(b.toTrunk(force.Scale(-1)), l.pose.Foot.Sub(b.toTrunk(spatial.Vec{2: r.FootRadius})))
	share := r.room(l)
	for j, limit := range r.MaxTorque {
		if own[j] = within(own[j], limit); math.Abs(own[j]+load[j]) > limit {
			share = min(share, (within(own[j]+load[j], limit)-own[j])/load[j])
		}
	}
	share = max(within(share, 1), 0)
	d.command(command, leg, true, force.Scale(share), own.Add(load.Scale(share)))
	d.target(command, leg, l.angles, l.rates.Add(stopping), spatial.Vec{}, r.linkInertias.Add(figures.Armature).Scale(stanceDamping))
}
