package feedback

import (
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/bounds"
)

// largestGain is far above any motor's, and keeps the rounding of an angle from showing in a torque.
const largestGain = 1e6

// finiteTargets leaves the torques out, as they are not the Driver's to set.
func finiteTargets(targets []robots.JointTarget) bool {
	for _, t := range targets {
		if !spatial.Finite(t.Position, t.Velocity, t.Stiffness, t.Damping) {
			return false
		}
	}
	return true
}

// finishTargets makes the targets say what the efforts do. Those must be within their limits.
func (c *commander) finishTargets() {
	model, m := c.config.Model, c.tick.Measurement
	for i, effort := range c.command.Efforts {
		target := &c.command.Targets[i]
		if c.isSafe {
			// Its damping must act, and the measurement may be old, so nothing is taken off the torque.
			*target = robots.JointTarget{Damping: model.SafeDamping[i], Torque: effort}
		} else {
			matchEffort(target, effort, model.EffortMax[i], m.JointPositions[i], m.JointVelocities[i])
		}
	}
}

// matchEffort has a motor at that angle and rate give the effort, with a feed-forward within the limit.
func matchEffort(t *robots.JointTarget, effort, limit, angle, rate float64) {
	t.Stiffness, t.Damping = spatial.Clamp(t.Stiffness, 0, largestGain), spatial.Clamp(t.Damping, 0, largestGain)
	t.Position, t.Velocity = spatial.Clamp(t.Position, -bounds.Largest, bounds.Largest), spatial.Clamp(t.Velocity, -bounds.Largest, bounds.Largest)
	pull := func() float64 { return t.Stiffness*(t.Position-angle) + t.Damping*(t.Velocity-rate) }
	// The allowed range holds zero, so the share is from 0 to 1.
	if allowed := spatial.Clamp(pull(), effort-limit, effort+limit); allowed != pull() {
		share := allowed / pull()
		t.Position, t.Velocity = angle+share*(t.Position-angle), rate+share*(t.Velocity-rate)
	}
	t.Torque = spatial.Clamp(effort-pull(), -limit, limit) // which rounding alone can exceed
}
