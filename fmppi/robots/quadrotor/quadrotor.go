// Package quadrotor is the paper's aerial robot, for any layout of four or more rotors: a rigid body whose
// inputs are its rotor speeds, or a flight controller's throttle and body rates. Importing it registers the robot type "quadrotor".
//
// The state is the paper's thirteen entries, then what the feedback node estimates: the rotors' speeds or
// the throttle and the rate errors in effect, and the unmodelled force and torque as accelerations.
package quadrotor

import (
	"errors"
	"math"
	"slices"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

func init() { robots.Register("quadrotor", func() robots.Robot { return &quadrotor{} }) }

// quadrotor holds the parameters. Their defaults are those of params/quadrotor.yaml.
type quadrotor struct {
	Airframe  airframeSettings
	Cost      weights
	Limits    limits
	Obstacles obstacleSettings
	Landing   landing
	// Output repeats the nodes' own parameter.
	Output string `param:"command.output"`

	MotorLag   bool    `param:"model.motor_lag" doc:"Predict the rotors' lag, robot.rotors.time_constant."`
	Integrator string  `param:"model.integrator" oneof:"euler trapezoid" doc:"How a rollout steps: semi-implicit Euler, or to second order."`
	Stabiliser float64 `param:"model.stabiliser" unit:"rad/s" min:"0" max:"50" doc:"Frequency of a feedback on attitude and velocity inside each rollout, which makes long horizons well conditioned; 0 turns it off."`

	Observer         bool    `param:"observer.enabled" doc:"Filter the odometry through the model, and estimate the unmodelled force and torque."`
	Bandwidth        float64 `param:"observer.bandwidth" unit:"rad/s" min:"0" max:"200" doc:"How fast the estimates of position, velocity and force follow the odometry; 0 derives it from the airframe, the noise and the delay."`
	AngularBandwidth float64 `param:"observer.angular_bandwidth" unit:"rad/s" min:"0" max:"200" doc:"The same for attitude, angular velocity and torque."`
	Learn            bool    `param:"observer.learn" doc:"Learn the drag, the thrust, the inertia, the rotors' lag and the delay in flight, starting from robot.*."`
	Stiffening       float64 `param:"observer.stiffening" min:"1" max:"2.5" doc:"How many times faster than its weights ask the whole loop may become, in wind or on a nimble airframe."`
}

type weights struct {
	Relative bool `param:"solver.relative" doc:"Take the hover speed as the unit of solver.sigma and cost.input."`

	Position        [3]float64 `param:"cost.position" min:"0" max:"1e12" doc:"Weights on the position error, per second."`
	Velocity        [3]float64 `param:"cost.velocity" min:"0" max:"1e12" doc:"Weights on the velocity error, per second."`
	Attitude        [3]float64 `param:"cost.attitude" min:"0" max:"1e12" doc:"Weights on the attitude error, a rotation vector, per second."`
	AngularVelocity [3]float64 `param:"cost.angular_velocity" min:"0" max:"1e12" doc:"Weights on the angular velocity error, per second."`
	Input           float64    `param:"cost.input" min:"0" max:"1e12" doc:"Weight on each rotor speed's distance from the trim, per second."`
	Strain          float64    `param:"cost.strain" min:"0" max:"1e12" doc:"Weight, per second, on how far a rotor speed is more than 0.25 hover speeds from the trim. It keeps plans off the rotors' limits."`
	FadeTime        float64    `param:"cost.fade_time" unit:"s" min:"0" max:"3600" doc:"Time along the plan at which the running weights on x and y have faded to half; 0 keeps them. Fading lets a long horizon look for a way without making the gain noisy."`
	Tilt            float64    `param:"cost.tilt" min:"0" max:"1e12" doc:"Weight on the tilt beyond limits.tilt, per second."`
	Collision       float64    `param:"cost.collision" min:"0" max:"1e12" doc:"Indicator cost, per second, of being within obstacles.margin of an obstacle; doubled on contact."`
	Barrier         float64    `param:"cost.barrier" min:"0" max:"1e12" doc:"Weight on the squared depth into obstacles.barrier, per second. Unlike the indicator, it shapes the gain."`

	FinalPosition        [3]float64 `param:"cost.terminal.position" min:"0" max:"1e12" doc:"Weights on the position error at the end of the horizon."`
	FinalVelocity        [3]float64 `param:"cost.terminal.velocity" min:"0" max:"1e12" doc:"Weights on the velocity error there."`
	FinalAttitude        [3]float64 `param:"cost.terminal.attitude" min:"0" max:"1e12" doc:"Weights on the attitude error there."`
	FinalAngularVelocity [3]float64 `param:"cost.terminal.angular_velocity" min:"0" max:"1e12" doc:"Weights on the angular velocity error there."`
	Progress             float64    `param:"cost.terminal.progress" min:"0" max:"1e12" doc:"Weight on ending the horizon more than 0.3 m behind the reference, while an obstacle is in its way. It makes a detour pay, and the weights on the position then give way to it; 0 keeps them."`
}

type limits struct {
	Enabled       bool    `param:"limits.enabled" doc:"Lead the robot to a goal by a reference that keeps to the limits. Otherwise the goal itself is the reference."`
	Speed         float64 `param:"limits.speed" unit:"m/s" min:"0.01" max:"50" doc:"Top speed of the reference."`
	ClimbRate     float64 `param:"limits.climb_rate" unit:"m/s" min:"0.01" max:"50" doc:"Its top speed up or down."`
	Acceleration  float64 `param:"limits.acceleration" unit:"m/s²" min:"0.05" max:"50" doc:"Its top acceleration. The tilt limit and the rotors may lower that."`
	Tilt          float64 `param:"limits.tilt" unit:"rad" min:"0.05" max:"1.4" doc:"Greatest tilt from level."`
	YawRate       float64 `param:"limits.yaw_rate" unit:"rad/s" min:"0.01" max:"20" doc:"Top rate of turn."`
	AttitudeFirst bool    `param:"limits.attitude_first" doc:"When rotors saturate, give up heading, then height, before roll and pitch. Otherwise clip each rotor."`
}

type landing struct {
	GroundHeight  float64 `param:"landing.ground_height" unit:"m" min:"-1e7" max:"1e7" doc:"Height of the ground in the odometry's frame. Unless it is below -0.3 m, a goal or a trajectory with z = 0 keeps the robot's height. Take-off and landing find the ground by themselves."`
	Idle          float64 `param:"landing.idle" min:"0" max:"0.6" doc:"Rotor speed on the ground, and the least in flight, as a share of the hover speed. With a flight controller, it is the least throttle in flight as a share of the hover throttle."`
	Speed         float64 `param:"landing.speed" unit:"m/s" min:"0.1" max:"3" doc:"Speed of descent when landing."`
	TakeOffHeight float64 `param:"landing.take_off_height" unit:"m" min:"0.1" max:"100" doc:"How far the take_off service climbs."`
	HoldTime      float64 `param:"safety.hold_time" unit:"s" min:"0" max:"3600" doc:"How long the robot holds its position without a planner before it lands."`
	BlindTime     float64 `param:"safety.blind_time" unit:"s" min:"0" max:"60" doc:"How long a robot that has lost its measurements, and has no IMU, holds a level trim just under the thrust of a hover. The safe command follows."`
}

// Where the parts of the state start. The force and the torque follow the rotors.
const (
	position        = 0
	velocity        = 3
	attitude        = 6
	angularVelocity = 10
	rotorSpeeds     = 13
)

// robot is a quadrotor whose parameters have been checked, with what follows from them.
type robot struct {
	quadrotor
	*airframe
	drive     drive
	obstacles []robots.Obstacle
}

func (r *robot) force() int  { return rotorSpeeds + r.inputs }
func (r *robot) torque() int { return r.force() + 3 }
func (r *robot) states() int { return r.torque() + 3 }

func (q *quadrotor) checked() (*robot, error) {
	r := &robot{quadrotor: *q}
	var frameErr, obstacleErr error
	if q.takesRates() {
		r.drive = rateDrive{r}
		r.airframe, frameErr = q.rateAirframe()
	} else {
		r.drive = rotorDrive{r}
		r.airframe, frameErr = q.Airframe.airframe(q.Landing.Idle)
	}
	r.obstacles, obstacleErr = q.Obstacles.List()
	if err := errors.Join(frameErr, obstacleErr); err != nil {
		return nil, err
	}
	return r, nil
}

// oldestMeasurement is where the flights of docs/sensors.md begin to fail, s.
const oldestMeasurement = 0.11

// Model implements robots.Robot.
func (q *quadrotor) Model() (*robots.Model, error) {
	r, err := q.checked()
	if err != nil {
		return nil, err
	}
	rest, declared := make([]float64, r.states()), r.declared()
	rest[attitude] = 1
	r.drive.hover(&declared, rest[rotorSpeeds:r.force()])
	names := slices.Concat([]string{"x", "y", "z", "vx", "vy", "vz", "qw", "qx", "qy", "qz", "wx", "wy", "wz"},
		make([]string, r.inputs), []string{"force_x", "force_y", "force_z", "torque_x", "torque_y", "torque_z"})
	model := &robots.Model{
		Problem: r.problem(), StateNames: names, Estimated: r.states() - rotorSpeeds, Continuous: r.Observer, Rest: rest, AimAtRest: r.aimAtRest,
		Measure: r.measure, NewTask: r.newTask, NewDriver: r.newDriver,
		OldestMeasurement: oldestMeasurement, Limits: r.pathLimits(), Sight: r.sight(), Warnings: r.warnings,
	}
	r.drive.describe(model)
	return model, nil
}

// body is the paper's state: of the centre of mass, with the spin in the body frame.
type body struct {
	position, velocity spatial.Vec
	attitude           spatial.Quat
	spin               spatial.Vec
}

func bodyOf(state []float64) body {
	return body{spatial.Vec(state[position:]), spatial.Vec(state[velocity:]), spatial.Quat(state[attitude:]), spatial.Vec(state[angularVelocity:])}
}

func (b *body) write(state []float64) {
	copy(state[position:], b.position[:])
	copy(state[velocity:], b.velocity[:])
	copy(state[attitude:], b.attitude[:])
	copy(state[angularVelocity:], b.spin[:])
}

// heading is the turn about the vertical that is left without the tilt. Unlike Euler's yaw, it does not depend on the tilt.
func (b *body) heading() float64 {
	return spatial.WrapAngle(2 * math.Atan2(b.attitude[3], b.attitude[0]))
}

func (r *robot) measure(state []float64, m *robots.Measurement) {
	b := body{attitude: m.Attitude, spin: m.AngularVelocity}
	b.position = b.attitude.Rotate(r.Airframe.CenterOfMass).Add(m.Position)
	b.velocity = b.attitude.Rotate(b.spin.Cross(r.Airframe.CenterOfMass)).Add(m.Velocity)
	b.write(state)
}
