package quadrotor

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// health is what the robot can still do. A driver's Report gives it.
type health int

const (
	whole health = iota
	// A robot that fliesOn has lost a rotor, and the others make the wrench that the law asks of them all.
	fliesOn
	// One that spinsDown cannot balance their drag, so it lets itself spin, and lands.
	spinsDown
)

// rotorLoss is the driver's answer to a lost rotor.
type rotorLoss struct {
	watch  rotorWatch
	health health
	lost   int
	// anchor is the place above which it comes down.
	anchor spatial.Vec
	plan   spinPlan
}

// fastestSpin is the rate of yaw beyond which a plan can no longer steer, rad/s.
const fastestSpin = 6.0

// watchRotors takes a tick in flight, after the observer has.
func (d *driver) watchRotors(tick *robots.Tick, measured *body) {
	l, o := &d.loss, &d.observer
	if d.takesRates() {
		return // the rotors are a flight controller's concern
	}
	if !d.Observer || d.leaving {
		l.watch = rotorWatch{}
	}
	l.watch.begun = l.watch.begun && !tick.Jumped
	if l.health == whole && tick.Fresh {
		if lost, found := l.watch.follow(d.robot, o, measured); found {
			l.health, l.lost, l.anchor = spinsDown, lost, o.position
			if d.hoversWithout(lost) {
				l.health = fliesOn
			}
			o.loseRotor(lost, &l.watch.sound, measured)
		}
	}
	if l.health == fliesOn && math.Abs(o.spin[2]) > fastestSpin {
		l.health, l.anchor = spinsDown, o.position
	}
	if l.health != whole {
		o.doubt()
	}
}

// hoversWithout reports whether the other rotors can lift the robot with a little to spare, and not spin it.
func (r *robot) hoversWithout(lost int) bool {
	const spare = 1.1
	var speeds [maxRotors]float64
	r.allocate(speeds[:len(r.rotors)], wrench{spare * r.weight}, lost)
	got := r.wrenchOf(speeds[:])
	return got[0] > (spare-0.02)*r.weight && math.Abs(got[3]) < 0.05*r.spare[3]
}

// spinDown holds the place and sinks, with the thrust's axis as the only attitude that counts. It reports whether the robot has landed.
func (d *driver) spinDown(tick *robots.Tick, command *robots.Command) (done bool) {
	const (
		leash, placeRate, speedRate, sinkRate = 1.0, 0.8, 2.0, 3.0 // m, 1/s, 1/s, 1/s
		steepest                              = 0.35               // sideways thrust over vertical
	)
	l, o := &d.loss, &d.observer
	if d.landed = d.landed || d.impact.hit; d.landed || !d.updateLanded(tick, command, wantedLower) {
		clear(command.Input)
		return true
	}
	away := o.position.Sub(l.anchor)
	away = spatial.Vec{away[0], away[1]}.Limit(leash)
	l.anchor = o.position.Sub(away)
	sideways := away.Scale(placeRate).Add(o.velocity).Scale(-speedRate).Sub(o.linearBias)
	lift := spatial.Gravity - o.linearBias[2] + spatial.Clamp(sinkRate*(-d.Landing.Speed-o.velocity[2]), -spatial.Gravity/2, spatial.Gravity/2)
	lift = max(lift, d.leastLift)
	problem := d.spinProblem(spatial.Vec{sideways[0], sideways[1]}.Scale(1 / spatial.Gravity).Limit(steepest).Add(spatial.Vec{2: 1}).Scale(lift))
	l.plan.solve(&problem, tick.Dt)
	for i := range command.Input {
		command.Input[i] = d.hoverSpeed * math.Sqrt(l.plan.loads[0][i])
	}
	return false
}
