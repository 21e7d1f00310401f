// Package msg holds ROS 2 messages as plain structs, with only the fields that the nodes use.
// Package ros matches them to the real types by name, and refuses one that does not fit.
// A service's request is named for the service.
package msg

import "math"

// Message is a struct whose fields are some or all of a ROS type's: ChildFrameID for child_frame_id.
type Message interface {
	// ROSType is the type's full name, such as nav_msgs/msg/Odometry.
	ROSType() string
}

// Time is builtin_interfaces' Time and Duration.
type Time struct {
	Sec     int32
	Nanosec uint32
}

// TimeFromNanoseconds is the inverse of Time.Nanoseconds.
func TimeFromNanoseconds(ns int64) Time {
	sec, rest := ns/1e9, ns%1e9
	if rest < 0 {
		sec, rest = sec-1, rest+1e9
	}
	return Time{int32(sec), uint32(rest)}
}

// TimeFromSeconds is the inverse of Time.Seconds.
func TimeFromSeconds(seconds float64) Time {
	whole := math.Floor(seconds)
	return TimeFromNanoseconds(int64(whole)*1e9 + int64(math.Round((seconds-whole)*1e9)))
}

// Nanoseconds is exact.
func (t Time) Nanoseconds() int64 { return int64(t.Sec)*1e9 + int64(t.Nanosec) }

// Seconds resolves a date of this century to a quarter of a microsecond.
func (t Time) Seconds() float64 { return float64(t.Sec) + float64(t.Nanosec)/1e9 }

// The parts of messages.
type (
	Header struct {
		Stamp   Time
		FrameID string
	}
	// Vector3 is also Point.
	Vector3    struct{ X, Y, Z float64 }
	Quaternion struct{ X, Y, Z, W float64 }
	Pose       struct {
		Position    Vector3
		Orientation Quaternion
	}
	Transform struct {
		Translation Vector3
		Rotation    Quaternion
	}
	TransformStamped struct {
		Header       Header
		ChildFrameID string
		Transform    Transform
	}
	TrajectoryPoint struct {
		Transforms                []Transform
		Velocities, Accelerations []Twist
		TimeFromStart             Time
	}
	KeyValue         struct{ Key, Value string }
	DiagnosticStatus struct {
		Level                     uint8
		Name, Message, HardwareID string
		Values                    []KeyValue
	}
	PointField struct {
		Name     string
		Offset   uint32
		Datatype uint8
	}
	MapMetaData struct {
		Resolution    float32
		Width, Height uint32
		Origin        Pose
	}
	Color  struct{ R, G, B, A float32 }
	Marker struct {
		Header           Header
		NS               string
		ID, Type, Action int32
		Pose             Pose
		Scale            Vector3
		Color            Color
		Lifetime         Time
		Points           []Vector3
	}
)

// Types of Marker.
const (
	MarkerArrow     = 0
	MarkerLineStrip = 4
	MarkerLineList  = 5
	MarkerCubeList  = 6
)

// NewVector3 is the inverse of Vector3.Array.
func NewVector3(v [3]float64) Vector3 { return Vector3{v[0], v[1], v[2]} }

// Array is x, y, z.
func (v Vector3) Array() [3]float64 { return [3]float64{v.X, v.Y, v.Z} }

// NewQuaternion is the inverse of Quaternion.Array.
func NewQuaternion(q [4]float64) Quaternion { return Quaternion{W: q[0], X: q[1], Y: q[2], Z: q[3]} }

// Array has w first.
func (q Quaternion) Array() [4]float64 { return [4]float64{q.W, q.X, q.Y, q.Z} }

// The messages of topics.
type (
	Clock             struct{ Clock Time }
	Float64           struct{ Data float64 }
	Float64MultiArray struct{ Data []float64 }
	Twist             struct{ Linear, Angular Vector3 }
	TwistStamped      struct {
		Header Header
		Twist  Twist
	}
	PoseStamped struct {
		Header Header
		Pose   Pose
	}
	Odometry struct {
		Header       Header
		ChildFrameID string
		Pose         struct{ Pose Pose }
		Twist        struct{ Twist Twist }
	}
	Imu struct {
		Header                              Header
		OrientationCovariance               [9]float64
		AngularVelocity, LinearAcceleration Vector3
	}
	PointCloud2 struct {
		Header             Header
		Height, Width      uint32
		Fields             []PointField
		IsBigendian        bool
		PointStep, RowStep uint32
		Data               []byte
	}
	OccupancyGrid struct {
		Header Header
		Info   MapMetaData
		Data   []int8
	}
	Transforms struct{ Transforms []TransformStamped }
	JointState struct {
		Header             Header
		Name               []string
		Position, Velocity []float64
	}
	Trajectory struct {
		Header Header
		Points []TrajectoryPoint
	}
	Actuators struct {
		Header   Header
		Velocity []float64
	}
	DiagnosticArray struct {
		Header Header
		Status []DiagnosticStatus
	}
	MarkerArray struct{ Markers []Marker }
)

func (Clock) ROSType() string             { return "rosgraph_msgs/msg/Clock" }
func (Float64) ROSType() string           { return "std_msgs/msg/Float64" }
func (Float64MultiArray) ROSType() string { return "std_msgs/msg/Float64MultiArray" }
func (Twist) ROSType() string             { return "geometry_msgs/msg/Twist" }
func (TwistStamped) ROSType() string      { return "geometry_msgs/msg/TwistStamped" }
func (PoseStamped) ROSType() string       { return "geometry_msgs/msg/PoseStamped" }
func (Odometry) ROSType() string          { return "nav_msgs/msg/Odometry" }
func (Imu) ROSType() string               { return "sensor_msgs/msg/Imu" }
func (PointCloud2) ROSType() string       { return "sensor_msgs/msg/PointCloud2" }
func (OccupancyGrid) ROSType() string     { return "nav_msgs/msg/OccupancyGrid" }
func (Transforms) ROSType() string        { return "tf2_msgs/msg/TFMessage" }
func (JointState) ROSType() string        { return "sensor_msgs/msg/JointState" }
func (Trajectory) ROSType() string        { return "trajectory_msgs/msg/MultiDOFJointTrajectory" }
func (Actuators) ROSType() string         { return "actuator_msgs/msg/Actuators" }
func (DiagnosticArray) ROSType() string   { return "diagnostic_msgs/msg/DiagnosticArray" }
func (MarkerArray) ROSType() string       { return "visualization_msgs/msg/MarkerArray" }

// The services of std_srvs, which both answer with an Outcome.
type (
	Trigger struct{}
	SetBool struct{ Data bool }
	Outcome struct {
		Success bool
		Message string
	}
)

func (Trigger) ROSType() string { return "std_srvs/srv/Trigger" }
func (SetBool) ROSType() string { return "std_srvs/srv/SetBool" }
