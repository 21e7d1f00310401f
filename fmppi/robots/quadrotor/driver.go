package quadrotor

import (
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// The entries of a driver's Report.
const (
	reportLanded = 0
	reportSize   = 1
)

// driver is the quadrotor's part in the feedback node.
type driver struct {
	*robot
	observer observer
	fallback fallback
	blind    blindFlight
	takeOff  takeOffWatch

	ground
	report [reportSize]float64
}

func (r *robot) newDriver(previous robots.Driver) robots.Driver {
	d := &driver{}
	if old, ok := previous.(*driver); ok {
		*d = *old
		// The disturbance takes up the change in the model, so that their sum stays right.
		oldLinear, oldAngular := old.modelled()
		d.robot = r
		if linear, angular := d.modelled(); !d.landed {
			d.observer.linearBias, d.observer.angularBias = d.observer.linearBias.Add(oldLinear.Sub(linear)), d.observer.angularBias.Add(oldAngular.Sub(angular))
		}
	}
	d.robot = r
	return d
}

// modelled returns the accelerations that the model expects of the rotors now.
func (d *driver) modelled() (linear, angular spatial.Vec) {
	if d.observer.ticks == 0 {
		return linear, angular
	}
	exerted := d.wrenchOf(d.observer.speeds[:])
	return d.observer.present.attitude.Rotate(spatial.Vec{2: exerted[0] / d.Airframe.Mass}), d.inverseInertia.MulVec(spatial.Vec(exerted[1:]))
}

// Estimate implements robots.Driver.
func (d *driver) Estimate(tick *robots.Tick) {
	o := &d.observer
	d.detectLanded(tick)
	if tick.Driving && o.ticks == 0 {
		copy(o.speeds[:], tick.Last.Input)
	}
	exerted := o.spin(d.robot, tick)
	d.spoolUpLeft = max(d.spoolUpLeft-tick.Dt, 0)
	if !tick.Driving {
		d.takeOff = takeOffWatch{}
	}
	if !tick.Driving || d.landed || d.spoolUpLeft > 0 {
		o.restart(tick)
		o.linearBias, o.angularBias, o.trim = spatial.Vec{}, spatial.Vec{}, trim{}
	} else {
		o.update(d.robot, tick, exerted)
	}
	if !tick.Driving && !d.landed {
		d.hover(o.speeds[:]) // something else is flying it
	}

	copy(tick.State[rotorSpeeds:d.force()], o.speeds[:])
	clear(tick.State[d.force():])
	if d.Observer {
		o.present.write(tick.State)
		copy(tick.State[d.force():], o.linearBias[:])
		copy(tick.State[d.torque():], o.angularBias[:])
	}
}

// Track implements robots.Driver.
func (d *driver) Track(tick *robots.Tick, command *robots.Command) {
	d.fallback.begun = false
	vertical := tick.Reference[referenceVertical]
	if mode(tick.Reference[referenceMode]) == stay {
		vertical = d.stayDown(vertical)
	}
	if d.watchTakeOff(tick, vertical >= wantedHigher) {
		d.landed = true
		d.idle(command)
	} else if d.updateLanded(tick, command, vertical) {
		d.saturate(command.Input)
	}
}

// Report implements robots.Driver.
func (d *driver) Report() []float64 {
	d.report[reportLanded] = 0
	if d.landed {
		d.report[reportLanded] = 1 + float64(d.takeOff.failure)
	}
	return d.report[:]
}
