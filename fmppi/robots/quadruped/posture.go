package quadruped

import (
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// postureControl is the joint control of a robot whose legs are in no pose for forces to be planned.
type postureControl struct {
	posture float64 // in force
	elapsed float64 // in that posture, s
	from    [legCount]spatial.Vec
	onFeet  bool // at the start
	// stiffness rises to 1 as the joints stiffen and the legs take the weight.
	stiffness float64
}

// releaseTime is how long a robot that lies down takes to go limp, s.
const releaseTime = 1.5

// controlPosture fills the command and returns true unless the robot is upright.
func (d *driver) controlPosture(tick *robots.Tick, command *robots.Command) bool {
	r, b, f := d.robot, &d.body, &d.postureControl
	if b.toppled() {
		d.posture, f.stiffness = lying, 0
	}
	if f.elapsed += tick.Dt; f.posture != d.posture {
		f.posture, f.elapsed, f.onFeet = d.posture, 0, !r.low(b)
		for leg := range f.from {
			f.from[leg] = b.limbs[leg].angles
		}
	}
	progress := 0.0
	switch d.posture {
	case upright:
		f.stiffness = 1
		return false
	case tucking:
		progress, _, _ = ease(f.elapsed / tuckTime)
		if f.stiffness = min(1, f.stiffness+tick.Dt/(tuckTime/2)); f.onFeet {
			f.stiffness = 1
		}
	default:
		f.stiffness = max(0, f.stiffness-tick.Dt/releaseTime)
	}
	d.steps, d.gait = [legCount]step{}, gait{}
	load := spatial.Vec{2: f.stiffness * r.weight() / float64(legCount)}
	if d.posture == tucking && !f.onFeet {
		load = load.Scale(progress * progress)
	}
	tucked := r.AnglesAt(d.height - r.CenterOfMass[2])
	for leg := range b.limbs {
		d.command(command, leg, load[2] > 0, load, d.holdJoints(leg, spatial.Mix(f.from[leg], tucked, progress), spatial.Vec{}, b.toTrunk(load), f.stiffness))
	}
	return true
}

// holdJoints returns the torques that draw a leg to some angles and rates, while its foot bears a load in the trunk's frame.
func (d *driver) holdJoints(leg int, angles, rates, load spatial.Vec, stiffness float64) spatial.Vec {
	l := &d.body.limbs[leg]
	torques := l.pose.Torques(load.Scale(-1), l.pose.Foot)
	for j, limit := range d.robot.MaxTorque {
		// The full torque for an error of a radian, and damping that a late torque leaves stable.
		torques[j] += limit * (stiffness*(angles[j]-l.angles[j]) + 0.02*(rates[j]-l.rates[j]))
	}
	return torques
}
