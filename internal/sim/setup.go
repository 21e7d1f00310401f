package sim

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/fmppi/fmppi/internal/config"
	"github.com/fmppi/fmppi/internal/loop/settings"
)

// Setup is the sources of parameters for all three nodes. Its methods return changed copies, and leave any
// fault in the sources for Load to report.
type Setup struct {
	// Robot is robot.type, unless a source gives that.
	Robot string
	// Namespace is the nodes', for matching the sections of files.
	Namespace string

	input *config.Input
	err   error
}

// NewSetup returns the recommended settings of a robot, changed by assignments as in With.
func NewSetup(robot string, assignments ...string) Setup {
	return Setup{Robot: robot}.With(assignments...)
}

// With adds assignments of the form name=value, which reach every node that has the name. The exception is
// rate, which is the planner's. A name that starts with "feedback." or "planner." is for that node alone.
func (s Setup) With(assignments ...string) Setup {
	for _, text := range assignments {
		s = s.WithSource(config.SharedAssignment(address(text)))
	}
	return s
}

// address rewrites an assignment for one node in the form that ROS 2 has for that.
func address(assignment string) string {
	name, _, _ := strings.Cut(assignment, "=")
	switch name = strings.Trim(name, " :"); {
	case name == "rate":
		return "planner:" + strings.TrimSpace(assignment)
	case strings.HasPrefix(name, "planner."), strings.HasPrefix(name, "feedback."):
		return strings.Replace(assignment, ".", ":", 1)
	}
	return assignment
}

// WithFile adds one of the built-in files of params/, such as "paper/quadrotor.yaml".
func (s Setup) WithFile(builtin string) Setup { return s.WithSource(config.Builtin(builtin)) }

// WithSource adds any source.
func (s Setup) WithSource(source config.Source) Setup {
	later, err := config.Read(source)
	s.input, s.err = s.input.Then(later), cmp.Or(s.err, err)
	return s
}

// WithDefaults adds assignments that all the other sources override.
func (s Setup) WithDefaults(assignments ...string) Setup { return s.over(Setup{}.With(assignments...)) }

// WithDefaultFile adds a built-in file that all the other sources override.
func (s Setup) WithDefaultFile(builtin string) Setup { return s.over(Setup{}.WithFile(builtin)) }

func (s Setup) over(defaults Setup) Setup {
	s.input, s.err = defaults.input.Then(s.input), cmp.Or(s.err, defaults.err)
	return s
}

// RobotType returns the planner's robot.type.
func (s Setup) RobotType() (string, error) {
	return s.input.RobotType(s.node("planner", s.Robot))
}

// Configs are the parameters of the three nodes.
type Configs struct {
	Planner, Feedback *settings.Config
	Sim               *Config
}

// Load resolves and validates the parameters as the nodes do.
func (s Setup) Load() (*Configs, error) {
	if s.err != nil {
		return nil, s.err
	}
	planner, err := settings.Load(s.input, s.node("planner", s.Robot))
	if err != nil {
		return nil, err
	}
	feedback, err := settings.Load(s.input, s.node("feedback", planner.RobotType))
	if err != nil {
		return nil, err
	}
	plant, err := Load(s.input, s.node("sim", planner.RobotType))
	if err != nil {
		return nil, err
	}
	if feedback.RobotType != planner.RobotType || plant.RobotType != planner.RobotType {
		return nil, fmt.Errorf("robot.type is %s for the planner, %s for the feedback node and %s for the sim node: set it once, under /**",
			planner.RobotType, feedback.RobotType, plant.RobotType)
	}
	if feedback, err = s.follow(feedback, planner); err != nil {
		return nil, err
	}
	return &Configs{planner, feedback, plant}, nil
}

// follow gives the feedback node what the planner owns, as the planner does when both run.
func (s Setup) follow(feedback, planner *settings.Config) (*settings.Config, error) {
	next, err := feedback.WithShared(planner.Shared())
	if err != nil {
		return nil, err
	}
	next.Warnings = feedback.Warnings
	own := s.input.OwnNames(s.node("feedback", ""))
	for _, name := range next.Values.Changed(feedback.Values) {
		if slices.Contains(own, name) {
			next.Warnings = append(next.Warnings, name+" belongs to the planner, so the feedback node's own value has no effect")
		}
	}
	return next, nil
}

func (s Setup) node(role, robot string) config.Node {
	return config.Node{Role: role, Namespace: s.Namespace, DefaultRobot: robot}
}

// Warnings returns those of the planner and the feedback node, and the sim node's about its own parameters,
// each once.
func (c *Configs) Warnings() []string {
	own := slices.DeleteFunc(slices.Clone(c.Sim.Warnings), func(text string) bool { return !strings.Contains(text, " sim.") })
	var all []string
	for _, text := range slices.Concat(c.Planner.Warnings, c.Feedback.Warnings, own) {
		if !slices.Contains(all, text) {
			all = append(all, text)
		}
	}
	return all
}
