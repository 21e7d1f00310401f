package settings

// The loops do not read these settings. They are declared here so that the tool knows every name that the nodes do.

// Realtime is for either node.
type Realtime struct {
	Priority   int   `param:"realtime.priority" min:"0" max:"99" readonly:"true" doc:"SCHED_FIFO priority of the node's threads; 0 leaves them as they are."`
	CPUs       []int `param:"realtime.cpus" min:"0" max:"1023" readonly:"true" doc:"Cores to keep the node on; none means any."`
	LockMemory bool  `param:"realtime.lock_memory" readonly:"true" doc:"Keep the node's memory from being paged out."`
}

// PlannerNode says how the planner is wired to ROS 2.
type PlannerNode struct {
	StampedVelocity bool `param:"command.stamped_velocity" readonly:"true" doc:"cmd_vel is a TwistStamped, not a Twist."`
	MarkerSamples   int  `param:"markers.samples" min:"0" max:"64" doc:"Number of the best samples drawn on the markers topic."`
	Realtime        Realtime
}
