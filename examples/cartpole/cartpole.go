package main

import (
	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/robots"
)

// CartPole's state is the cart's position, the pole's angle from upright, and their rates.
// Its input is the force on the cart. Each tagged field is a ROS 2 parameter.
type CartPole struct {
	CartMass float64 `param:"robot.mass" unit:"kg" above:"0" doc:"Mass of the cart."`
	PoleMass float64 `param:"robot.pole.mass" unit:"kg" above:"0" doc:"Mass at the pole's tip."`
	Length   float64 `param:"robot.pole.length" unit:"m" above:"0" doc:"Length of the pole."`
	MaxForce float64 `param:"robot.max_force" unit:"N" above:"0" doc:"Limit of the motor."`

	Weights [5]float64 `param:"cost.weights" min:"0" doc:"Weights on the state and the force, per second."`
}

func newCartPole() *CartPole {
	return &CartPole{CartMass: 1, PoleMass: 0.2, Length: 0.5, MaxForce: 15, Weights: [5]float64{10, 20, 1, 0.2, 0.05}}
}

// Model is called again whenever a parameter changes, so it may treat them as constants.
func (c *CartPole) Model() (*robots.Model, error) {
	return &robots.Model{
		Problem: fmppi.Problem{
			States: 4, Inputs: 1, Angles: []int{1},
			Dynamics: c.dynamics, Cost: c.cost,
			Clip: func(s fmppi.Stage) []expr.Scalar {
				return []expr.Scalar{expr.Clamp(s.Input[0], -c.MaxForce, c.MaxForce)}
			},
		},
		StateNames: []string{"position", "angle", "velocity", "rate"},
		InputMin:   []float64{-c.MaxForce},
		InputMax:   []float64{c.MaxForce},
	}, nil
}

// dynamics takes one step of semi-implicit Euler.
func (c *CartPole) dynamics(s fmppi.Stage) []expr.Scalar {
	const gravity = 9.81
	position, angle, velocity, rate := s.State[0], s.State[1], s.State[2], s.State[3]
	sin, cos := expr.Sin(angle), expr.Cos(angle)
	pull := rate.Square().Scale(c.Length).Sub(cos.Scale(gravity)).Mul(sin).Scale(c.PoleMass)
	acceleration := s.Input[0].Add(pull).Div(sin.Square().Scale(c.PoleMass).Offset(c.CartMass))
	swing := sin.Scale(gravity).Sub(acceleration.Mul(cos)).Scale(1 / c.Length)

	velocity, rate = velocity.Add(acceleration.Mul(s.Dt)), rate.Add(swing.Mul(s.Dt))
	return []expr.Scalar{position.Add(velocity.Mul(s.Dt)), angle.Add(rate.Mul(s.Dt)), velocity, rate}
}

// cost is a sum of squares, from which the solver also gets a curvature.
func (c *CartPole) cost(s fmppi.Stage) expr.Scalar {
	chord := expr.Sin(s.State[1].Scale(0.5)).Scale(2) // from the tip to upright, after any number of turns
	return expr.WeightedSquares(c.Weights[:], []expr.Scalar{s.State[0], chord, s.State[2], s.State[3], s.Input[0]})
}
