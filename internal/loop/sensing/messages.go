package sensing

// Odometry is nav_msgs/Odometry as it came, unchecked.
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

// Reading is the messages that a robot publishes at one time. Its link says which of them count.
type Reading struct {
	Odometry Odometry
	Joints   JointState
	State    []float64
}

// Stamp sets the time of the messages.
func (r *Reading) Stamp(time float64) { r.Odometry.Stamp, r.Joints.Stamp = time, time }

// CopyFrom makes r equal to other, in r's own memory where that is large enough.
func (r *Reading) CopyFrom(other *Reading) {
	r.Odometry, r.Joints.Stamp = other.Odometry, other.Joints.Stamp
	r.Joints.Names = append(r.Joints.Names[:0], other.Joints.Names...)
	r.Joints.Positions = append(r.Joints.Positions[:0], other.Joints.Positions...)
	r.Joints.Velocities = append(r.Joints.Velocities[:0], other.Joints.Velocities...)
	r.State = append(r.State[:0], other.State...)
}
