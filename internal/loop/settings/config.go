// Package settings turns a node's parameters into a [Config]: the robot's model, its link, and the settings
// of the loop, all checked as a whole.
package settings

import (
	"fmt"
	"hash/fnv"
	"maps"
	"slices"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/config"
	"github.com/fmppi/fmppi/internal/link"
	"github.com/fmppi/fmppi/internal/link/registry"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/recorder"
)

// The roles of the two nodes.
const PlannerRole, FeedbackRole = "planner", "feedback"

// Config is one node's parameters, checked as a whole, with all that follows from them. It never changes.
type Config struct {
	Values config.Values
	// Warnings are about what had no effect or is doubtful. After a change they are only the new ones.
	Warnings []string

	wire.Schema
	Robot robots.Robot
	// Link is what the robot is measured and commanded over.
	Link     link.Link
	Output   registry.Output
	Odometry sensing.Settings
	// Revision changes with any parameter, and SharedRevision with those that both nodes need.
	Revision, SharedRevision uint64

	// For a planner.
	Planner Planner
	Solver  fmppi.Settings
	// Tuned is the parameters that have been changed since the start, as text for [Config.Retuned].
	Tuned string

	// For a feedback node. SafeCommand has a value for each of the link's actuators, and Recorded is what a
	// recording keeps of the parameters.
	Feedback    Feedback
	SafeCommand []float64
	Recorded    recorder.Settings

	role, shared string
	// started are the values that the node started with.
	started config.Values
}

// Structs returns new tagged structs with the defaults of a role, "planner" or "feedback", besides the robot's.
func Structs(role string) []any {
	odometry, output, planner, feedback := sensing.DefaultSettings(), registry.DefaultOutput(), defaultPlanner(), defaultFeedback()
	if role == PlannerRole {
		return []any{&odometry, &output, &planner, &PlannerNode{MarkerSamples: 8}}
	}
	return slices.Concat([]any{&odometry, &output, &feedback}, registry.FeedbackSettings(), []any{&Realtime{}})
}

// Load returns the configuration of a planner or a feedback node, or names what is wrong with it.
func Load(in *config.Input, node config.Node) (*Config, error) {
	robotType, err := in.RobotType(node)
	if err != nil {
		return nil, err
	}
	robot, _ := robots.New(robotType)
	own, others := append(Structs(node.Role), robot), Structs(PlannerRole)
	if node.Role == PlannerRole {
		others = Structs(FeedbackRole)
	}
	values, warnings, err := in.Load(node, own, others)
	if err != nil {
		return nil, err
	}
	c, err := build(node.Role, robotType, values)
	if err != nil {
		return nil, err
	}
	c.Warnings, c.started = slices.Concat(warnings, c.Model.Warnings), values
	return c, nil
}

// With returns the configuration after some changes, or the reason for refusing them all.
func (c *Config) With(changes map[string]any) (*Config, error) {
	if c.role == FeedbackRole {
		if name := c.firstOwnedByPlanner(changes); name != "" {
			return nil, fmt.Errorf("%s belongs to the planner: set it there, and it reaches this node", name)
		}
	}
	return c.changeTo(c.Values.With(changes))
}

// firstOwnedByPlanner returns the first name among the changes that only the planner may make.
func (c *Config) firstOwnedByPlanner(changes map[string]any) string {
	shared := c.Values.Only(c.sharedStructs()...)
	planners, _ := config.Declare(Structs(PlannerRole)...) // Load has declared these already
	for _, name := range slices.Sorted(maps.Keys(changes)) {
		if _, ok := shared.Get(name); ok {
			if changed, err := shared.With(map[string]any{name: changes[name]}); err != nil || len(changed.Changed(shared)) > 0 {
				return name
			}
		}
		_, here := c.Values.Get(name)
		if _, there := planners.Get(name); there && !here {
			return name
		}
	}
	return ""
}

// sharedStructs hold the parameters that the planner owns and both nodes need.
func (c *Config) sharedStructs() []any { return []any{c.Robot, &c.Odometry, &c.Output} }

// Shared returns those parameters as text.
func (c *Config) Shared() string { return c.shared }

// WithShared returns the configuration with a planner's Shared in place of its own.
func (c *Config) WithShared(text string) (*Config, error) {
	shared, err := c.Values.Only(c.sharedStructs()...).WithText(text)
	if err != nil {
		return nil, fmt.Errorf("the planner's settings do not fit this node: %w", err)
	}
	return c.changeTo(c.Values.WithText(shared.Text()))
}

func (c *Config) changeTo(values config.Values, err error) (*Config, error) {
	if err != nil {
		return nil, err
	}
	next, err := build(c.role, c.RobotType, values)
	if err != nil {
		return nil, err
	}
	if !next.SameShape(c) {
		return nil, fmt.Errorf("%v would change the size of the robot's state or input, as the number of rotors does: that needs a restart", values.Changed(c.Values))
	}
	next.started = c.started
	next.Tuned = next.describeTuning()
	for _, warning := range next.Model.Warnings {
		if !slices.Contains(c.Model.Warnings, warning) {
			next.Warnings = append(next.Warnings, warning)
		}
	}
	return next, nil
}

// SameShape reports whether a running loop could change from one configuration to the other.
func (c *Config) SameShape(other *Config) bool {
	a, b := c.Model, other.Model
	return a.Problem.States == b.Problem.States && a.Problem.Inputs == b.Problem.Inputs && a.Estimated == b.Estimated &&
		a.Wiring == b.Wiring && len(a.Joints) == len(b.Joints) && c.ReferenceSize == other.ReferenceSize && c.ReportSize == other.ReportSize
}

func build(role, robotType string, values config.Values) (*Config, error) {
	c := &Config{Values: values, Schema: wire.Schema{RobotType: robotType}, role: role}
	c.Robot, _ = robots.New(robotType)
	if err := values.Decode(c.sharedStructs()...); err != nil {
		return nil, err
	}
	if c.ModelName = robotType; !c.Output.Own() {
		c.ModelName += "/" + c.Output.Name
	}
	model, err := c.Robot.Model()
	if err != nil {
		return nil, err
	}
	if c.Model, c.Link, err = complete(model, c.Output); err != nil {
		return nil, fmt.Errorf("the model of robot.type %s is unusable: %w", robotType, err)
	}
	if err := checkSource(&c.Odometry, c.Model, c.Link.Sensors()); err != nil {
		return nil, fmt.Errorf("state.source is %s, but %w", c.Odometry.Source, err)
	}
	c.ReferenceSize, c.ReportSize = len(c.Model.NewTask(nil).Reference()), len(c.Model.NewDriver(nil).Report())
	c.shared = values.Only(c.sharedStructs()...).Text()
	c.Revision, c.SharedRevision = fingerprint(values.Text()), fingerprint(c.shared)
	if role == PlannerRole {
		return c, c.buildPlanner()
	}
	return c, c.buildFeedback()
}

func (c *Config) buildPlanner() error {
	if err := c.Values.Decode(&c.Planner); err != nil {
		return err
	}
	c.Solver = c.Planner.solverSettings(c.Model.InputUnit, c.Model.InputScales...)
	if err := c.Solver.Check(c.Model.Problem.Inputs); err != nil {
		return fmt.Errorf("solver: %w", err)
	}
	return nil
}

func (c *Config) buildFeedback() error {
	if err := c.Values.Decode(&c.Feedback); err != nil {
		return err
	}
	c.Recorded = recorder.Settings{RobotType: c.RobotType, Values: c.Values.Only(append(c.sharedStructs(), &c.Feedback)...).Text()}

	actuators := c.Link.Actuators()
	low, high := actuators.Min, actuators.Max
	given := c.Feedback.SafeCommand
	if len(given) > 1 && len(given) != len(high) {
		return fmt.Errorf("safety.command has %d entries, and needs 1 or %d", len(given), len(high))
	}
	for i := range high {
		value := spatial.Clamp(0, low[i], high[i])
		if len(given) > 0 {
			value = given[i%len(given)]
		}
		if value < low[i] || value > high[i] {
			return fmt.Errorf("safety.command is %g for entry %d, whose limits are %g and %g", value, i, low[i], high[i])
		}
		c.SafeCommand = append(c.SafeCommand, value)
	}
	return nil
}

func fingerprint(text string) uint64 {
	hash := fnv.New64a()
	_, _ = hash.Write([]byte(text)) // a hash takes everything
	return hash.Sum64()
}
