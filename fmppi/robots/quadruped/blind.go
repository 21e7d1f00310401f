package quadruped

import (
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// blindHalt brings down a robot that has lost the measurements of its trunk, by the position of its joints alone.
// Legs that froze in a trot would trip it, so it steps to a halt first. All places are in the trunk's frame.
type blindHalt struct {
	// targets are where the feet's centres should be.
	targets [legCount]spatial.Vec
	steps   [legCount]blindStep
	// height is that of the trunk at the start, and stiffness that of the joints.
	height, stiffness float64
	// stood is the time since the last step.
	stood float64
}

type blindStep struct {
	active     bool
	lift, land float64
	pattern    pattern
	arc        arc
}

// The robot stands, folds its legs, and goes limp in these times, s.
const holdTime, sinkTime, limpTime = 0.5, 1.5, 0.5

// Its steps are lower and wider than usual, by these factors, as nothing would catch a roll.
const blindHeight, blindWidth = 0.7, 1.3

// Reckon implements robots.Reckoner. The model of a body on two legs drifts too fast for that.
func (d *driver) Reckon(*robots.Measurement) bool { return false }

// FallbackBlind implements robots.Reckoner.
func (d *driver) FallbackBlind(tick *robots.Tick, command *robots.Command, _ float64) bool {
	r, h, brakes := d.robot, &d.blind, d.brakes()
	if tick.FallbackTime == 0 {
		d.beginBlind(tick.Time)
	}
	// If the measurements return, the fallback's balance ends the steps.
	d.steps, d.ground.known, d.observer, d.recovering, d.heading = [legCount]step{}, false, observer{}, true, d.body.yaw
	d.lifting = lifting{}
	d.twist = d.twist.approach(twist{}, tick.Dt, &brakes)
	if d.gait.over(tick.Time) {
		h.stood += tick.Dt
	}
	sunk, _, _ := ease((h.stood - holdTime) / sinkTime)
	limp, _, _ := ease((h.stood - holdTime - sinkTime) / limpTime)
	floor, stiffness := r.FootRadius-h.height+sunk*(h.height-r.CrouchHeight()), h.stiffness*(1-limp)

	var velocities [legCount]spatial.Vec
	standing := 0.0
	for leg := range velocities {
		if velocities[leg] = d.moveBlindFoot(leg, tick, floor); !h.steps[leg].active {
			standing++
		}
	}
	for leg, velocity := range velocities {
		l := &d.body.limbs[leg]
		var load spatial.Vec
		if !h.steps[leg].active {
			load[2] = stiffness * r.weight() / (standing * d.gait.supported(tick.Time))
		}
		const firmness = 2 // the legs alone keep the trunk level now
		angles := l.angles.Add(l.pose.Rates(h.targets[leg].Sub(l.pose.Foot)))
		d.holdJoints(command, leg, angles, l.pose.Rates(velocity), load, load, firmness*stiffness)
	}
	d.postureControl.stiffness = stiffness
	return stiffness == 0
}

func (d *driver) beginBlind(now float64) {
	r, h := d.robot, &d.blind
	*h = blindHalt{height: spatial.Clamp(d.height-r.CenterOfMass[2], r.CrouchHeight(), r.StanceHeight), stiffness: d.postureControl.stiffness}
	for leg := range h.targets {
		h.targets[leg] = d.body.limbs[leg].pose.Foot
	}
	if d.posture == rolling {
		d.posture, h.stiffness = lying, 0
	}
	d.haltGait(now)
}

// moveBlindFoot moves a foot's target on, as the ordered twist would if the trunk kept to it, and returns its velocity.
func (d *driver) moveBlindFoot(leg int, tick *robots.Tick, floor float64) (velocity spatial.Vec) {
	r, s, target := d.robot, &d.blind.steps[leg], &d.blind.targets[leg]
	s.active = s.active && tick.Time < s.land
	if next, ok := d.gait.next(leg, tick.Time); ok && !s.active && tick.Time >= next.lift {
		*s = blindStep{active: true, lift: tick.Time, land: next.land, pattern: *next.pattern, arc: arc{from: *target}}
	}
	home := r.underThigh(leg)
	home[1] *= blindWidth
	sweep := d.twist.velocity.Add(spatial.Vec{2: d.twist.yawRate}.Cross(home))
	if s.active {
		// A step that was under way has its height already.
		share := min((s.land-s.lift)/s.pattern.swingTime(), 1)
		s.arc.to = home.Add(level(r.HipsMiddle)).Add(sweep.Scale(s.pattern.stanceTime() / 2)).Add(spatial.Vec{2: floor})
		s.arc.height = blindHeight * share * share * r.Gait.StepHeight * r.StanceHeight
		*target, velocity, _ = s.arc.at((tick.Time-s.lift)/(s.land-s.lift), 1/(s.land-s.lift))
		return velocity
	}
	*target = target.Sub(sweep.Scale(tick.Dt))
	if d.posture == upright {
		target[2] += lag(tick.Dt, 0.05) * (floor - target[2])
	}
	return sweep.Scale(-1)
}
