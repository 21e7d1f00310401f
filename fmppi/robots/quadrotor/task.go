package quadrotor

import (
	"math"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// task is the quadrotor's part in the planner: it flies a guide to where the orders say, and previews it.
type task struct {
	*robot
	bounds bounds
	// reserve is the share of the spare thrust that the rotors have shown to need for steering.
	reserve float64
	pacing  robots.Limits
	// These are the driver's, and the disturbance is the linear one.
	health      health
	figures     figures
	keenness    float64
	disturbance spatial.Vec

	mode mode
	// goal is of the odometry's child frame. While following or moving it is the point reached so far.
	goal           robots.Pose
	path           trajectory
	ordered        spatial.Vec
	orderedYawRate float64
	obstacles      []robots.Obstacle
	// wasClear says that the robot has been outside all margins since the obstacles last changed.
	wasClear bool
	sidestep sidestep
	sensed   sensed
	crowding float64

	begun bool
	// guide is as of time, on the robot's clock, and limit names what then held it back.
	guide guide
	limit string
	time  float64
	// Until gentleUntil the guide sets off gently, as the feedback node is still fading the plan in.
	gentleUntil float64
	// Below the height clearHeight, a robot that is taking off flies straight up.
	// Its guide is lead above it.
	clearHeight, lead float64

	// landed is the driver's last word on that, if it has reported, and
	// groundedFor how long the goal has not been above a landed robot.
	landed, reported bool
	groundedFor      float64
	// climbing says that take_off has yet to bring the robot to climbHeight.
	climbing    bool
	climbHeight float64
	phase       robots.Phase
	arrived     bool
	gaveUp      string
	notices     []robots.Notice

	reference [referenceSize]float64
}

const (
	// liftOff is how far above a landed robot a goal must be, and clearance how far it then climbs straight.
	liftOff, clearance = 0.04, 0.2
	// groundedGoalTime is how long a goal that is not above a landed robot lasts. Were it kept, the robot would
	// take off on being carried to a lower place.
	groundedGoalTime = 1.0
	// maxIdleDrift is how far a robot with no orders may be flown by others before it holds its new place.
	maxIdleDrift = 1.0
)

func (r *robot) newTask(previous robots.Task) robots.Task {
	t := &task{clearHeight: math.Inf(-1)}
	if old, ok := previous.(*task); ok {
		*t = *old
	}
	t.robot, t.bounds, t.wasClear, t.notices = r, r.bounds(), false, make([]robots.Notice, 0, 1)
	t.pacing = *r.pathLimits()
	if !t.reported || !r.learns() {
		t.figures, t.keenness = r.declared(), 1
	}
	return t
}

// aimAtRest prepares a request as a task that is ordered to the origin would.
func (r *robot) aimAtRest(request *fmppi.Request) {
	here := bodyOf(request.State)
	t := task{robot: r, bounds: r.bounds(), figures: r.declared(), keenness: 1, mode: reach, begun: true, clearHeight: math.Inf(-1), guide: guideAt(&here)}
	t.goal = r.childFrame(&guide{})
	t.Prepare(&robots.Situation{
		Times: request.Times, State: request.State, Measurement: &robots.Measurement{Attitude: here.attitude}, Tracking: true,
	}, request)
}

// begin brings what the task knows of the ground up to date, and at first starts from where the robot is.
func (t *task) begin(s *robots.Situation) {
	switch {
	case len(s.Report) > 0:
		t.landed, t.reported = s.Report[reportLanded] > 0, true
		t.figures, t.keenness = t.learnedIn(s.Report)
		t.health = health(spatial.Clamp(s.Report[reportHealth], float64(whole), float64(spinsDown)))
	case !t.begun:
		t.landed = mayBeResting(s.Measurement)
	case t.mode != stay && (!t.reported || math.Abs(s.Measurement.Velocity[2]) > touchdownSpeed):
		t.landed = false // with no driver to say, an order must not be held back
	}
	if !t.begun {
		here := bodyOf(s.State)
		t.begun, t.goal, t.guide, t.time = true, poseOf(s), guideAt(&here), s.Time
		t.guide.velocity = t.bounds.startingVelocity(here.velocity)
		if t.landed {
			t.clearHeight = here.position[2] + clearance
		}
	}
}

// Prepare implements robots.Task.
func (t *task) Prepare(s *robots.Situation, request *fmppi.Request) {
	t.begin(s)
	here, elapsed := bodyOf(s.State), spatial.Clamp(s.Time-t.time, 0, longestGap)
	if t.disturbance = (spatial.Vec{}); t.Observer {
		t.disturbance = spatial.Vec(s.State[t.force():])
	}
	t.updateBounds(s, &here, elapsed)
	t.updateGuide(s, &here)
	aimed := t.target(&t.guide, s.Time)
	if t.mode == follow || t.mode == move {
		t.goal = t.childFrame(&aimed.guide)
	}
	vertical := t.vertical(&aimed, &here)
	t.gaveUp = ""
	if len(s.Report) > 0 && s.Report[reportLanded] > 1 && t.mode != stay {
		t.gaveUp = failureTexts[int(min(s.Report[reportLanded], float64(len(failureTexts))))-1]
	}
	if t.crippled() && t.mode != stay && t.mode != descend {
		t.gaveUp = errCrippled.Error()
	}
	if t.health == spinsDown && !t.landed {
		t.mode, t.goal, t.climbing, vertical = descend, poseOf(s), false, wantedLower
	} else if t.fallen(s) || t.gaveUp != "" {
		t.mode, t.climbing, vertical = stay, false, level
	}
	t.dropGroundedGoal(s, vertical, elapsed)
	if here.position[2] >= t.clearHeight || vertical != wantedHigher {
		t.clearHeight = math.Inf(-1)
	}
	t.writeReference(vertical)
	t.updateProgress(s, vertical)

	copy(request.Origin[position:], here.position[:])
	preview := t.guide
	for step, row := range request.Params {
		if step > 0 {
			t.advanceGuide(&preview, s.Time+s.Times[step-1], s.Times[step]-s.Times[step-1])
		}
		last := min(step+1, len(s.Times)-1)
		row[stepTime], row[stepSpan] = s.Times[step], s.Times[last]-s.Times[last-1]
		wanted := preview
		if !t.Limits.Enabled && t.mode != move && t.mode != descend {
			wanted = t.target(&preview, s.Time+s.Times[step]).guide
		}
		t.describe(row, &wanted, here.position, s.Time)
	}
	t.avoid(s, &here, request, elapsed)
}

func (t *task) dropGroundedGoal(s *robots.Situation, vertical, elapsed float64) {
	if !t.landed || !s.Tracking || vertical == wantedHigher {
		t.groundedFor = 0
	} else if t.groundedFor += elapsed; t.mode == reach && t.groundedFor > groundedGoalTime {
		t.mode = stay
	}
}

// longestGap bounds the time between two plans, and gentleTime is how long a guide that starts afresh is gentle, s.
const longestGap, gentleTime = 1.0, 0.5

// updateGuide brings the guide to the plan's time, and keeps it by the robot.
func (t *task) updateGuide(s *robots.Situation, here *body) {
	pose := poseOf(s)
	t.lead, t.notices = 0, t.notices[:0]
	switch {
	case t.landed:
		if t.mode == descend || t.mode == halted && !t.climbing {
			t.mode = stay
		}
		if t.mode == stay {
			t.goal = pose
		}
		t.guide, t.clearHeight = guide{position: here.position, yaw: pose.Yaw}, here.position[2]+clearance
		if here.velocity.Norm() > restingSpeed {
			t.guide.velocity = t.bounds.startingVelocity(here.velocity) // it is being handed over in flight
		}
	case s.Tracking && len(s.Report) > 0 && s.Report[reportRighting] > 0:
		t.guide, t.gentleUntil = guideAt(here), s.Time+gentleTime
		t.guide.velocity, _ = t.bounds.keepVelocity(here.velocity)
	case !s.Tracking:
		if t.mode == stay && spatial.Vec(pose.Position).Sub(t.goal.Position).Norm() > maxIdleDrift {
			t.goal = pose
		}
		t.guide, t.gentleUntil = guideAt(here), s.Time+gentleTime
		t.guide.velocity = t.bounds.startingVelocity(here.velocity)
		if t.mode == stay && t.takesRates() { // a pilot may hand over anywhere, and at any speed
			stop := t.guide.stop(&t.bounds)
			t.goal = t.childFrame(&stop.guide)
		}
	default:
		if t.bringGuideTo(s.Time); t.limit != "" && t.Limits.Enabled {
			t.notices = append(t.notices, robots.Notice{Kind: robots.LimitBinds, Subject: t.limit})
		}
		expected := *here
		expected.position = here.position.Add(here.velocity.Scale(s.Age))
		t.guide.keepNear(&expected)
		t.keepPace(here)
		t.lead = max(t.guide.position[2]-here.position[2], 0)
	}
	t.time = s.Time
}

func (t *task) bringGuideTo(time float64) {
	if elapsed := min(time-t.time, longestGap); elapsed > 0 {
		t.limit, t.time = t.advanceGuide(&t.guide, time-elapsed, elapsed), time
	}
}

// advanceGuide moves a guide on from a time, and names the limit that then holds it back.
func (t *task) advanceGuide(g *guide, from, duration float64) (limit string) {
	const mostSteps = 100 // only a step of seconds is cut short
	steps := math.Ceil(duration / guideStep)
	for i := range int(min(steps, mostSteps)) {
		aimed := t.target(g, from+float64(i)*duration/steps)
		next := aimed.guide
		if t.mode == follow {
			next = t.target(g, from+float64(i+1)*duration/steps).guide
		}
		if !aimed.free && g.position[2] < min(t.clearHeight+t.lead, aimed.position[2]-liftOff) {
			aimed.guide = guide{position: spatial.Vec{g.position[0], g.position[1], aimed.position[2]}, yaw: g.yaw}
			next = aimed.guide
		}
		bounds := t.bounds
		bounds.tiltRate *= spatial.Clamp(1-(t.gentleUntil-from)/gentleTime, 0.1, 1)
		limit = g.step(&aimed, &next, &bounds, duration/steps)
	}
	return limit
}

// target returns what the guide should steer for at a time.
func (t *task) target(g *guide, time float64) (aimed target) {
	switch t.mode {
	case move:
		aimed.free, aimed.position, aimed.yaw = true, g.position, g.yaw
		aimed.velocity, aimed.yawRate = heading(g.yaw).Rotate(t.ordered), t.orderedYawRate
		if rise := t.climbHeight + t.Airframe.CenterOfMass[2] - g.position[2]; t.climbing && rise > 0 {
			aimed.velocity[2] = t.bounds.approachSpeed(rise, t.bounds.braking(spatial.Vec{2: 1}))
		}
		return aimed
	case follow:
		aimed.guide = t.path.at(time + t.figures[commandDelay]) // as the state is that far ahead
	default:
		aimed.position, aimed.yaw = t.goal.Position, t.goal.Yaw
		if t.mode == reach {
			aimed.position = t.sidestep.aim(aimed.position, time)
		}
		if t.mode == descend {
			aimed.freeHeight, aimed.velocity[2] = true, -t.Landing.Speed
		}
	}
	aimed.position = aimed.position.Add(t.offset(aimed.yaw))
	return aimed
}

// vertical says whether the robot is wanted higher or lower than it is.
func (t *task) vertical(aimed *target, here *body) float64 {
	rise := aimed.position[2] - here.position[2]
	if aimed.free || aimed.freeHeight {
		rise = aimed.velocity[2]
	}
	switch {
	case rise > liftOff:
		return wantedHigher
	case t.mode == descend && t.Observer && t.guide.farBelow(here):
		return heldUp
	case rise < -liftOff/2:
		return wantedLower
	}
	return level
}

func heading(yaw float64) spatial.Quat { return spatial.FromRotationVector(spatial.Vec{2: yaw}) }

// offset leads from the odometry's child frame to the centre of mass of a level robot.
func (r *robot) offset(yaw float64) spatial.Vec {
	if c := r.Airframe.CenterOfMass; c[0] == 0 && c[1] == 0 {
		return c
	}
	return heading(yaw).Rotate(r.Airframe.CenterOfMass)
}

func (r *robot) childFrame(g *guide) robots.Pose {
	return robots.Pose{Position: g.position.Sub(r.offset(g.yaw)), Yaw: spatial.WrapAngle(g.yaw)}
}
