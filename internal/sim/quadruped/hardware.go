package quadruped

// Hardware is what differs between robots of the same build.
type Hardware struct {
	Motors      string `param:"sim.motors" oneof:"torque targets" doc:"What the motors follow: command/joint_efforts, or command/joint_targets with a loop of their own at each step of the physics."`
	FootSensors bool   `param:"sim.foot_sensors" doc:"Report the load on each foot, on foot_forces."`
}

// TakesTargets reports whether the motors close a loop of their own.
func (h *Hardware) TakesTargets() bool { return h.Motors == "targets" }

// SensesFeet reports whether the robot has sensors in its feet.
func (h *Hardware) SensesFeet() bool { return h.FootSensors }
