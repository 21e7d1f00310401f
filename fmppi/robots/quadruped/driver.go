package quadruped

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// driver turns ground reaction forces into joint torques, and moves the legs that bear no load.
type driver struct {
	robot *robot
	reference

	body           body
	ground         ground
	observer       observer
	steps          [legCount]step
	forces         [legCount]spatial.Vec // of the last command
	postureControl postureControl
	blind          blindHalt
	// recovering lasts from the start of a fallback until all feet are down and a plan is tracked again.
	recovering bool
	heading    float64 // held in a fallback
	report     [1]float64
}

func (r *robot) newDriver(previous robots.Driver) robots.Driver {
	d := &driver{}
	if old, ok := previous.(*driver); ok {
		*d = *old
	}
	d.robot = r
	return d
}

// Report implements robots.Driver. Its one entry is 1 while the driver steps by a gait of its own.
func (d *driver) Report() []float64 {
	d.report[0] = 0
	if d.recovering {
		d.report[0] = 1
	}
	return d.report[:]
}

// Estimate implements robots.Driver.
func (d *driver) Estimate(tick *robots.Tick) {
	r, b := d.robot, &d.body
	if !tick.Driving {
		*d = driver{robot: r}
	}
	d.observer.expect(r, b, &d.forces, tick.Dt)
	since := max(0, tick.Measurement.Time-b.time)
	r.sense(b, tick.Measurement)

	d.ground.known = d.ground.known && d.posture == upright
	moved := d.ground.update(r, b, d.contacts())
	d.heading += moved.yaw
	for leg := range d.steps {
		d.steps[leg].from, d.steps[leg].to = moved.point(d.steps[leg].from), moved.point(d.steps[leg].to)
	}

	if d.posture != upright {
		d.observer = observer{}
	} else if tick.Fresh {
		d.observer.known = d.observer.known && !tick.Jumped && moved == jump{}
		d.observer.correct(r, b, since)
	}
	put(tick.State[outsideForce:], d.observer.force)
	put(tick.State[outsideTorque:], d.observer.torque)
	age := spatial.Clamp(tick.Time-b.time, 0, 0.05)
	put(tick.State[position:], b.center.Add(b.velocity.Scale(age)))
}

// Track implements robots.Driver.
func (d *driver) Track(tick *robots.Tick, command *robots.Command) {
	if d.recovering && d.stepping(tick.Time) {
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
	for leg, down := range d.contacts() {
		if forces[leg] = spatial.Vec(command.Input[3*leg:]); !down {
			lost[leg] = d.robot.cone(forces[leg])
		}
	}
	for leg, extra := range d.distribute(d.robot.wrench(&d.body, &lost)) {
		forces[leg] = forces[leg].Add(extra)
	}
	d.applyForces(tick, command, &forces)
}

func (d *driver) contacts() (down [legCount]bool) {
	for leg := range down {
		down[leg] = !d.steps[leg].active
	}
	return down
}

func (d *driver) stepping(now float64) bool {
	return !d.gait.over(now) || d.contacts() != [legCount]bool{true, true, true, true}
}

// applyForces finishes a command: forces go into their cones and onto the feet that are down, and the rest swing.
func (d *driver) applyForces(tick *robots.Tick, command *robots.Command, forces *[legCount]spatial.Vec) {
	for leg, down := range d.contacts() {
		if down {
			force, torques := d.stanceTorques(leg, d.robot.cone(forces[leg]))
			d.command(command, leg, true, force, torques)
		} else {
			d.command(command, leg, false, spatial.Vec{}, d.swingTorques(leg, tick.Time))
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

// dampingShare is how much of the joints' damping is cancelled. All of it would leave a late torque nothing to lean on.
const dampingShare = 0.7

// stanceTorques is −Jᵀf with the leg's own weight. A force that a joint cannot give is shortened, not turned.
func (d *driver) stanceTorques(leg int, force spatial.Vec) (given, torques spatial.Vec) {
	r, b := d.robot, &d.body
	l := &b.limbs[leg]
	own, _ := r.InverseDynamics(leg, &l.pose, spatial.Vec{}, spatial.Vec{}, b.toTrunk(spatial.Vec{2: -spatial.Gravity}))
	// A foot that should be down and moves has missed the ground or slips.
	drag := b.toTrunk(l.footVelocity).Scale(-r.Gait.SwingDamping)
	own = own.Add(l.pose.Torques(drag, l.pose.Foot)).Add(l.rates.Scale(dampingShare * r.Damping))

	load := l.pose.Torques(b.toTrunk(force.Scale(-1)), l.pose.Foot.Sub(b.toTrunk(spatial.Vec{2: r.FootRadius})))
	share := 1.0
	for j, limit := range r.MaxTorque {
		if own[j] = within(own[j], limit); math.Abs(own[j]+load[j]) > limit {
			share = min(share, (within(own[j]+load[j], limit)-own[j])/load[j])
		}
	}
	share = max(within(share, 1), 0)
	return force.Scale(share), own.Add(load.Scale(share))
}
