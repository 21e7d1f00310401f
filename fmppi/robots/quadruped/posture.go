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
	righting  righting
}

// releaseTime is how long a robot that lies down takes to go limp, s.
const releaseTime = 1.5

// controlPosture fills the command and returns true unless the robot is upright on the ground.
func (d *driver) controlPosture(tick *robots.Tick, command *robots.Command) bool {
	r, b, f := d.robot, &d.body, &d.postureControl
	if b.toppled() && d.posture != rolling {
		d.posture, f.stiffness = lying, 0
	}
	posture := d.posture
	if posture == upright && d.lifting.lifted {
		posture = hanging
	}
	if f.elapsed += tick.Dt; f.posture != posture {
		f.posture, f.elapsed, f.onFeet = posture, 0, !r.low(b)
		for leg := range f.from {
			f.from[leg] = b.limbs[leg].angles
		}
		f.righting = righting{targets: f.from}
	}
	if posture != upright {
		d.steps, d.gait, d.twist = [legCount]step{}, gait{}, twist{}
	}
	progress, _, _ := ease(f.elapsed / tuckTime)
	goal, carried := r.AnglesAt(d.height-r.CenterOfMass[2]), 1.0
	switch posture {
	case upright:
		f.stiffness = 1
		return false
	case rolling:
		f.stiffness = min(1, f.stiffness+tick.Dt/(tuckTime/2))
		d.roll(tick, command)
		return true
	case hanging:
		goal, carried = r.Stance(), 0
	case tucking:
		if f.stiffness = min(1, f.stiffness+tick.Dt/(tuckTime/2)); f.onFeet {
			f.stiffness = 1
		} else {
			carried = progress * progress
		}
	default:
		f.stiffness, progress = max(0, f.stiffness-tick.Dt/releaseTime), 0
	}
	load := spatial.Vec{2: carried * f.stiffness * r.weight() / float64(legCount)}
	for leg := range b.limbs {
		d.holdJoints(command, leg, spatial.Mix(f.from[leg], goal, progress), spatial.Vec{}, load, b.toTrunk(load), f.stiffness)
	}
	return true
}

// holdJoints draws a leg to some angles and rates, while its foot bears a load, which is given in the world's frame and in the trunk's.
func (d *driver) holdJoints(command *robots.Command, leg int, angles, rates, load, loadInTrunk spatial.Vec, firmness float64) {
	l := &d.body.limbs[leg]
	torques := l.pose.Torques(loadInTrunk.Scale(-1), l.pose.Foot)
	stiffness, damping := d.robot.holdingStiffness.Scale(firmness), d.robot.holdingDamping
	for j := range torques {
		torques[j] += stiffness[j]*(angles[j]-l.angles[j]) + damping[j]*(rates[j]-l.rates[j])
	}
	d.command(command, leg, load[2] > 0, load, torques)
	d.target(command, leg, angles, rates, stiffness, damping)
}
