package msg

// The messages of package fmppi, which msgs/msg describes.
type (
	Policy struct {
		Header                       Header
		Model                        string
		States, Inputs               uint32
		StateNames                   []string
		Quaternions, Angles          []uint32
		Times, Input, Setpoint, Gain []float64
		Hold, Period, Span           float64
		Reference                    []float64
		Measured, Began              Time
		Planner, Sequence            uint64
		Revision, SharedRevision     uint64
		Informed                     bool
		Epoch                        uint64
		PathTime                     float64
	}
	FeedbackState struct {
		Header                          Header
		Model                           string
		Mode                            uint8
		AtRest                          bool
		Measured                        Time
		Period                          float64
		Input, State, Report, Reference []float64
		Planner, Sequence               uint64
		PolicyTime, PolicyDelay         float64
		Epoch                           uint64
		EnabledFor, PathTime            float64
		Memory, PathPart                uint64
		Estimated                       bool
		EstimateStamp                   Time
		ChildFrameID                    string
		Pose                            Pose
		Twist                           Twist
		Unfit                           string
		UnfitFound, UnfitNeeded         float64
		Hindrance                       string
	}
	GroundReactionForces struct {
		Header  Header
		Forces  []Vector3
		Contact []bool
	}
	JointTargets struct {
		Header                             Header
		Names                              []string
		Position, Velocity, Kp, Kd, Torque []float64
	}
	Obstacle struct {
		Position, Extent Vector3
		Radius           float64
	}
	Obstacles struct {
		Header    Header
		Obstacles []Obstacle
	}
	SharedParameters struct {
		Planner uint64
		Values  string
	}
	Status struct {
		Header      Header
		State       string
		Goal        Pose
		GoalReached bool
		Refusals    uint32
		LastRefusal string
	}
	PlannerMemory struct {
		Planner, Serial, Epoch uint64
		Status                 Status
		Tuned                  string
		Velocity               Twist
		InWorld                bool
		Until                  Time
		Barred                 uint8
		Following              bool
	}
	PathPart struct {
		Planner, Serial uint64
		Index           uint32
		Origin          float64
		Points          []float64
	}
)

func (Policy) ROSType() string               { return "fmppi/msg/Policy" }
func (FeedbackState) ROSType() string        { return "fmppi/msg/FeedbackState" }
func (GroundReactionForces) ROSType() string { return "fmppi/msg/GroundReactionForces" }
func (JointTargets) ROSType() string         { return "fmppi/msg/JointTargets" }
func (Obstacles) ROSType() string            { return "fmppi/msg/Obstacles" }
func (SharedParameters) ROSType() string     { return "fmppi/msg/SharedParameters" }
func (Status) ROSType() string               { return "fmppi/msg/Status" }
func (PlannerMemory) ROSType() string        { return "fmppi/msg/PlannerMemory" }
func (PathPart) ROSType() string             { return "fmppi/msg/PathPart" }
