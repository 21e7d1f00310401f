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

	begun bool
	// guide is as of time, on the robot's clock.
	guide guide
	time  float64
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
	t.robot, t.bounds, t.wasClear = r, r.bounds(), false
	return t
}

// aimAtRest prepares a request as a task that is ordered to the origin would.
func (r *robot) aimAtRest(request *fmppi.Request) {
	here := bodyOf(request.State)
	t := task{robot: r, bounds: r.bounds(), mode: reach, begun: true, clearHeight: math.Inf(-1), guide: guideAt(&here)}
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
	t.updateGuide(s, &here, elapsed)
	aimed := t.target(&t.guide, s.Time)
	if t.mode == follow || t.mode == move {
		t.goal = t.childFrame(&aimed.guide)
	}
	vertical := t.vertical(&aimed, &here)
	t.gaveUp = ""
	if len(s.Report) > 0 && s.Report[reportLanded] > 1 && t.mode != stay {
		t.gaveUp = failureTexts[int(min(s.Report[reportLanded], float64(len(failureTexts))))-1]
	}
	if t.fallen(s) || t.gaveUp != "" {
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
		if t.Limits.Enabled || t.mode == move || t.mode == descend {
			preview.write(row, here.position)
		} else {
			aimed = t.target(&preview, s.Time+s.Times[step])
			aimed.write(row, here.position)
		}
	}
	t.listObstacles(s, &here, request)
}

func (t *task) dropGroundedGoal(s *robots.Situation, vertical, elapsed float64) {
	if !t.landed || !s.Tracking || vertical == wantedHigher {
		t.groundedFor = 0
	} else if t.groundedFor += elapsed; t.mode == reach && t.groundedFor > groundedGoalTime {
		t.mode = stay
	}
}

// longestGap bounds the time between two plans, s.
const longestGap = 1.0

// updateGuide brings the guide to the plan's time, and keeps it by the robot.
func (t *task) updateGuide(s *robots.Situation, here *body, elapsed float64) {
	t.time = s.Time
	pose := poseOf(s)
	t.lead = 0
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
	case !s.Tracking:
		if t.mode == stay && spatial.Vec(pose.Position).Sub(t.goal.Position).Norm() > maxIdleDrift {
			t.goal = pose
		}
		t.guide = guideAt(here)
		t.guide.velocity = t.bounds.startingVelocity(here.velocity)
	default:
		t.advanceGuide(&t.guide, s.Time-elapsed, elapsed)
		expected := *here
		expected.position = here.position.Add(here.velocity.Scale(s.Time - s.Measurement.Time))
		t.guide.keepNear(&expected)
		t.lead = max(t.guide.position[2]-here.position[2], 0)
	}
}

// advanceGuide moves a guide on from a time.
func (t *task) advanceGuide(g *guide, from, duration float64) {
	const mostSteps = 100 // only a step of seconds is cut short
	steps := math.Ceil(duration / guideStep)
	for i := range int(min(steps, mostSteps)) {
		aimed := t.target(g, from+float64(i)*duration/steps)
		if !aimed.free && g.position[2] < min(t.clearHeight+t.lead, aimed.position[2]-liftOff) {
			aimed.guide = guide{position: spatial.Vec{g.position[0], g.position[1], aimed.position[2]}, yaw: g.yaw}
		}
		g.step(&aimed, &t.bounds, duration/steps)
	}
}

// target returns what the guide should steer for at a time.
func (t *task) target(g *guide, time float64) (aimed target) {
	switch t.mode {
	case move:
		aimed.free, aimed.position, aimed.yaw = true, g.position, g.yaw
		aimed.velocity, aimed.yawRate = heading(g.yaw).Rotate(t.ordered), t.orderedYawRate
		if rise := t.climbHeight + t.Airframe.CenterOfMass[2] - g.position[2]; t.climbing && rise > 0 {
			aimed.velocity[2] = t.bounds.approachSpeed(rise, brakingShare*t.bounds.vertical)
		}
		return aimed
	case follow:
		aimed.guide = t.path.at(time, 1/(t.bounds.agility*accelerationRate))
	default:
		aimed.position, aimed.yaw = t.goal.Position, t.goal.Yaw
		if t.mode == reach && time < t.sidestep.until {
			aimed.position[0], aimed.position[1] = t.sidestep.via[0], t.sidestep.via[1]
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

// write fills one step's parameters.
func (g *guide) write(row []float64, origin spatial.Vec) {
	relative := g.position.Sub(origin)
	copy(row[wantedPosition:], relative[:])
	copy(row[wantedVelocity:], g.velocity[:])
	copy(row[wantedAcceleration:], g.acceleration[:])
	row[wantedHeading+1], row[wantedHeading] = math.Sincos(g.yaw / 2)
	row[wantedYawRate], row[wantedYawAcceleration] = g.yawRate, g.yawAcceleration
}
