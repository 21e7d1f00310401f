package quadruped

import (
	"slices"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// Natural frequencies of the critically damped loops that balance the robot without a plan, rad/s.
const (
	planarBandwidth   = 4.0
	heightBandwidth   = 10.0
	attitudeBandwidth = 14.0
)

// Fallback implements robots.Driver. The robot steps until it has braked, and then stands for good:
// the safe command will do only for one that lies.
func (d *driver) Fallback(tick *robots.Tick, command *robots.Command) bool {
	if !d.recovering {
		d.recovering, d.heading = true, d.body.yaw
		if !tick.Driving && d.robot.canBearLoad(&d.body) {
			d.posture, d.height = upright, d.robot.standing()
		}
		if d.posture != upright {
			d.posture = lying
		}
		d.haltGait(tick.Time)
	}
	d.balance(tick, command)
	return d.posture == lying
}

// haltGait leaves time to brake. A last stride on the spot then brings the feet back under the trunk.
func (d *driver) haltGait(now float64) {
	if d.gait[1].leaps() && !d.gait.over(now-settleTime) {
		d.settling = d.gait[1].swingTime() + settleTime
	}
	d.gait.cancelLeap(now)
	// Nobody will slow a hurried gait down again.
	if r := d.robot; r.mayRetime(&d.gait) {
		p := r.atSpeed(r.sweep(d.twist))
		d.gait.retime(now, p.period, p.duty)
	}
	d.gait.halt(now + d.twist.velocity.Norm()/d.brakes().Acceleration + d.gait[1].period/2)
}

func (d *driver) brakes() limits { return limits{Acceleration: max(d.robot.Limits.Acceleration, 1.5)} }

// balance is PD control of the trunk, through the forces of the feet that are down.
func (d *driver) balance(tick *robots.Tick, command *robots.Command) {
	if d.settling -= tick.Dt; d.controlPosture(tick, command) {
		return
	}
	r, b, brakes := d.robot, &d.body, d.brakes()
	d.twist = d.twist.approach(twist{}, tick.Dt, &brakes)
	d.schedule(tick)

	offset := level(b.middle().Sub(b.center))
	if d.stepping(tick.Time) {
		offset, d.heading = spatial.Vec{}, b.yaw
	}
	acceleration := spring(offset, level(turn(d.twist.velocity, b.yaw).Sub(b.velocity)), planarBandwidth)
	rise := spatial.Vec{2: d.ground.under(b.center)[2] + d.height - b.center[2]}
	acceleration = acceleration.Add(spring(rise, spatial.Vec{2: -b.velocity[2]}, heightBandwidth))
	force := acceleration.Scale(r.Mass).Add(spatial.Vec{2: r.weight()}).Sub(d.observer.force)
	force[2] /= d.gait.supported(tick.Time)

	roll, pitch := d.ground.tilt(d.heading)
	lean := b.attitude.Conj().Mul(spatial.FromEuler(roll, pitch, d.heading)).RotationVector()
	_, omega := d.observer.foresee(b, d.touch.joints.Delay)
	spin := spring(lean, spatial.Vec{2: d.twist.yawRate}.Sub(omega), attitudeBandwidth)
	forces := d.distribute(wrench{force, b.attitude.Rotate(r.inertia.MulVec(spin).Sub(d.observer.torque))})
	d.applyForces(command, &forces, true)
}

func spring(offset, rate spatial.Vec, bandwidth float64) spatial.Vec {
	return offset.Scale(bandwidth * bandwidth).Add(rate.Scale(2 * bandwidth))
}

// distribute returns the least forces, on the feet that are down, that sum to a force and to a moment about
// the centre of mass. Each is an even share, plus a part that turns about the feet's middle. Two feet get a
// moment about their line only by pushing across it: the force then gives way, and the next footholds make up for it.
func (d *driver) distribute(w wrench) (forces [legCount]spatial.Vec) {
	b, down, force, moment := &d.body, d.contacts(), w.force, w.moment
	var middle spatial.Vec
	count := 0.0
	for leg := range forces {
		if down[leg] {
			count++
			middle = spatial.Mix(middle, b.limbs[leg].foot, 1/count)
		}
	}
	var arms [legCount]spatial.Vec
	leverage := spatial.Mat{{0: 1e-4}, {1: 1e-4}, {2: 1e-4}}
	for leg := range forces {
		if down[leg] {
			arm := b.limbs[leg].foot.Sub(middle)
			for i := range leverage {
				leverage[i] = arm.Scale(-arm[i]).Add(leverage[i])
				leverage[i][i] += arm.Dot(arm)
			}
			arms[leg] = arm
		}
	}
	reach := d.robot.sole(middle).Sub(b.center)
	if count == 2 {
		line := arms[slices.Index(down[:], true)]
		across := level(line.Cross(reach))
		force = force.Add(across.Scale(within(line.Dot(moment.Sub(reach.Cross(force)))/across.Dot(across), 1e9)))
	}
	turning := leverage.Inverse().MulVec(moment.Sub(reach.Cross(force)))
	for leg := range forces {
		if down[leg] {
			forces[leg] = force.Scale(1 / count).Add(turning.Cross(arms[leg]))
		}
	}
	return forces
}
