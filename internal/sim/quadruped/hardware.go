package quadruped

// Hardware is what differs between robots of the same build.
type Hardware struct {
	Motors string `param:"sim.motors" oneof:"torque targets" doc:"What the motors follow: command/joint_efforts, or command/joint_targets with a loop of their own at each step of the physics."`
}

// TakesTargets reports whether the motors close a loop of their own.
func (h *Hardware) TakesTargets() bool { return h.Motors == "targets" }
