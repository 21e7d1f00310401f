//go:build mujoco

package quadruped

import (
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/robots/quadruped/legs"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// takeTargets keeps them for the motors' own loops, unless they are unsound.
func (p *plant) takeTargets(targets []robots.JointTarget) {
	if len(targets) != len(p.settings.Wiring.Joints) {
		return
	}
	for _, t := range targets {
		if !spatial.Finite(t.Position, t.Velocity, t.Stiffness, t.Damping, t.Torque) {
			return
		}
	}
	p.held, p.targets = false, append(p.targets[:0], targets...)
}

// followTargets closes those loops on the true state, for one step of the physics.
func (p *plant) followTargets() {
	if len(p.targets) == 0 {
		return
	}
	for leg := range legs.Names {
		for j, limit := range p.settings.MaxTorque {
			t, joint := &p.targets[p.slots.Index(leg, j)], 3*leg+j
			angle, sign := p.slots.Reading(leg, j, p.physics.Positions[firstAngle+joint])
			rate := sign * p.physics.Velocities[firstRate+joint]
			torque := t.Torque + t.Stiffness*(t.Position-angle) + t.Damping*(t.Velocity-rate)
			p.physics.Forces[firstRate+joint] = sign * spatial.Clamp(torque, -limit, limit)
		}
	}
}
