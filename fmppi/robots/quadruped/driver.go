package quadruped

import (
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/robots/quadruped/internal/joints"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// driver turns ground reaction forces into joint torques, and moves the legs that bear no load.
type driver struct {
	robot *robot
	reference

	body     body
	ground   ground
	observer observer
	touch    touch
	grip     grip
	lifting  lifting
	steps    [legCount]step
	// wary is how much further the feet are lifted high, m.
	wary float64

	// forces and accelerating are what the last command asked of the feet, and accelerations is the latter's past.
	forces, accelerating [legCount]spatial.Vec
	accelerations        joints.History
	// recoil is what the trunk must exert on the swinging legs for that.
	recoil wrench

	postureControl postureControl
	blind          blindHalt
	// recovering lasts from the start of a fallback until all feet are down and a plan is tracked again.
	recovering bool
	heading    float64 // held in a fallback
	// settling is how much longer a fallback that met a jump goes on, s. A new planner would take folded legs for a robot that lies.
	settling float64

	report   report
	reported [reportLength]float64
}

func (r *robot) newDriver(previous robots.Driver) robots.Driver {
	d := &driver{touch: r.newTouch()}
	if old, ok := previous.(*driver); ok {
		*d = *old
		d.touch.joints.Assume(r.assumedJoints())
	}
	d.robot = r
	return d
}

// Estimate implements robots.Driver.
func (d *driver) Estimate(tick *robots.Tick) {
	r, b := d.robot, &d.body
	if !tick.Driving {
		*d = driver{robot: r, touch: d.touch}
	}
	d.observer.expect(r, b, r.wrench(b, &d.forces).add(d.recoil, -1), tick.Dt)
	since := max(0, tick.Measurement.Time-b.time)
	r.senseAt(b, tick.Measurement, tick.Time)
	d.touch.update(r, b, tick)
	d.accelerations.Add(tick.Dt, &d.accelerating)
	d.accelerating, d.recoil = [legCount]spatial.Vec{}, wrench{}
	d.grip.forget(tick.Dt)
	if d.lifting.update(d.touch.load()/r.weight(), tick.Dt); d.posture != upright || d.leaping() {
		d.lifting = lifting{}
	}

	onFeet := d.posture == upright && !d.lifting.lifted
	d.ground.known = d.ground.known && onFeet
	d.ground.skipRaised(&d.gait, tick.Time)
	moved := d.ground.update(r, b, d.planted())
	d.heading += moved.yaw
	for leg := range d.steps {
		arc := &d.steps[leg].arc
		arc.from, arc.to = moved.point(arc.from), moved.point(arc.to)
	}

	if !onFeet {
		d.observer = observer{}
	} else if tick.Fresh {
		d.observer.known = d.observer.known && !tick.Jumped && moved == jump{}
		d.observer.correct(r, b, since)
	}
	d.fillState(tick.State)
}

func (d *driver) fillState(state []float64) {
	r, b, estimated := d.robot, &d.body, state[len(state)-(states-measured):]
	put(estimated, d.observer.force)
	put(estimated[3:], d.observer.torque)
	v, omega := d.observer.foresee(b, d.touch.joints.Delay)
	if r.whole == nil {
		put(state[position:], b.center)
		put(state[velocity:], v)
		put(state[angularVelocity:], omega)
		return
	}
	put(state[trunkPosition:], b.center.Sub(b.attitude.Rotate(r.CenterOfMass)))
	put(state[trunkVelocity:], v.Sub(b.attitude.Rotate(omega.Cross(r.CenterOfMass))))
	put(state[trunkRates:], omega)
}

// Track implements robots.Driver.
func (d *driver) Track(tick *robots.Tick, command *robots.Command) {
	if d.recovering && (d.stepping(tick.Time) || d.settling > 0) {
		d.balance(tick, command)
		return
	}
	d.recovering = false
	if len(tick.Reference) == referenceLength {
		d.decode(tick.Reference, d.robot, tick.Time)
	}
	if d.controlPosture(tick, command) {
		return
	}
	d.schedule(tick)
	// The policy's forces belong to the contacts that it planned for. What a foot in the air was to
	// bear goes to the others.
	var forces, lost [legCount]spatial.Vec
	cone := d.robot.coneOn(&d.ground, d.grip.lost)
	for leg, down := range d.contacts() {
		if forces[leg] = spatial.Vec(command.Input[3*leg:]); !down && !d.stepAside(tick, leg) {
			lost[leg] = cone.clip(forces[leg], d.robot.maxForce())
		}
	}
	for leg, extra := range d.distribute(d.robot.wrench(&d.body, &lost)) {
		forces[leg] = forces[leg].Add(extra)
	}
	// A whole-body plan has allowed for the swinging legs.
	d.applyForces(command, &forces, d.robot.whole == nil)
}

// stepAside takes a whole-body plan's input for a foot in its swing, and reports whether there is one. It leaves out
// the gain, whose row may be that of a foot that was down.
func (d *driver) stepAside(tick *robots.Tick, leg int) bool {
	r := d.robot
	if r.whole == nil || tick.Plan == nil || d.gait.down(leg, tick.Time) {
		return false
	}
	var planned [inputs]float64
	tick.Plan.InputAt(planned[:], tick.PlanTime)
	d.steps[leg].aside = spatial.Vec(planned[3*leg:]).Limit(r.weight() / 2).Scale(-r.sidestep())
	return true
}

// applyForces finishes a command: forces go into their cones and onto the feet that are down, and the rest swing.
// With takeRecoil, those that are down also take up the recoil of that swing.
func (d *driver) applyForces(command *robots.Command, forces *[legCount]spatial.Vec, takeRecoil bool) {
	cone := d.robot.coneOn(&d.ground, d.grip.lost)
	for leg, down := range d.contacts() {
		if !down {
			d.moveFoot(command, leg)
		}
	}
	var extra [legCount]spatial.Vec
	if takeRecoil {
		extra = d.distribute(d.recoil)
	}
	for leg, down := range d.contacts() {
		if down {
			forces[leg] = forces[leg].Add(extra[leg])
			// A foot finds the ground only by pressing on it.
			if !d.steps[leg].planted && d.robot.Gait.Adaptive {
				forces[leg][2] = max(forces[leg][2], d.probingForce())
			}
			d.bear(command, leg, cone.clip(forces[leg], d.robot.maxForce()))
		}
	}
}

func (d *driver) command(command *robots.Command, leg int, down bool, force, torques spatial.Vec) {
	r := d.robot
	for j, limit := range r.MaxTorque {
		torques[j] = within(torques[j], limit)
	}
	d.forces[leg] = force
	put(command.Input[3*leg:], force)
	r.slots.Put(command.Efforts, leg, torques)
	command.Contacts[leg] = down
	if foot := r.sole(d.body.limbs[leg].foot); spatial.Finite(foot[:]...) {
		command.Feet[leg] = foot
	}
}

// target fills a leg's joint targets.
func (d *driver) target(command *robots.Command, leg int, angles, rates, stiffness, damping spatial.Vec) {
	for j := range angles {
		position, sign := d.robot.slots.Reading(leg, j, angles[j])
		command.Targets[d.robot.slots.Index(leg, j)] = robots.JointTarget{Position: position, Velocity: sign * rates[j], Stiffness: stiffness[j], Damping: damping[j]}
	}
}
