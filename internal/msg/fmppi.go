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
	}
	GroundReactionForces struct {
		Header  Header
		Forces  []Vector3
		Contact []bool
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
)

func (Policy) ROSType() string               { return "fmppi/msg/Policy" }
func (FeedbackState) ROSType() string        { return "fmppi/msg/FeedbackState" }
func (GroundReactionForces) ROSType() string { return "fmppi/msg/GroundReactionForces" }
func (Obstacles) ROSType() string            { return "fmppi/msg/Obstacles" }
func (SharedParameters) ROSType() string     { return "fmppi/msg/SharedParameters" }
