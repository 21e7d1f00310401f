package sim

import "github.com/fmppi/fmppi/internal/sim/chart"

// Scenario is a task in closed loop, for `fmppi sim`.
type Scenario struct {
	Name, Summary string
	// Robot is the robot.type that it is for.
	Robot string
	// Defaults are assignments, as in [Setup.With], that the user's files and assignments override.
	Defaults []string
	// File, optional, is a built-in parameter file that those override in turn.
	File string
	// Run may be called from several goroutines at once. A task that fails is an Outcome, not an error.
	Run func(setup Setup, seed uint64) (*Outcome, error)
}

// Outcome is the result of one run.
type Outcome struct {
	Success bool
	// Metrics are float64, int or bool, in SI units, under the names that --json gives them.
	Metrics map[string]any
	// Trace and Figures are optional.
	Trace   *Trace
	Figures []chart.Figure
}

var scenarios = map[string]Scenario{}

// RegisterScenario makes a scenario known to the tool.
func RegisterScenario(s Scenario) { register(scenarios, s.Name, s) }

// Scenarios returns the registered ones in the order of their names.
func Scenarios() []Scenario { return inOrder(scenarios) }

// FindScenario returns a registered scenario.
func FindScenario(name string) (Scenario, bool) {
	s, ok := scenarios[name]
	return s, ok
}

// Setup returns a user's setup with the scenario's robot and defaults beneath it.
func (s Scenario) Setup(user Setup) Setup {
	user.Robot = s.Robot
	if user = user.WithDefaults(s.Defaults...); s.File != "" {
		return user.WithDefaultFile(s.File)
	}
	return user
}
