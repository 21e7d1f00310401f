package quadruped

import (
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

	approach approach
	jump     jumpPath
	around   surroundings
	detour   detour
	// hindered says that an obstacle has taken most of cmd_vel away.
	hindered bool
	notices  [1]robots.Notice

	started bool
	time    float64
	body    body
	ground  ground
	// anchor and heading are where the centre of mass should be on the ground plan, and its yaw.
	anchor  spatial.Vec
	heading float64
	// tuckedFor is the time spent tucking, and idleFor the time without a reason to step.
	tuckedFor, idleFor float64
	// rolledFor is the time spent rolling, calmFor the time on the belly since, and sunkFor the time for which the legs have given way.
	rolledFor, calmFor, sunkFor float64
	// hurry is from 0 for easy steps to 1 for the quickest, after a push.
	hurry float64
	// waitedFor is how long the gait has stood still for a late foot.
	waitedFor float64
	// report is the driver's, or zero. If informed is true, it tells of feet that follow this task's gait.
	report   report
	informed bool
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
		t.detour.search.running = false // its cells are for the old figures
	} else {
		t.detour = newDetour()
	}
	t.robot = r
	t.reserve()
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
	t.gait.cancelLeap(s.Time)
	t.robot.sense(&t.body, s.Measurement)
	t.started, t.time, t.anchor, t.heading, t.idleFor = true, s.Time, t.body.center, t.body.yaw, 0
	t.report.decode(s.Report)
	t.asked, t.arrived = s.Tracking || t.report.recovering != 0, false
	if t.posture == rolling && !s.Tracking {
		t.posture = lying
	}
}

// Prepare implements robots.Task.
func (t *task) Prepare(s *robots.Situation, request *fmppi.Request) {
	dt := spatial.Clamp(s.Time-t.time, 0, 0.2)
	t.time = s.Time
	t.robot.sense(&t.body, s.Measurement)
	t.informed = t.report.decode(s.Report) && s.Tracking
	t.updateGround()
	here := robots.Pose{Position: s.Measurement.Position, Yaw: t.body.yaw}
	t.watchFalls(dt)
	recovering := t.report.recovering != 0 || t.lifted()
	restart := !t.started || !s.Tracking || recovering || t.body.toppled()
	if restart && !recovering && !t.asked && !t.body.toppled() {
		t.keepPosture(s.Tracking)
	}
	if t.posture == rolling && t.wanted == upright {
		t.started, t.gait, t.twist, restart = true, gait{}, twist{}, false
	}
	if restart {
		t.restart(recovering)
		dt = 0
	}
	t.changePosture(dt)
	if t.jumping() {
		t.anchor = t.body.center
		t.fill(request, s.Times, twist{})
		return
	}
	var target twist
	if t.hindered = false; t.ready() && !restart {
		target = t.meetBoxes(here, t.avoid(s, here, t.steer(s.Time, here)))
	} else if t.detour.end(); t.aim == stayHere {
		t.goal, t.goalYaw, t.arrived = here.Position, here.Yaw, true
	}
	limits := t.limits()
	t.twist = t.twist.approach(target, dt, &limits)
	if !restart && !t.jumping() {
		t.chooseGait(target, dt)
		t.keepCadence(dt)
	}
	t.moveAnchor(dt)
	t.fill(request, s.Times, target)
}

// limits keep the acceleration to half of what the ground can give.
func (t *task) limits() limits {
	l, cone := t.robot.Limits, t.robot.coneOn(&t.ground, t.report.gripLost)
	l.Acceleration = min(l.Acceleration, cone.friction*spatial.Gravity/2)
	return l
}

func (t *task) updateGround() {
	const touchdown = 0.04 // s that a foot may take to find ground that is lower than expected
	var down [legCount]bool
	for leg := range down {
		down[leg] = t.gait.down(leg, t.body.time) && t.gait.down(leg, t.body.time-touchdown)
		if t.informed && t.robot.Gait.Adaptive {
			down[leg] = t.report.planted[leg] != 0
		}
	}
	t.ground.known = t.ground.known && t.posture == upright && t.report.lifted == 0
	t.ground.skipRaised(&t.gait, t.time)
	moved := t.ground.update(t.robot, &t.body, down)
	t.anchor, t.heading = moved.point(t.anchor), t.heading+moved.yaw
	if t.aim == stayHere {
		t.goal, t.goalYaw = moved.point(t.goal), t.goalYaw+moved.yaw
	}
}

// chooseGait steps while there is somewhere to go or a push to catch.
func (t *task) chooseGait(target twist, dt float64) {
	wanted := t.robot.easy
	mayStep := t.ready() && wanted.period > 0
	if !mayStep {
		wanted = t.gait.pattern()
	}
	t.idleFor += dt
	if target != (twist{}) || t.twist != (twist{}) || mayStep && (!t.robot.Gait.IdleStand && !t.approach.linedUp || t.offBalance()) {
		t.idleFor = 0
	}
	if t.idleFor >= max(settleTime, wanted.period) || t.posture != upright || t.gait.over(t.time) && t.idleFor > 0 {
		wanted = pattern{}
	}
	notice := usualNotice
	if t.gait.over(t.time) && t.offBalance() && t.robot.Gait.Adaptive {
		notice = shortNotice
	}
	t.gait.change(t.time, notice, wanted)
}

// offBalance says that the robot would come to rest far from the middle of its feet.
func (t *task) offBalance() bool {
	r, b := t.robot, &t.body
	drift := level(b.velocity).Scale(r.fallTime())
	if t.gait.over(t.time) {
		drift = drift.Add(level(b.center.Sub(b.middle())))
	}
	return drift.Norm() > 0.55*r.underThigh(0)[1]
}

func (t *task) moveAnchor(dt float64) {
	b := &t.body
	t.anchor = t.anchor.Add(turn(t.twist.velocity, t.heading).Add(t.yielded()).Scale(dt))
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
