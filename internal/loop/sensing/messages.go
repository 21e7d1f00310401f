package sensing

// Odometry is nav_msgs/Odometry as it came, unchecked. Of a geometry_msgs/PoseStamped, the child frame and the twist are empty.
type Odometry struct {
	Stamp             float64
	Frame, ChildFrame string
	Position          [3]float64
	Orientation       [4]float64 // w first
	// Linear and Angular are the twist, in the frame that odometry.twist_frame names.
	Linear, Angular [3]float64
}

// JointState is sensor_msgs/JointState as it came. Velocities may be empty.
type JointState struct {
	Stamp                 float64
	Names                 []string
	Positions, Velocities []float64
}

// Imu is sensor_msgs/Imu as it came. Its orientation is not used.
type Imu struct {
	Stamp float64
	Frame string
	// Force is the specific force, and Rate the angular velocity.
	Force, Rate [3]float64
}

// Reading is the messages that a robot publishes at one time. Its link and state.source say which of them count.
type Reading struct {
	Odometry Odometry
	Imu      Imu
	Joints   JointState
	State    []float64
	// FootForces is empty for a robot with no sensors in its feet.
	FootForces []float64
	// NoOdometry and HasImu say which of those two are published at this time, as they have rates of their own.
	NoOdometry, HasImu bool
}

// CopyFrom makes r equal to other, in r's own memory where that is large enough.
func (r *Reading) CopyFrom(other *Reading) {
	r.Odometry, r.Imu, r.NoOdometry, r.HasImu, r.Joints.Stamp = other.Odometry, other.Imu, other.NoOdometry, other.HasImu, other.Joints.Stamp
	r.Joints.Names = append(r.Joints.Names[:0], other.Joints.Names...)
	r.Joints.Positions = append(r.Joints.Positions[:0], other.Joints.Positions...)
	r.Joints.Velocities = append(r.Joints.Velocities[:0], other.Joints.Velocities...)
	r.State = append(r.State[:0], other.State...)
	r.FootForces = append(r.FootForces[:0], other.FootForces...)
}
