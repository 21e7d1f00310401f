package loop_test

import (
	"slices"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/loop/looptest"
)

// walker is a puck with two joints and four feet, whose Driver sets targets.
type walker struct{ looptest.Puck }

var (
	walkerDamping = []float64{2, 3}
	// walkerScript, if set, has the last word on the Driver's commands.
	walkerScript func(*robots.Tick, *robots.Command)
)

func init() {
	robots.Register("walker", func() robots.Robot {
		puck, _ := robots.New("legged_puck")
		return &walker{*puck.(*looptest.Puck)}
	})
}

func (w *walker) Model() (*robots.Model, error) {
	model, err := w.Puck.Model()
	if err != nil {
		return nil, err
	}
	const inputs = 12
	model.Problem.Inputs, model.InputMin, model.InputMax = inputs, slices.Repeat(model.InputMin, inputs), slices.Repeat(model.InputMax, inputs)
	model.SafeDamping = walkerDamping
	model.NewDriver = func(robots.Driver) robots.Driver { return walkerDriver{} }
	return model, nil
}

type walkerDriver struct{}

func (walkerDriver) Estimate(*robots.Tick) {}
func (walkerDriver) Report() []float64     { return nil }

func (walkerDriver) Track(tick *robots.Tick, command *robots.Command) {
	for i := range command.Efforts {
		command.Efforts[i] = 4
		command.Targets[i] = robots.JointTarget{Position: 0.5, Velocity: 1, Stiffness: 10, Damping: 0.5}
	}
	if walkerScript != nil {
		walkerScript(tick, command)
	}
}

func (d walkerDriver) Fallback(tick *robots.Tick, command *robots.Command) bool {
	d.Track(tick, command)
	return tick.FallbackTime > looptest.PuckFallback
}
