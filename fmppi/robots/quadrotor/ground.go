package quadrotor

import (
	"math"
	"slices"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// ground is what the driver knows of whether something carries the robot.
//
// No measurement tells a robot that stands on a table, or is held in a hand, from one that another controller keeps in
// a hover. So any robot that this driver has not been flying is taken to be carried, and idles, unless an
// autopilot says otherwise. If it is not, it starts to fall, and is caught within a few centimetres.
type ground struct {
	landed bool
	// spoolUpLeft is the time left in which the ground may still hold a robot that is taking off, and
	// contactTime how long the ground has carried one that wants to go down.
	spoolUpLeft, contactTime float64
	// leaving says that it has been told to take off, and has yet to move.
	leaving bool
	fall    fall
	impact  impact
}

const (
	// Below restingSpeed a robot counts as still. Nobody carries one at carryingSpeed, or lifts it at fallingSpeed.
	restingSpeed, carryingSpeed, fallingSpeed = 0.5, 2.0, 1.0
	spoolUpTime                               = 0.2
	// It has landed when, for touchdownTime, it has not sunk, though held up or on this share of its weight in thrust.
	touchdownSpeed, touchdownThrust, touchdownTime = 0.2, 0.6, 0.2
)

func mayBeResting(m *robots.Measurement) bool {
	return spatial.Vec(m.Velocity).Norm() < carryingSpeed && math.Abs(m.Velocity[2]) < fallingSpeed
}

// detectLanded decides whether a robot that this driver has not been flying is on the ground.
func (d *driver) detectLanded(tick *robots.Tick) {
	o, flown := &d.observer, d.autopilot.flies(tick, d.landed)
	switch {
	case tick.Driving && o.ticks == 0: // a new driver, in the midst of things
		d.drive.idle(o.speeds[:d.inputs])
		d.landed = mayBeResting(tick.Measurement) && slices.Max(tick.Last.Input[:d.thrusting]) <= o.speeds[0]
	case !tick.Driving:
		d.landed, d.contactTime = mayBeResting(tick.Measurement) && !flown, 0
	}
	if tick.Fresh {
		d.fall.follow(tick.Measurement, tick.Jumped || !d.landed)
		d.impact.follow(tick.Measurement, d.drive.effortOf(&o.figures, &o.speeds, &o.speedsByLag)[0]*o.figures[thrustScale], d.landed || !tick.Driving) // a hard one is a jump too
	}
}

// grounded reports whether the ground still holds a robot that is taking off.
func (d *driver) grounded(tick *robots.Tick) bool {
	d.leaving = d.leaving && math.Abs(tick.Measurement.Velocity[2]) < touchdownSpeed/2
	return d.leaving
}

// fall tells a free fall from being lowered, by its acceleration.
type fall struct {
	time, climb float64
	// gained is the downward speed beyond what half of gravity explains, and from the greatest height meanwhile.
	gained, from    float64
	free            bool
	heights, climbs jitter
	// drop is that from the greatest height, of which noise could explain doubt.
	drop, doubt float64
}

func (f *fall) follow(m *robots.Measurement, afresh bool) {
	const leastGained, leastDrop = 0.12, 0.005 // m/s, m
	f.gained += f.climb - m.Velocity[2] - spatial.Gravity/2*(m.Time-f.time)
	if afresh || f.gained <= 0 || m.Time <= f.time {
		f.gained, f.from = 0, m.Position[2]
	}
	f.time, f.climb, f.from = m.Time, m.Velocity[2], max(f.from, m.Position[2])
	f.drop, f.doubt = f.from-m.Position[2], f.feignedDrop(m, afresh)
	f.free = f.gained > leastGained && f.drop > max(leastDrop, f.doubt) && f.climb < -2*leastGained
}

// feignedDrop is the drop that noise could show, and that must not start the rotors. If either the height or the
// climb is measured well, that one cannot be fooled.
func (f *fall) feignedDrop(m *robots.Measurement, afresh bool) float64 {
	const goodHeight, goodClimb, margin, most = 0.003, 0.04, 25, 0.2 // m, m/s, -, m
	height, climb := f.heights.add(m.Position[2], afresh), f.climbs.add(m.Velocity[2], afresh)
	if climb < goodClimb {
		return 0
	}
	return spatial.Clamp(margin*(height-goodHeight), 0, most)
}

// jitter is the root mean square of a signal's second differences, which smooth motion hardly has.
type jitter struct{ value, step, meanSquare, count float64 }

func (j *jitter) add(value float64, afresh bool) float64 {
	const memory = 100
	step := value - j.value
	if j.count = min(j.count+1, memory); j.count > 2 && !afresh {
		j.meanSquare += (min(square(step-j.step), 1) - j.meanSquare) / (j.count - 2)
	}
	j.value, j.step = value, step
	return math.Sqrt(j.meanSquare)
}

// impact tells that the ground has stopped a sinking robot, by a loss of speed that its rotors do not explain.
type impact struct {
	time, climb float64
	// lost is the speed beyond what the thrust and half of gravity explain, since the robot sank at the speed sinking.
	lost, sinking float64
	hit           bool
}

func (i *impact) follow(m *robots.Measurement, lift float64, afresh bool) {
	const leastLost, longestPause = 0.15, 0.25 // m/s, s
	i.lost += m.Velocity[2] - i.climb - (lift-spatial.Gravity/2)*(m.Time-i.time)
	if afresh || i.lost <= 0 || m.Time <= i.time || m.Time > i.time+longestPause {
		i.lost, i.sinking = 0, -m.Velocity[2]
	}
	i.time, i.climb = m.Time, m.Velocity[2]
	i.hit = i.lost > leastLost && i.sinking > touchdownSpeed && i.climb > -touchdownSpeed
}

// stayDown keeps a robot that has no order on the ground, also if it was caught too low to miss it.
func (d *driver) stayDown(vertical float64) float64 {
	if d.landed = d.landed || d.impact.hit; d.landed {
		return level
	}
	return vertical
}

// updateLanded follows take-offs and landings, given whether the robot is wanted higher or lower than it is.
// It reports whether the robot is flying; if not, it sets the command to idle.
func (d *driver) updateLanded(tick *robots.Tick, command *robots.Command, vertical float64) bool {
	climb := tick.Measurement.Velocity[2]
	carried := vertical <= heldUp || vertical <= wantedLower && d.thrust() < touchdownThrust*d.weight
	switch {
	case d.landed && (d.fall.free || climb < -fallingSpeed && d.fall.drop >= d.fall.doubt):
		d.landed = false
	case d.landed && vertical >= wantedHigher:
		d.landed, d.spoolUpLeft, d.leaving = false, spoolUpTime, true
	case d.landed:
	case carried && math.Abs(climb) < touchdownSpeed:
		d.observer.touch()
		if d.contactTime += tick.Dt; d.contactTime > touchdownTime {
			d.landed, d.contactTime = true, 0
		}
	default:
		d.contactTime = max(d.contactTime-tick.Dt, 0)
	}
	if d.landed {
		d.drive.idle(command.Input)
	}
	return !d.landed
}
