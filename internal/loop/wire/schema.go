package wire

import (
	"errors"
	"fmt"
	"slices"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/bounds"
)

// Schema is the robot that both nodes must mean, and so the sizes of what they send.
type Schema struct {
	RobotType string
	// ModelName also names any command.output but the robot's own. Rotor speeds and body rates have the same sizes.
	ModelName string
	// Model has every optional field filled in.
	Model *robots.Model
	// ReferenceSize is the length of the Task's reference, and ReportSize that of the Driver's report.
	ReferenceSize, ReportSize int
}

// CheckPolicy returns why a policy is not one for this robot, or nil.
func (s *Schema) CheckPolicy(p *Policy) error {
	problem, law := &s.Model.Problem, &p.Law
	switch {
	case p.Model != s.ModelName:
		return fmt.Errorf("it is for %.40q, and this node is for %q: give both the same robot.type and command.output", p.Model, s.ModelName)
	case law.States != problem.States || law.Inputs != problem.Inputs:
		return fmt.Errorf("it has %d states and %d inputs, and this robot has %d and %d", law.States, law.Inputs, problem.States, problem.Inputs)
	case !slices.Equal(law.Quaternions, problem.Quaternions) || !slices.Equal(law.Angles, problem.Angles):
		return errors.New("its quaternions and angles are not where this robot has them")
	case len(law.Times) > maxPolicyTimes || len(p.StateNames) > law.States:
		return fmt.Errorf("it has %d times and %d state names, and the limits are %d and %d", len(law.Times), len(p.StateNames), maxPolicyTimes, law.States)
	case len(p.Reference) != s.ReferenceSize:
		return fmt.Errorf("its reference has %d values, and this robot's has %d", len(p.Reference), s.ReferenceSize)
	case !bounds.Within(bounds.Largest, p.Stamp, p.Measured, p.Began, p.Span, p.PathTime) || !spatial.Finite(p.Reference...) ||
		!bounds.Within(bounds.Largest, law.Input...) || !bounds.Within(bounds.Largest, law.Setpoint...) || !bounds.Within(bounds.Largest, law.Gain...):
		return errors.New("a value is not finite, or is far too large")
	case !(p.Period > 0 && p.Period <= LongestPeriod && p.Span > 0):
		return fmt.Errorf("its period is %g s and its span %g s: both must be positive, and the period at most %g s", p.Period, p.Span, LongestPeriod)
	}
	return law.Check()
}

// maxPolicyTimes is one more than the longest horizon.
const maxPolicyTimes = 1001

// FitsFeedbackState reports whether a state is sound, and is one of this robot.
func (s *Schema) FitsFeedbackState(state *FeedbackState) bool {
	fits := func(values []float64, size int) bool {
		return (len(values) == 0 || len(values) == size) && spatial.Finite(values...)
	}
	return state.Model == s.ModelName && state.Mode <= LastMode && bounds.Within(bounds.Largest, state.Stamp, state.EnabledFor, state.PathTime) && bounds.Within(bounds.Largest, state.State...) &&
		state.PolicyDelay >= 0 && state.PolicyDelay <= LongestDelay &&
		fits(state.Input, s.Model.Problem.Inputs) && fits(state.State, s.Model.Problem.States) &&
		fits(state.Report, s.ReportSize) && fits(state.Reference, s.ReferenceSize)
}
