package quadruped

import (
	"math"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// task turns orders into a posture, a twist and a gait, and those into the parameters of each step.
type task struct {
	robot *robot
	reference
	encoded [referenceLength]float64

	ordered twist
	path    []robots.Waypoint
	arrived bool
	// asked says that the wanted posture is an order's, and not just the one that the robot was found in.
	asked bool

	started bool
	time    float64
	body    body
	ground  ground
	// anchor and heading are where the centre of mass should be on the ground plan, and its yaw.
	anchor  spatial.Vec
	heading float64
	// tuckedFor is the time spent tucking, and idleFor the time without a reason to step.
	tuckedFor, idleFor float64
}

const (
	// riseRate is how fast the trunk rises and sinks, in stance heights a second.
	riseRate = 0.6
	// The anchor stays within these of the robot, so that an error which builds up is soon forgotten.
	maxAnchorOffset, maxAnchorYawOffset = 0.15, 0.15 // stance heights, rad
	// settleTime is how long the robot steps on the spot before it stands, s.
	settleTime = 0.6
)

func (r *robot) newTask(previous robots.Task) robots.Task {
	t := &task{arrived: true, idleFor: settleTime}
	if old, ok := previous.(*task); ok {
		*t = *old
	}
	t.robot = r
	return t
}

// Reference implements robots.Task.
func (t *task) Reference() []float64 {
	t.encode(t.encoded[:])
	return t.encoded[:]
}

// Resume implements robots.Task.
func (t *task) Resume(s *robots.Situation, values []float64) {
	t.decode(values, t.robot, s.Time)
	t.robot.sense(&t.body, s.Measurement)
	t.started, t.time, t.anchor, t.heading, t.idleFor = true, s.Time, t.body.center, t.body.yaw, 0
	t.asked, t.arrived = s.Tracking || driverRecovers(s), false
}

// driverRecovers reads the driver's Report.
func driverRecovers(s *robots.Situation) bool { return len(s.Report) > 0 && s.Report[0] != 0 }

// Prepare implements robots.Task.
func (t *task) Prepare(s *robots.Situation, request *fmppi.Request) {
	dt := spatial.Clamp(s.Time-t.time, 0, 0.2)
	t.time = s.Time
	t.robot.sense(&t.body, s.Measurement)
	t.updateGround()
	here := robots.Pose{Position: s.Measurement.Position, Yaw: t.body.yaw}
	recovering := driverRecovers(s)
	restart := !t.started || !s.Tracking || recovering || t.body.toppled()
	if t.body.toppled() {
		t.wanted, t.aim, t.path = fallen, stayHere, t.path[:0]
	} else if restart && !recovering && !t.asked {
		t.keepPosture(s.Tracking)
	}
	if restart {
		t.restart(recovering)
		dt = 0
	}
	t.changePosture(dt)
	var target twist
	if t.ready() && !restart {
		target = t.steer(s.Time, here)
	} else if t.aim == stayHere {
		t.goal, t.goalYaw, t.arrived = here.Position, here.Yaw, true
	}
	t.twist = t.twist.approach(target, dt, &t.robot.Limits)
	if !restart {
		t.chooseGait(target, dt)
	}
	t.moveAnchor(dt)
	t.fill(request, s.Times, target)
}

func (t *task) updateGround() {
	const touchdown = 0.04 // s that a foot may take to find ground that is lower than expected
	var down [legCount]bool
	for leg := range down {
		down[leg] = t.gait.down(leg, t.body.time) && t.gait.down(leg, t.body.time-touchdown)
	}
	t.ground.known = t.ground.known && t.posture == upright
	moved := t.ground.update(t.robot, &t.body, down)
	t.anchor, t.heading = moved.point(t.anchor), t.heading+moved.yaw
	if t.aim == stayHere {
		t.goal, t.goalYaw = moved.point(t.goal), t.goalYaw+moved.yaw
	}
}

// keepPosture leaves a robot that has had no order as it is found: one that is up stays up, and one that is down stays down.
func (t *task) keepPosture(tracking bool) {
	switch {
	case t.robot.low(&t.body) && t.wanted == upright:
		t.wanted = lying
	case !t.robot.low(&t.body) && !(tracking && t.wanted == fallen):
		t.wanted = upright
	}
}

// restart takes the reference from where the robot is.
func (t *task) restart(recovering bool) {
	r, b := t.robot, &t.body
	t.started, t.gait, t.twist, t.tuckedFor, t.idleFor = true, gait{}, twist{}, 0, settleTime
	t.anchor, t.heading, t.posture = b.center, b.yaw, upright
	t.takeHeight()
	if r.canBearLoad(b) && t.wanted != fallen || recovering && !r.low(b) && !b.toppled() {
		return
	}
	// A simulator may spawn the robot on straight legs, which need not fold further than the stance.
	t.posture, t.height = lying, r.crouching()
	if r.elevation(b) > r.standing() {
		t.height = r.standing()
	}
}

func (t *task) takeHeight() {
	height := within(t.body.center[2]-t.ground.under(t.body.center)[2], t.robot.standing())
	t.height = max(height, t.robot.crouching())
}

func (t *task) changePosture(dt float64) {
	r := t.robot
	switch {
	case t.posture == upright:
		t.height += within(t.goalHeight()-t.height, riseRate*r.StanceHeight*dt)
		if t.wanted != upright && t.height <= r.crouching()+1e-9 {
			t.posture = lying
		}
	case t.wanted != upright:
		t.posture, t.tuckedFor, t.height = lying, 0, r.crouching()
	case t.tuckedFor < tuckTime+0.1:
		t.posture = tucking
		t.tuckedFor += dt
	default:
		t.posture, t.tuckedFor, t.anchor, t.heading = upright, 0, t.body.center, t.body.yaw
		t.takeHeight()
	}
}

func (t *task) goalHeight() float64 {
	if t.wanted != upright && t.gait.over(t.time) {
		return t.robot.crouching()
	}
	return t.robot.standing()
}

// ready says that the robot is up, and meant to stay so.
func (t *task) ready() bool {
	return t.posture == upright && t.wanted == upright && (t.height > 0.98*t.robot.standing() || !t.gait.over(t.time))
}

// chooseGait steps while there is somewhere to go or a push to catch.
func (t *task) chooseGait(target twist, dt float64) {
	wanted := t.robot.Gait.pattern()
	mayStep := t.ready() && wanted.period > 0
	if !mayStep {
		wanted = t.gait.pattern()
	}
	t.idleFor += dt
	if target != (twist{}) || t.twist != (twist{}) || mayStep && (!t.robot.Gait.IdleStand || t.offBalance()) {
		t.idleFor = 0
	}
	if t.idleFor >= max(settleTime, wanted.period) || t.posture != upright || t.gait.over(t.time) && t.idleFor > 0 {
		wanted = pattern{}
	}
	t.gait.change(t.time, wanted)
}

// offBalance says that the robot would come to rest far from the middle of its feet.
func (t *task) offBalance() bool {
	r, b := t.robot, &t.body
	drift := level(b.velocity).Scale(math.Sqrt(r.StanceHeight / spatial.Gravity))
	if t.gait.over(t.time) {
		drift = drift.Add(level(b.center.Sub(b.middle())))
	}
	return drift.Norm() > 0.5*r.underThigh(0)[1]
}

func (t *task) moveAnchor(dt float64) {
	b := &t.body
	t.anchor = t.anchor.Add(turn(t.twist.velocity, t.heading).Scale(dt))
	if t.gait.over(t.time) {
		t.anchor = spatial.Mix(t.anchor, b.middle(), lag(dt, 0.5))
	}
	t.anchor = b.center.Add(level(t.anchor.Sub(b.center)).Limit(maxAnchorOffset * t.robot.StanceHeight))
	if !spatial.Finite(t.anchor[:]...) {
		t.anchor = b.center
	}
	// Counted from the measured yaw, so that the cost needs no wrapping.
	t.heading = b.yaw + within(spatial.WrapAngle(t.heading+t.twist.yawRate*dt-b.yaw), maxAnchorYawOffset)
}

// fill rolls the reference out over the horizon.
func (t *task) fill(request *fmppi.Request, times []float64, target twist) {
	r, origin := t.robot, t.body.center
	put(request.Origin, origin)
	anchor, heading, height, motion := t.anchor, t.heading, t.height, t.twist
	for k, row := range request.Params {
		dt := times[k] - times[max(k-1, 0)]
		motion = motion.approach(target, dt, &r.Limits)
		heading += motion.yawRate * dt
		v := turn(motion.velocity, heading)
		anchor = anchor.Add(v.Scale(dt))
		v[2] = t.ground.slope.Dot(v)
		if t.posture == upright {
			rise := riseRate * r.StanceHeight
			height += within(t.goalHeight()-height, rise*dt)
			v[2] += within((t.goalHeight()-height)/0.1, rise)
		}
		roll, pitch := t.ground.tilt(heading)
		put(row[targetParams+position:], t.ground.under(anchor).Add(spatial.Vec{2: height}).Sub(origin))
		put(row[targetParams+velocity:], v)
		put(row[targetParams+attitude:], spatial.Vec{roll, pitch, heading})
		put(row[targetParams+angularVelocity:], spatial.FromEuler(roll, pitch, 0).Conj().Rotate(spatial.Vec{2: motion.yawRate}))
		t.fillFeet(row, t.time+times[k], origin)
	}
}

func (t *task) fillFeet(row []float64, when float64, origin spatial.Vec) {
	down := 0.0
	for leg := range legCount {
		row[contactParams+leg] = 0
		if t.gait.down(leg, when) {
			row[contactParams+leg] = 1
			down++
		}
		put(row[footParams+3*leg:], t.footAt(leg, when).Sub(origin))
	}
	row[shareParam] = 1 / max(down, 1)
}

// footAt is where a foot stands at a time, or will when its swing ends.
func (t *task) footAt(leg int, when float64) spatial.Vec {
	b := &t.body
	s, ok := t.gait.next(leg, when)
	if !ok || when < s.lift {
		// It is down. Look for the last swing since the measurement.
		ok = false
		for from, n := b.time, 0; n < 16; n++ {
			earlier, found := t.gait.next(leg, from)
			if !found || earlier.lift > when {
				break
			}
			s, ok, from = earlier, true, earlier.land+1e-3
		}
	}
	if !ok {
		return t.robot.sole(b.limbs[leg].foot)
	}
	return t.robot.foothold(leg, s, s.land-b.time, b, &t.ground, t.twist)
}
