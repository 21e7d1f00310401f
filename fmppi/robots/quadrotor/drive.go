package quadrotor

import (
	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/robots"
)

// drive is what the inputs act on: the rotors themselves, or a flight controller that takes a throttle and body rates.
type drive interface {
	// describe fills in what a model says of its inputs, and of the state's entries that lag behind them.
	describe(model *robots.Model)

	// step is the drive's part in a step of a rollout.
	step(s fmppi.Stage) driveStep
	// trim is the input that holds the reference. With no disturbance and no acceleration it hovers.
	trim(s fmppi.Stage) []expr.Scalar
	// stabilised is the trim with a gentle feedback on attitude and velocity.
	stabilised(s fmppi.Stage) []expr.Scalar
	// inputCosts returns the cost of the input's distance from the trim, and the penalty for straining the drive.
	inputCosts(s fmppi.Stage) (effort, strain expr.Scalar)
	clip(s fmppi.Stage) []expr.Scalar

	// writeLagging writes those entries of the state, from an observer.
	writeLagging(o *observer, entries []float64)
	// effortOf takes the inputs as they have taken effect, and their derivatives by the figure lagRatio.
	effortOf(f *figures, inputs, byLag *[maxRotors]float64) effort
	// thrust is that of such inputs, N, as far as it can be known without trusting the last seconds' learning.
	thrust(settled *figures, inputs *[maxRotors]float64) float64
	// fullLift is the most thrust over the mass.
	fullLift(f *figures) float64
	// The rest write inputs: those of a hover, of a robot on the ground, those that come nearest to a wrench, and those given, cut to their limits.
	hover(f *figures, inputs []float64)
	idle(inputs []float64)
	inputsFor(f *figures, inputs []float64, wanted wrench)
	saturate(inputs []float64)

	// blame names the parameters that bear on the thrust's limit and on an oscillation.
	blame() (limit, oscillation string)
	// checkFigures sets what a filter has learned beside the parameters.
	checkFigures(f *filter, s *suspicion)
}

// driveStep has the thrust over the mass and the rotors' pace, as means over a step, and the state that the drive moves after it.
type driveStep struct {
	lift, pace expr.Scalar
	attitude   expr.Quat
	spin       expr.Vec3
	lagging    []expr.Scalar
}

func (r *robot) lags() bool { return r.MotorLag && r.Airframe.TimeConstant >= 1e-4 }

// followInputs returns the means of the thrusting inputs over the step, and their values after it.
func (r *robot) followInputs(s fmppi.Stage) (mean, next []expr.Scalar) {
	lagging := s.State[rotorSpeeds:][:r.thrusting:r.thrusting]
	if !r.lags() {
		return s.Input, lagging
	}
	constants := s.Dt.Scale(1 / r.Airframe.TimeConstant).Mul(expr.Exp(r.figure(s, lagRatio).Neg()))
	left := expr.Exp(constants.Neg())
	meanLeft := expr.Const(1).Sub(left).Div(constants)
	for i, command := range s.Input[:r.thrusting] {
		gap := lagging[i].Sub(command)
		mean, next = append(mean, command.Add(gap.Mul(meanLeft))), append(next, command.Add(gap.Mul(left)))
	}
	return mean, next
}
