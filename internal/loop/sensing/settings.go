package sensing

import "github.com/fmppi/fmppi/fmppi/spatial"

// The values of state.source.
const FromOdometry, FromPose, FromLegs = "odometry", "pose", "legs"

// Settings say how both loops read measurements. The planner owns them.
type Settings struct {
	Source     string `param:"state.source" oneof:"odometry pose legs" readonly:"true" doc:"What the body's motion comes from: odometry or poses, each with an IMU if there is one, or an IMU and the legs."`
	BodyFrame  string `param:"state.body_frame" readonly:"true" doc:"The body's frame in TF, which the robot's figures and its goals refer to."`
	ImuEnabled bool   `param:"imu.enabled" readonly:"true" doc:"Use the imu topic if it has messages."`
	Mounts

	TwistFrame string  `param:"odometry.twist_frame" oneof:"child world mixed" doc:"Frame of the odometry's twist. With mixed, the linear part is in the world frame and the angular part in the child frame."`
	Delay      float64 `param:"odometry.delay" unit:"s" min:"0" max:"0.2" doc:"Lag of the sensor that its stamps do not show."`
	MaxLatency float64 `param:"odometry.max_latency" unit:"s" min:"0" max:"1" doc:"Stamps that keep further than this from the node's clock are taken to be on a clock of their own."`
	Timeout    float64 `param:"odometry.timeout" unit:"s" min:"0.02" max:"60" doc:"After this long without a usable measurement, the feedback node does what safety.on_measurement_loss says."`

	MaxSpeed           float64 `param:"odometry.max_speed" unit:"m/s" above:"0" max:"10000" doc:"Odometry that is faster is dropped as impossible."`
	MaxAngularVelocity float64 `param:"odometry.max_angular_velocity" unit:"rad/s" above:"0" max:"10000" doc:"Odometry that turns faster is dropped as impossible."`

	PositionJump        float64 `param:"odometry.jump.position" unit:"m" above:"0" doc:"A larger step in position is a spike, or a reset of the estimator if it lasts."`
	AttitudeJump        float64 `param:"odometry.jump.attitude" unit:"rad" above:"0" doc:"The same for attitude."`
	VelocityJump        float64 `param:"odometry.jump.velocity" unit:"m/s" above:"0" doc:"A larger step in velocity is believed only when the next sample agrees."`
	AngularVelocityJump float64 `param:"odometry.jump.angular_velocity" unit:"rad/s" above:"0" doc:"The same for angular velocity."`
}

// Mounts are where the sensors sit on the body. One that is all zero is looked up in /tf_static.
type Mounts struct {
	OdometryPosition spatial.Vec `param:"odometry.mount.position" unit:"m" min:"-100" max:"100" doc:"Place on the body of the frame that odometry or pose describes. With this and the next at zero, /tf_static may give them."`
	OdometryRPY      spatial.Vec `param:"odometry.mount.rpy" unit:"rad" min:"-7" max:"7" doc:"Roll, pitch and yaw of that frame on the body, as in URDF."`
	ImuPosition      spatial.Vec `param:"imu.mount.position" unit:"m" min:"-100" max:"100" doc:"The same for the IMU's place."`
	ImuRPY           spatial.Vec `param:"imu.mount.rpy" unit:"rad" min:"-7" max:"7" doc:"The same for the IMU's roll, pitch and yaw."`
}

// DefaultSettings hold where no file gives a value.
func DefaultSettings() Settings {
	return Settings{
		Source: FromOdometry, BodyFrame: "base_link", ImuEnabled: true,
		TwistFrame: "child", MaxLatency: 0.05, Timeout: 0.5, MaxSpeed: 100, MaxAngularVelocity: 70,
		PositionJump: 0.5, AttitudeJump: 0.5, VelocityJump: 2, AngularVelocityJump: 10,
	}
}
