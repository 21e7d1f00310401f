package msg

// The messages of mavros_msgs.
type (
	AttitudeTarget struct {
		Header      Header
		TypeMask    uint8
		Orientation Quaternion
		BodyRate    Vector3
		Thrust      float32
	}
	AutopilotState struct {
		Header                   Header
		Connected, Armed, Guided bool
		Mode                     string
		SystemStatus             uint8
	}
	ExtendedState struct {
		Header      Header
		LandedState uint8
	}
)

func (AttitudeTarget) ROSType() string { return "mavros_msgs/msg/AttitudeTarget" }
func (AutopilotState) ROSType() string { return "mavros_msgs/msg/State" }
func (ExtendedState) ROSType() string  { return "mavros_msgs/msg/ExtendedState" }

// IgnoreAttitude is the AttitudeTarget.TypeMask that leaves the rates and the thrust.
const IgnoreAttitude = 128

// Values of AutopilotState.SystemStatus, which is MAVLink's MAV_STATE.
const SystemStandby, SystemActive = 3, 4

// Values of ExtendedState.LandedState. Those beyond are for taking off and landing.
const LandedUnknown, OnGround, InAir = 0, 1, 2

// The services of mavros_msgs, and their responses.
type (
	CommandBool struct{ Value bool }
	CommandAck  struct {
		Success bool
		Result  uint8
	}
	SetMode  struct{ CustomMode string }
	ModeSent struct{ ModeSent bool }
)

func (CommandBool) ROSType() string { return "mavros_msgs/srv/CommandBool" }
func (SetMode) ROSType() string     { return "mavros_msgs/srv/SetMode" }
