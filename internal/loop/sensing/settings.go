package sensing

// Settings say how both loops read measurements. The planner owns them.
type Settings struct {
	TwistFrame string  `param:"odometry.twist_frame" oneof:"child world mixed" doc:"Frame of the odometry's twist. With mixed, the linear part is in the world frame and the angular part in the child frame."`
	Delay      float64 `param:"odometry.delay" unit:"s" min:"0" max:"0.2" doc:"Lag of the sensor that its stamps do not show."`
	MaxLatency float64 `param:"odometry.max_latency" unit:"s" min:"0" max:"1" doc:"Stamps that keep further than this from the node's clock are taken to be on a clock of their own."`
	Timeout    float64 `param:"odometry.timeout" unit:"s" min:"0.02" max:"60" doc:"After this long without a usable measurement, the feedback node sends the safe command."`

	MaxSpeed           float64 `param:"odometry.max_speed" unit:"m/s" above:"0" max:"10000" doc:"Odometry that is faster is dropped as impossible."`
	MaxAngularVelocity float64 `param:"odometry.max_angular_velocity" unit:"rad/s" above:"0" max:"10000" doc:"Odometry that turns faster is dropped as impossible."`

	PositionJump        float64 `param:"odometry.jump.position" unit:"m" above:"0" doc:"A larger step in position is a spike, or a reset of the estimator if it lasts."`
	AttitudeJump        float64 `param:"odometry.jump.attitude" unit:"rad" above:"0" doc:"The same for attitude."`
	VelocityJump        float64 `param:"odometry.jump.velocity" unit:"m/s" above:"0" doc:"A larger step in velocity is believed only when the next sample agrees."`
	AngularVelocityJump float64 `param:"odometry.jump.angular_velocity" unit:"rad/s" above:"0" doc:"The same for angular velocity."`
}

// DefaultSettings hold where no file gives a value.
func DefaultSettings() Settings {
	return Settings{
		TwistFrame: "child", MaxLatency: 0.05, Timeout: 0.5, MaxSpeed: 100, MaxAngularVelocity: 70,
		PositionJump: 0.5, AttitudeJump: 0.5, VelocityJump: 2, AngularVelocityJump: 10,
	}
}
