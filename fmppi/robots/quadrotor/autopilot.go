package quadrotor

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// autopilot is what the driver knows of a flight controller that flies the robot in its place.
type autopilot struct {
	inCharge, aloft bool
	throttle        float64

	// putDown says that the driver has landed the robot, at a height. An autopilot takes a while to notice.
	// One that is in charge knows better: until that was heard, its hover may have passed for the ground.
	putDown, wasDriving bool
	height              float64

	// Means over the last moments of its flight, which has lasted for watched. pull is the acceleration that gravity
	// does not give, axis the body's z axis, and lift the upward thrust that the throttle promises, over the mass.
	pull, axis                 spatial.Vec
	lift, usualHeight, watched float64
	// last is the measurement that they have been brought up to.
	last struct {
		time     float64
		velocity spatial.Vec
	}
}

// HearAutopilot takes what a flight controller reports: whether it is in charge and in the air, and its throttle or 0.
func (d *driver) HearAutopilot(inCharge, aloft bool, throttle float64) {
	d.autopilot.inCharge, d.autopilot.aloft, d.autopilot.throttle = inCharge, aloft, throttle
}

// flies reports whether the autopilot keeps the robot in the air.
func (a *autopilot) flies(tick *robots.Tick, landed bool) bool {
	const liftedOff = 0.15 // m
	height := tick.Measurement.Position[2]
	if tick.Driving || a.wasDriving {
		a.putDown, a.height = landed, height
	}
	a.wasDriving = tick.Driving
	a.putDown = a.putDown && a.aloft && !a.inCharge && math.Abs(height-a.height) < liftedOff
	return a.aloft && !a.putDown
}

// watchAutopilot learns the thrust and the wind from the autopilot's flying, so that the driver can take over without a jump.
// The observer must have been started afresh.
func (d *driver) watchAutopilot(tick *robots.Tick) {
	const memory, leastWatch = 1.0, 0.3 // s
	a, o, m := &d.autopilot, &d.observer, tick.Measurement
	rates, ok := d.drive.(rateDrive)
	dt := m.Time - a.last.time
	switch {
	case !ok || !a.aloft || d.landed || tick.Driving || tick.Jumped || dt < 0 || dt > longGap:
		a.watched, a.usualHeight = 0, o.position[2]
	case dt > 0:
		a.watched = min(a.watched+dt, memory)
		axis, share := o.attitude.Rotate(spatial.Vec{2: 1}), min(dt/a.watched, 1)
		a.pull = spatial.Mix(a.pull, o.velocity.Sub(a.last.velocity).Scale(1/dt).Add(spatial.Vec{2: spatial.Gravity}), share)
		a.axis, a.lift = spatial.Mix(a.axis, axis, share), a.lift+share*(axis[2]*rates.liftOf(&o.figures, a.throttle)-a.lift)
		a.usualHeight += share * (o.position[2] - a.usualHeight)
		if a.throttle == 0 {
			a.lift = a.pull[2] / o.figures[thrustScale] // which teaches nothing
		}
	}
	if dt != 0 {
		a.last.time, a.last.velocity = m.Time, o.velocity
	}
	// A robot that falls or rolls says little about a hover.
	if a.watched > leastWatch && a.pull[2] > spatial.Gravity/2 && a.axis[2] > 0.5 && a.lift > 0 {
		o.assume(d.robot, a.pull[2]/a.lift, a.pull.Sub(a.axis.Scale(a.pull[2]/a.axis[2])))
	}
}

// StandBy writes a command that gently brings the robot to a hover, or idles one on the ground.
func (d *driver) StandBy(_ *robots.Tick, command *robots.Command) {
	const braking, most = 1.5, 2.0       // 1/s, m/s²
	const stiffness, firmBraking = 12, 6 // 1/s², 1/s
	if d.landed {
		d.drive.idle(command.Input)
		return
	}
	here := &d.observer.body
	thrust := here.velocity.Scale(-braking).Limit(min(most, d.Limits.Acceleration)).Sub(d.observer.linearBias).Add(spatial.Vec{2: spatial.Gravity})
	// Without the autopilot's throttle the thrust is only a guess, which a firmer hold on the height must make up for.
	if a := &d.autopilot; a.throttle == 0 {
		below := spatial.Clamp(a.usualHeight-here.position[2], -maxGuideOffset, maxGuideOffset)
		thrust[2] = spatial.Gravity + spatial.Clamp(stiffness*below-firmBraking*here.velocity[2], -0.6*spatial.Gravity, spatial.Gravity)
	}
	d.exert(command, d.wrenchFor(thrust, here.heading(), 0, here))
}

// Yield writes the thrust of a hover and no turn, and reports whether the robot is in the air and so needs them.
func (d *driver) Yield(command *robots.Command) bool {
	if d.landed || d.observer.ticks == 0 && !d.autopilot.aloft {
		return false
	}
	d.drive.hover(&d.observer.earlier[0], command.Input)
	return true
}
