package quadruped

import "github.com/fmppi/fmppi/fmppi/robots"

// keepPosture leaves a robot that has had no order as it is found: one that is up stays up, and one that is down stays down.
func (t *task) keepPosture(tracking bool) {
	switch {
	case t.robot.low(&t.body) && t.wanted == upright:
		t.wanted = lying
	case !t.robot.low(&t.body) && !(tracking && t.wanted == fallen):
		t.wanted = upright
	}
}

func (t *task) lifted() bool { return t.report.lifted != 0 && t.posture == upright }

// rightIfNeeded has a robot that is not on its feet roll onto its belly first.
func (t *task) rightIfNeeded(m *robots.Measurement) {
	t.robot.sense(&t.body, m)
	if t.body.toppled() || t.posture == lying && !t.body.onBelly() {
		t.posture, t.rolledFor, t.calmFor = rolling, 0, 0
	}
}

// watchFalls voids the orders of a robot that has fallen or been picked up, and ends its rolling.
func (t *task) watchFalls(dt float64) {
	const longestRoll, calmTime, longestSinking = 12.0, 0.3, 1.0 // s
	r, b := t.robot, &t.body
	if t.sunkFor += dt; t.posture != upright || t.lifted() || t.height < r.standing() || !r.collapsed(b) {
		t.sunkFor = 0
	}
	if t.posture == rolling {
		if t.rolledFor, t.calmFor = t.rolledFor+dt, t.calmFor+dt; !b.onBelly() || b.omega.Norm() > 1 {
			t.calmFor = 0
		}
		if t.calmFor > calmTime || t.rolledFor > longestRoll || t.wanted != upright {
			t.posture, t.tuckedFor, t.height = lying, 0, r.crouching()
		}
	}
	if b.toppled() && t.posture != rolling || t.sunkFor > longestSinking {
		t.wanted = fallen
	}
	if t.wanted == fallen || t.lifted() {
		t.aim, t.path = stayHere, t.path[:0]
	}
}

// restart takes the reference from where the robot is.
func (t *task) restart(recovering bool) {
	r, b := t.robot, &t.body
	t.started, t.gait, t.twist, t.tuckedFor, t.idleFor = true, gait{}, twist{}, 0, settleTime
	t.anchor, t.heading, t.posture, t.approach, t.jump = b.center, b.yaw, upright, approach{}, jumpPath{}
	t.takeHeight()
	if t.report.lifted != 0 && t.wanted == upright {
		t.height = r.standing()
		return
	}
	if t.wanted != fallen && t.report.lifted == 0 && (r.canBearLoad(b) || recovering && !r.low(b)) {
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
	case t.posture == rolling:
	case t.posture == upright && t.wanted != fallen:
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
	return t.posture == upright && t.wanted == upright && !t.lifted() && (t.height > 0.98*t.robot.standing() || !t.gait.over(t.time))
}
