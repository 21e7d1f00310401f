package quadrotor

import (
	"github.com/fmppi/fmppi/fmppi/robots"
)

// The entries of a driver's Report.
const (
	reportLanded     = 0
	reportKeenness   = 1
	reportHealth     = 2
	reportRighting   = 3
	reportSaturation = 4
	reportFigures    = 5
	reportSize       = reportFigures + figureCount
)

// driver is the quadrotor's part in the feedback node.
type driver struct {
	*robot
	observer  observer
	keenness  keenness
	fallback  fallback
	blind     blindFlight
	ramp      throttleRamp
	takeOff   takeOffWatch
	loss      rotorLoss
	autopilot autopilot

	ground
	// time is that of the last tick.
	time     float64
	righting bool
	// saturation is the share of the last moments in which a rotor has been at its top.
	saturation float64
	// agreed is when no figure last seemed wrong, on the log's clock.
	agreed    float64
	suspicion suspicion
	report    [reportSize]float64
	notices   [3]robots.Notice
}

func (r *robot) newDriver(previous robots.Driver) robots.Driver {
	d := &driver{keenness: newKeenness()}
	o, declared := &d.observer, r.declared()
	o.figures, o.filter.figures, o.earlier = declared, declared, [2]figures{declared, declared}
	if old, ok := previous.(*driver); ok {
		*d = *old
		d.observer.remodel(old.robot, r)
	}
	d.robot = r
	return d
}

// Estimate implements robots.Driver.
func (d *driver) Estimate(tick *robots.Tick) {
	o := &d.observer
	d.time = tick.Time
	d.detectLanded(tick)
	d.followRotors(tick)
	d.spoolUpLeft = max(d.spoolUpLeft-tick.Dt, 0)
	if !tick.Driving {
		d.takeOff, d.ramp, d.loss, d.saturation = takeOffWatch{}, throttleRamp{}, rotorLoss{}, 0
	}
	if !tick.Driving || d.landed || d.spoolUpLeft > 0 || o.ticks == 0 {
		o.start(d.robot, tick)
		d.watchAutopilot(tick)
		d.keenness, d.loss.watch, d.righting = newKeenness(), rotorWatch{}, false
	} else {
		if d.grounded(tick) {
			o.rest()
		}
		if tick.Jumped || measuredParts(tick.Measurement) != o.filter.measures {
			o.unlearn(d.robot, tick.Measurement)
			d.keenness.forgive()
		}
		o.update(d.robot, tick, d.keenness.value)
		measured := bodyOf(tick.State)
		d.watchRotors(tick, &measured)
		d.keenness.follow(d.robot, o, d.saturation, tick.Dt)
	}

	d.drive.writeLagging(o, tick.State[rotorSpeeds:d.force()])
	if d.loss.health != whole {
		d.speedsFor(tick.State[rotorSpeeds:d.force()], d.wrenchOf(o.speeds[:])) // the law knows only a whole airframe
	}
	clear(tick.State[d.force():])
	if d.Observer {
		o.write(tick.State)
		copy(tick.State[d.force():], o.linearBias[:])
		copy(tick.State[d.torque():], o.angularBias[:])
	}
}

// followRotors adds the commands since the last tick to the observer's log.
func (d *driver) followRotors(tick *robots.Tick) {
	o, commands := &d.observer, tick.Last.Input
	if tick.Driving && o.ticks == 0 {
		copy(o.speeds[:], commands)
	} else if !tick.Driving && !d.landed {
		commands = o.speeds[:len(commands)]
		d.drive.hover(&o.figures, commands) // something else is flying it
	}
	o.add(d.robot, commands, &o.filter.figures, tick.Dt)
}

// Track implements robots.Driver.
func (d *driver) Track(tick *robots.Tick, command *robots.Command) {
	d.fallback.begun = false
	vertical := tick.Reference[referenceVertical]
	if mode(tick.Reference[referenceMode]) == stay {
		vertical = d.stayDown(vertical)
	}
	switch {
	case d.loss.health != whole && d.landed:
		clear(command.Input)
	case d.loss.health == spinsDown:
		d.spinDown(tick, command)
	case d.watchTakeOff(tick, vertical >= wantedHigher):
		d.landed, d.ramp = true, throttleRamp{}
		d.drive.idle(command.Input)
	case d.rampUp(tick, command, vertical >= wantedHigher), !d.updateLanded(tick, command, vertical), d.right(command):
	case d.loss.health == fliesOn:
		d.exert(command, d.wrenchOf(command.Input))
	default:
		d.drive.saturate(command.Input)
	}
	d.followSaturation(command.Input, tick.Dt)
}

// Recall takes up what a Report says has been learned. It is for the replay of a recording that starts in flight.
func (d *driver) Recall(report []float64) {
	learned, keenness := d.learnedIn(report)
	d.keenness.value = keenness
	d.observer.refigure(d.robot, d.robot, learned, &d.observer.newest().effort)
}

// thrust is that of the last commands, N.
func (d *driver) thrust() float64 { return d.drive.thrust(&d.observer.earlier[0], &d.observer.speeds) }

// learnedIn reads a Report, which may have come from anywhere.
func (r *robot) learnedIn(report []float64) (learned figures, keenness float64) {
	learned = figures(report[reportFigures:])
	learned.bound(r)
	return learned, min(max(report[reportKeenness], leastKeenness), mostKeenness)
}

// Report implements robots.Driver.
func (d *driver) Report() []float64 {
	clear(d.report[:])
	if d.righting {
		d.report[reportRighting] = 1
	}
	if d.landed {
		d.report[reportLanded] = 1 + float64(d.takeOff.failure)
	}
	d.report[reportKeenness], d.report[reportHealth] = d.keenness.value, float64(d.loss.health)
	d.report[reportSaturation] = d.saturation
	copy(d.report[reportFigures:], d.observer.figures[:])
	return d.report[:]
}
