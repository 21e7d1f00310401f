package settings

import (
	"errors"
	"fmt"
	"slices"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/link"
	"github.com/fmppi/fmppi/internal/link/registry"
	"github.com/fmppi/fmppi/internal/loop/bounds"
	"github.com/fmppi/fmppi/internal/loop/sensing"
)

// complete returns a model with the defaults of all that it leaves out, and its link, or what is wrong with it.
func complete(given *robots.Model, output registry.Output) (*robots.Model, link.Link, error) {
	model := *given
	modelLink, err := registry.LinkFor(&model, output)
	if err == nil {
		err = checkModel(&model, modelLink.Sensors())
	}
	if err != nil {
		return nil, nil, err
	}
	if model.InputUnit == 0 {
		model.InputUnit = 1
	}
	if model.Rest == nil {
		model.Rest = make([]float64, model.Problem.States)
		for _, j := range model.Problem.Quaternions {
			model.Rest[j] = 1
		}
	}
	if model.SafeDamping == nil {
		model.SafeDamping = make([]float64, len(model.Joints))
	}
	if model.StateNames == nil {
		for j := range model.Problem.States {
			model.StateNames = append(model.StateNames, fmt.Sprintf("x%d", j))
		}
	}
	if model.AimAtRest == nil {
		model.AimAtRest = func(*fmppi.Request) {}
	}
	if model.Measure == nil {
		model.Measure = func(state []float64, m *robots.Measurement) { copy(state, m.State) }
	}
	if model.NewTask == nil {
		model.NewTask = func(robots.Task) robots.Task { return restTask(model.AimAtRest) }
	}
	if model.NewDriver == nil {
		model.NewDriver = func(robots.Driver) robots.Driver { return plainDriver{} }
	}
	return &model, modelLink, nil
}

func checkModel(model *robots.Model, sensors sensing.Set) error {
	states, inputs := model.Problem.States, model.Problem.Inputs
	switch {
	case states < 1 || inputs < 1 || model.Estimated < 0 || model.Estimated >= states:
		return fmt.Errorf("it has %d inputs and %d states, of which %d are estimated", inputs, states, model.Estimated)
	case slices.ContainsFunc(model.Problem.Quaternions, func(j int) bool { return j < 0 || j+4 > states }):
		return errors.New("a quaternion lies outside its state")
	case len(model.InputMin) != inputs || len(model.InputMax) != inputs:
		return fmt.Errorf("InputMin and InputMax need %d entries each", inputs)
	case model.InputScales != nil && len(model.InputScales) != inputs:
		return fmt.Errorf("InputScales needs %d entries, or none", inputs)
	case model.Rest != nil && len(model.Rest) != states, model.StateNames != nil && len(model.StateNames) != states:
		return fmt.Errorf("its Rest and StateNames need %d entries each", states)
	case !sensors.State && model.Measure == nil:
		return errors.New("it is measured by odometry, and has no Measure")
	case len(model.EffortMax) != len(model.Joints) || slices.ContainsFunc(model.EffortMax, func(e float64) bool { return !(e >= 0) }):
		return errors.New("EffortMax needs a limit for each of Joints")
	case model.SafeDamping != nil && len(model.SafeDamping) != len(model.Joints),
		slices.ContainsFunc(model.SafeDamping, func(d float64) bool { return !(d >= 0 && d <= bounds.Largest) }):
		return errors.New("SafeDamping needs a value for each of Joints that is finite and not negative")
	case model.Limits != nil && !validLimits(model.Limits):
		return errors.New("its Limits need a positive Speed and Acceleration, and both or neither of ClimbRate and ClimbAcceleration")
	}
	for i, low := range model.InputMin {
		if !(low <= model.InputMax[i] && low < bounds.Largest && model.InputMax[i] > -bounds.Largest) {
			return fmt.Errorf("input %d must be from %g to %g", i, low, model.InputMax[i])
		}
	}
	return nil
}

func checkSource(given *sensing.Settings, model *robots.Model, sensors sensing.Set) error {
	switch legs := given.Source == sensing.FromLegs; {
	case given.Source != sensing.FromOdometry && !sensors.Odometry:
		return errors.New("this robot is measured by its state topic")
	case legs && (model.Sole == nil || !sensors.Joints):
		return errors.New("this robot has no legs that its model describes")
	case legs && !given.ImuEnabled:
		return errors.New("that needs an IMU, and imu.enabled is false")
	}
	return nil
}

func validLimits(l *robots.Limits) bool {
	return bounds.Within(bounds.Largest, l.Speed, l.Acceleration, l.ClimbRate, l.ClimbAcceleration, l.GroundHeight) &&
		l.Speed > 0 && l.Acceleration > 0 && (l.ClimbRate > 0 && l.ClimbAcceleration > 0 || l.ClimbRate == 0 && l.ClimbAcceleration == 0)
}

// restTask is the Task of a robot that has none: it aims at Model.Rest.
type restTask func(*fmppi.Request)

func (restTask) Obey(*robots.Situation, *robots.Order) error {
	return errors.New("this robot takes no orders")
}
func (aim restTask) Prepare(_ *robots.Situation, request *fmppi.Request) { aim(request) }
func (restTask) Reference() []float64                                    { return nil }
func (restTask) Resume(*robots.Situation, []float64)                     {}
func (restTask) Goal() robots.Pose                                       { return robots.Pose{} }

// plainDriver is the Driver of a robot that has none: its fallback is the safe command.
type plainDriver struct{}

func (plainDriver) Estimate(*robots.Tick)                       {}
func (plainDriver) Track(*robots.Tick, *robots.Command)         {}
func (plainDriver) Fallback(*robots.Tick, *robots.Command) bool { return true }
func (plainDriver) Report() []float64                           { return nil }
