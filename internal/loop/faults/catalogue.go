// Package faults is the catalogue of what can go wrong in a loop, and a log of it that does not allocate.
package faults

// Level is that of diagnostic_msgs/DiagnosticStatus.
type Level uint8

// The levels, from good to bad.
const (
	OK Level = iota
	Warn
	Error
)

// Fault is something that went wrong. docs/safety.md lists them all.
type Fault int

// The faults, by where they arise: clocks, measurements, the checks before flight, the feedback loop, and the planner.
const (
	ClockSilent Fault = iota
	ClockPaused
	ClockSlow
	ClockStepped
	ClockRestarted
	ClockOffset
	StampZero
	StampRepeated
	StampOld
	StampFuture

	OdometryMissing
	OdometryLost
	OdometryInvalid
	QuaternionInvalid
	QuaternionScaled
	OdometryImpossible
	OdometrySpike
	EstimatorJump
	FrameChanged
	TwistFrame
	TwistDisagrees
	TwistEmpty
	PoseOutlier
	ImuLost
	ImuClock
	JointMissing
	JointInvalid
	FootForcesSize
	StateSize

	OdometryPlanar
	FrameNED
	GravityReversed
	GravitySize
	GravityTilted
	ImuDisagrees
	MeasurementSlow
	MeasurementLate
	LatencyHidden

	PolicyMissing
	PolicyLate
	PlannerLost
	PolicyInvalid
	PolicyUntimely
	PolicyOutOfOrder
	TwoPlanners
	SettingsDiffer
	CommandInvalid
	LimitBinds
	FigureWrong
	Oscillation
	RotorLost
	StandingBy
	RobotStopped
	RestNeeded

	FeedbackInvalid
	OrderRefused
	VelocitySilent
	TrajectoryLate
	TrajectoryVelocities
	CloudRefused
	CloudClock
	CloudStopped
	GridRefused
	SolveFailed
	RolloutsDiverged
	PlanBlocked
	EssCollapsed
	SolveOverrun
	SlowBackend

	// Count is the number of faults.
	Count
)

// catalogue gives each fault's name, level and text. In the text, %g and %.3g take the numbers given
// to Raise in order, and {} stands for the cause given to RaiseWithCause.
var catalogue = [Count]struct {
	name  string
	level Level
	text  string
}{
	ClockSilent:    {"clock_silent", Warn, "use_sim_time is true and no /clock has come: publish or bridge /clock, or set use_sim_time to false"},
	ClockPaused:    {"clock_paused", Warn, "/clock stands still: waiting for the simulation to go on"},
	ClockSlow:      {"clock_slow", OK, "/clock runs at %.2g times real time"},
	ClockStepped:   {"clock_stepped", Warn, "the odometry's clock stepped by %.3g s"},
	ClockRestarted: {"clock_restarted", Warn, "the odometry's clock went back by %.3g s: starting afresh"},
	ClockOffset:    {"clock_offset", OK, "this node's clock is %.3g s ahead of the odometry's stamps, which it follows instead: in simulation, set use_sim_time"},
	StampZero:      {"stamp_zero", Warn, "{} has no usable stamp: taking the time of receipt"},
	StampRepeated:  {"stamp_repeated", Warn, "odometry repeats its stamp: exact copies are dropped"},
	StampOld:       {"stamp_out_of_order", Warn, "dropped a measurement stamped %.3g s before the newest"},
	StampFuture:    {"stamp_future", Warn, "dropped odometry stamped %.3g s after the newest"},

	OdometryMissing:    {"measurement_missing", Warn, "waiting for {}: check the topic's name and namespace"},
	OdometryLost:       {"measurement_lost", Error, "no usable {} for %.2g s or more, which is too long to wait: see odometry.timeout"},
	OdometryInvalid:    {"measurement_not_finite", Warn, "dropped {} with a value that is not finite or is far too large"},
	QuaternionInvalid:  {"quaternion_zero", Warn, "dropped {} whose quaternion is zero"},
	QuaternionScaled:   {"quaternion_not_unit", Warn, "normalised a quaternion of length %.3g"},
	OdometryImpossible: {"odometry_impossible", Warn, "dropped odometry at %.3g m/s and %.3g rad/s: if that is real, raise odometry.max_speed or odometry.max_angular_velocity"},
	OdometrySpike:      {"odometry_spike", Warn, "dropped odometry that does not follow from the last: if that is real, raise odometry.jump.{}"},
	EstimatorJump:      {"estimator_jump", Warn, "the odometry's {} jumped: going on from the new value"},
	FrameChanged:       {"odometry_frame", Warn, "odometry came with another frame, \"{}\": check that the topic has one publisher"},
	TwistFrame:         {"twist_frame", Warn, "the odometry's twist disagrees with its positions, and is estimated from them: set odometry.twist_frame to {}"},
	TwistDisagrees:     {"twist_disagrees", Warn, "the {} part of the odometry's twist disagrees with its poses, and is estimated from them: check the estimator, its units and its stamps"},
	TwistEmpty:         {"twist_empty", Warn, "the odometry leaves its {} twist empty, in whole or in part, so that is estimated from the poses"},
	PoseOutlier:        {"pose_outlier", Warn, "dropped a pose that is far from the estimate"},
	ImuLost:            {"imu_lost", Warn, "imu is silent, or slower than 40 Hz: going on without it"},
	ImuClock:           {"imu_clock", Warn, "imu is not stamped on the clock of the other measurements: taking the time of receipt"},
	JointMissing:       {"joint_missing", Error, "joint_states has no position for {}: check robot.joints"},
	JointInvalid:       {"joint_spike", Warn, "dropped joint_states in which {} leaps"},
	FootForcesSize:     {"foot_forces_size", Warn, "dropped foot_forces of %g values: this robot has %g feet"},
	StateSize:          {"state_size", Error, "dropped a state of %g values: this robot has %g"},

	OdometryPlanar:  {"odometry_planar", Warn, "the odometry is planar, as its height or its roll and pitch never change: make it 3D, in Gazebo with <dimensions>3</dimensions>, in robot_localization with two_d_mode: false"},
	FrameNED:        {"frame_ned", Warn, "by its name the odometry's frame is NED, where gravity points along +z: give fmppi a frame whose z points up, such as ENU"},
	GravityReversed: {"gravity_reversed", Warn, "gravity points the wrong way, as in NED: at rest imu reads %.3g m/s² along the world's z, not +9.81. Use a world whose z points up, give a z-down IMU an imu.mount.rpy of [3.1416, 0, 0], or set imu.enabled to false"},
	GravitySize:     {"gravity_size", Warn, "at rest imu reads %.3g m/s², not 9.81: publish it in m/s² with gravity left in, or set imu.enabled to false"},
	GravityTilted:   {"gravity_tilted", Warn, "imu and the poses disagree by %.2g rad on where gravity points: correct imu.mount.rpy or odometry.mount.rpy, or set imu.enabled to false"},
	ImuDisagrees:    {"imu_disagrees", Warn, "imu has disagreed with the poses in motion, and is ignored: correct imu.mount.rpy, its units or its stamps, or set imu.enabled to false"},
	MeasurementSlow: {"measurement_slow", Warn, "measurements come at %.3g Hz, and with their latency this robot needs %.3g Hz: publish them faster, or add an IMU if there is none"},
	MeasurementLate: {"measurement_late", Warn, "measurements come %.3g s after their stamps, and at their rate this robot stands %.3g s: cut their latency, synchronise the clocks, or add an IMU if there is none"},
	LatencyHidden:   {"latency_not_compensated", Warn, "measurements come %.3g s after their stamps, and a latency over %.3g s is not compensated: raise odometry.max_latency, or if the clocks differ, synchronise them or set it to 0"},

	PolicyMissing:    {"policy_missing", Warn, "waiting for a policy: check that the planner runs in this namespace"},
	PolicyLate:       {"policy_late", Warn, "a policy is overdue: coasting on the last"},
	PlannerLost:      {"planner_lost", Error, "no usable policy has come: the robot is in its fallback, or has finished it"},
	PolicyInvalid:    {"policy_invalid", Error, "dropped a policy: {}"},
	PolicyUntimely:   {"policy_untimely", Warn, "dropped a policy that is %.3g s old and spans %.3g s: check that both nodes read the same odometry"},
	PolicyOutOfOrder: {"policy_out_of_order", OK, "dropped a policy that is no newer than the last"},
	TwoPlanners:      {"two_planners", Warn, "two planners are running, and only the first is followed: stop one, or give each robot a namespace"},
	SettingsDiffer:   {"settings_differ", Warn, "the planner's robot and odometry settings differ from this node's, and have not arrived"},
	CommandInvalid:   {"command_not_finite", Error, "{} was not finite, and was not applied"},
	LimitBinds:       {"limit_binds", OK, "{} holds the robot back"},
	FigureWrong:      {"figure_wrong", Warn, "{} looks wrong: in flight it seems to be %.3g, and is set to %.3g. Correct it, or record a flight for fmppi identify"},
	Oscillation:      {"oscillation", Warn, "the robot has rocked at %.2g Hz, and has backed off to %.0f percent of its bandwidth: check {}"},
	RotorLost:        {"rotor_lost", Error, "rotor %g, counting from 0, gives no thrust: {}"},
	StandingBy:       {"standing_by", OK, "standing by: {}"},
	RobotStopped:     {"robot_stopped", Error, "disabled: {}"},
	RestNeeded:       {"rest_needed", Warn, "bringing the robot to rest: {}"},

	FeedbackInvalid:      {"feedback_state_invalid", Warn, "dropped a feedback/state that does not fit this robot"},
	OrderRefused:         {"order_refused", Warn, "refused an order: {}"},
	VelocitySilent:       {"cmd_vel_silent", OK, "cmd_vel fell silent: stopping"},
	TrajectoryLate:       {"trajectory_late", Warn, "following the trajectory %.2g s late: it is too fast for the limit that limit_binds names, or was out of reach at its time"},
	TrajectoryVelocities: {"trajectory_velocities", Warn, "the trajectory's velocities disagree with its positions, and are ignored: give them in the odometry's frame, or leave them out"},
	CloudRefused:         {"cloud_refused", Warn, "refused a cloud on obstacles/cloud: {}"},
	CloudClock:           {"cloud_clock", Warn, "the clouds in frame \"{}\" are not stamped on the odometry's clock: taking the time of receipt, which misplaces them while the robot moves"},
	CloudStopped:         {"cloud_stopped", Warn, "the clouds in frame \"{}\" have stopped: the robot goes on, and avoids only what it has seen"},
	GridRefused:          {"grid_refused", Warn, "refused a grid on obstacles/grid: {}"},
	SolveFailed:          {"solve_failed", Error, "no policy was sent: {}"},
	RolloutsDiverged:     {"rollouts_diverged", Warn, "%g of %g rollouts were not finite and got no weight: lower solver.dt or solver.sigma"},
	PlanBlocked:          {"plan_blocked", Warn, "every rollout meets an obstacle: following the least costly"},
	EssCollapsed:         {"ess_collapsed", Warn, "the effective sample size is %.3g of %g, so the gain is noise: raise solver.temperature, lower solver.sigma, or set solver.shaped"},
	SolveOverrun:         {"solve_overrun", Warn, "a solve takes %.3g ms of a budget of %.3g ms: lower rate, or lower solver.samples to %.0f"},
	SlowBackend:          {"slow_backend", Warn, "{}"},
}

// Name is how the diagnostics and the manual call the fault.
func (f Fault) Name() string { return catalogue[f].name }

// Named is the inverse of Name.
func Named(name string) (Fault, bool) {
	for f := range Count {
		if f.Name() == name {
			return f, true
		}
	}
	return 0, false
}
