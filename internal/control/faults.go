package control

import (
	"fmt"
	"strings"
)

// fault is something that went wrong. docs/safety.md lists them all.
type fault int

const (
	clockSilent fault = iota
	clockPaused
	clockSlow
	clockStepped
	clockRestarted
	clockOffset
	stampZero
	stampRepeated
	stampOld
	stampFuture

	odometryMissing
	odometryLost
	odometryInvalid
	quaternionInvalid
	quaternionScaled
	odometryImpossible
	odometrySpike
	estimatorJump
	frameChanged
	twistFrame
	twistDisagrees
	jointMissing
	jointInvalid
	stateSize

	policyMissing
	policyLate
	plannerLost
	policyInvalid
	policyUntimely
	policyOutOfOrder
	twoPlanners
	settingsDiffer
	commandInvalid

	feedbackInvalid
	orderRefused
	velocitySilent
	solveFailed
	rolloutsDiverged
	planBlocked
	essCollapsed
	solveOverrun
	slowBackend

	faultCount
)

// faultKinds gives each fault's name, level and text. In the text, %g and %.3g take the numbers given
// to raise in order, and {} stands for the cause given to explain.
var faultKinds = [faultCount]struct {
	name  string
	level Level
	text  string
}{
	clockSilent:    {"clock_silent", Warn, "use_sim_time is true and no /clock has come: publish or bridge /clock, or set use_sim_time to false"},
	clockPaused:    {"clock_paused", Warn, "/clock stands still: waiting for the simulation to go on"},
	clockSlow:      {"clock_slow", OK, "/clock runs at %.2g times real time"},
	clockStepped:   {"clock_stepped", Warn, "the odometry's clock stepped by %.3g s"},
	clockRestarted: {"clock_restarted", Warn, "the odometry's clock went back by %.3g s: starting afresh"},
	clockOffset:    {"clock_offset", OK, "this node's clock is %.3g s ahead of the odometry's stamps, which it follows instead: in simulation, set use_sim_time"},
	stampZero:      {"stamp_zero", Warn, "{} has no usable stamp: taking the time of receipt"},
	stampRepeated:  {"stamp_repeated", Warn, "odometry repeats its stamp: exact copies are dropped"},
	stampOld:       {"stamp_out_of_order", Warn, "dropped a measurement stamped %.3g s before the newest"},
	stampFuture:    {"stamp_future", Warn, "dropped odometry stamped %.3g s after the newest"},

	odometryMissing:    {"measurement_missing", Warn, "waiting for {}: check the topic's name and namespace"},
	odometryLost:       {"measurement_lost", Error, "no usable {} for longer than odometry.timeout, %g s"},
	odometryInvalid:    {"measurement_not_finite", Warn, "dropped {} with a value that is not finite or is far too large"},
	quaternionInvalid:  {"quaternion_zero", Warn, "dropped {} whose quaternion is zero"},
	quaternionScaled:   {"quaternion_not_unit", Warn, "normalised a quaternion of length %.3g"},
	odometryImpossible: {"odometry_impossible", Warn, "dropped odometry at %.3g m/s and %.3g rad/s: if that is real, raise odometry.max_speed or odometry.max_angular_velocity"},
	odometrySpike:      {"odometry_spike", Warn, "dropped odometry that does not follow from the last: if that is real, raise odometry.jump.{}"},
	estimatorJump:      {"estimator_jump", Warn, "the odometry's {} jumped: going on from the new value"},
	frameChanged:       {"odometry_frame", Warn, "odometry came with another frame, {}: check that the topic has one publisher"},
	twistFrame:         {"twist_frame", Warn, "the odometry's twist disagrees with its positions: set odometry.twist_frame to {}"},
	twistDisagrees:     {"twist_disagrees", Warn, "the odometry's twist disagrees with its positions in either frame: check the estimator and its stamps"},
	jointMissing:       {"joint_missing", Error, "joint_states has no position for {}: check robot.joints"},
	jointInvalid:       {"joint_spike", Warn, "dropped joint_states in which {} leaps"},
	stateSize:          {"state_size", Error, "dropped a state of %g values: this robot has %g"},

	policyMissing:    {"policy_missing", Warn, "waiting for a policy: check that the planner runs in this namespace"},
	policyLate:       {"policy_late", Warn, "a policy is overdue: coasting on the last"},
	plannerLost:      {"planner_lost", Error, "no usable policy has come: the robot is in its fallback, or has finished it"},
	policyInvalid:    {"policy_invalid", Error, "dropped a policy: {}"},
	policyUntimely:   {"policy_untimely", Warn, "dropped a policy that is %.3g s old and spans %.3g s: check that both nodes read the same odometry"},
	policyOutOfOrder: {"policy_out_of_order", OK, "dropped a policy that is no newer than the last"},
	twoPlanners:      {"two_planners", Warn, "two planners are running, and only the first is followed: stop one, or give each robot a namespace"},
	settingsDiffer:   {"settings_differ", Warn, "the planner's robot and odometry settings differ from this node's, and have not arrived"},
	commandInvalid:   {"command_not_finite", Error, "{} was not finite, and was not applied"},

	feedbackInvalid:  {"feedback_state_invalid", Warn, "dropped a feedback/state that does not fit this robot"},
	orderRefused:     {"order_refused", Warn, "refused an order: {}"},
	velocitySilent:   {"cmd_vel_silent", OK, "cmd_vel fell silent: stopping"},
	solveFailed:      {"solve_failed", Error, "no policy was sent: {}"},
	rolloutsDiverged: {"rollouts_diverged", Warn, "%g of %g rollouts were not finite and got no weight: lower solver.dt or solver.sigma"},
	planBlocked:      {"plan_blocked", Warn, "every rollout meets an obstacle: following the least costly"},
	essCollapsed:     {"ess_collapsed", Warn, "the effective sample size is %.3g of %g, so the gain is noise: raise solver.temperature, lower solver.sigma, or set solver.shaped"},
	solveOverrun:     {"solve_overrun", Warn, "a solve takes %.3g ms of a budget of %.3g ms: lower rate, or lower solver.samples to %.0f"},
	slowBackend:      {"slow_backend", Warn, "{}"},
}

// sighting is a fault's count, and the facts of its last case. They become text only off the loop.
type sighting struct {
	count   uint64
	at      float64
	numbers [3]float64
	given   int
	cause   string
}

// faultLog records faults without allocating.
type faultLog struct {
	// elapsed is the loop's nodeClock.elapsed.
	elapsed   float64
	sightings [faultCount]sighting
}

// lingering is how long a fault is shown after its last case.
const lingering = 2.0

func (l *faultLog) raise(f fault, numbers ...float64) { l.explain(f, "", numbers...) }

func (l *faultLog) explain(f fault, cause string, numbers ...float64) {
	s := &l.sightings[f]
	s.count++
	s.at, s.cause, s.given = l.elapsed, cause, copy(s.numbers[:], numbers)
}

// hold keeps a lasting fault on show, and counts it once.
func (l *faultLog) hold(f fault, cause string, numbers ...float64) {
	if l.active(f) {
		l.sightings[f].count--
	}
	l.explain(f, cause, numbers...)
}

// clear takes faults off show, and keeps their counts.
func (l *faultLog) clear(faults ...fault) {
	for _, f := range faults {
		l.sightings[f].at = never
	}
}

func (l *faultLog) active(f fault) bool {
	return l.sightings[f].count > 0 && l.elapsed-l.sightings[f].at < lingering
}

func (l *faultLog) text(f fault) string {
	s := &l.sightings[f]
	numbers := make([]any, s.given)
	for i := range numbers {
		numbers[i] = s.numbers[i]
	}
	return strings.Replace(fmt.Sprintf(faultKinds[f].text, numbers...), "{}", s.cause, 1)
}
