// Package pendulum is the paper's inverted pendulum: a mass on a light rod, with a motor at the pivot.
// Importing it registers the robot type "pendulum".
//
// The state is the angle from upright and its rate, and the input is the motor's torque.
package pendulum

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/lqr"
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

func init() {
	robots.Register("pendulum", func() robots.Robot {
		return &pendulum{Mass: 1, Length: 1, MaxTorque: 5, Position: 1, Velocity: 1, Input: 1, Dt: 0.05}
	})
}

type pendulum struct {
	Mass      float64 `param:"robot.mass" unit:"kg" min:"1e-3" max:"1e4" doc:"Mass at the end of the rod."`
	Length    float64 `param:"robot.length" unit:"m" min:"0.01" max:"100" doc:"Length of the rod."`
	Damping   float64 `param:"robot.damping" unit:"N m s/rad" min:"0" max:"1e4" doc:"Friction of the pivot."`
	MaxTorque float64 `param:"robot.max_torque" unit:"N m" above:"0" max:"1e9" doc:"Limit of the motor."`
	Linear    bool    `param:"model.linear" doc:"Plan with the dynamics linearised about upright."`

	Position      float64 `param:"cost.position" min:"0" max:"1e12" doc:"Weight on the angle from upright, per second."`
	Velocity      float64 `param:"cost.velocity" min:"0" max:"1e12" doc:"Weight on its rate, per second."`
	Input         float64 `param:"cost.input" above:"0" max:"1e12" doc:"Weight on the torque, per second."`
	FinalPosition float64 `param:"cost.terminal.position" min:"0" max:"1e12" doc:"Weight on the angle at the end of the horizon."`
	FinalVelocity float64 `param:"cost.terminal.velocity" min:"0" max:"1e12" doc:"Weight on its rate at the end of the horizon."`
	Riccati       bool    `param:"cost.terminal.riccati" doc:"End the horizon with LQR's cost to go, in place of the terminal weights."`

	// Dt is the solver's, on which the cost to go depends.
	Dt float64 `param:"solver.dt" unit:"s" min:"1e-6" max:"3600" doc:"Length of the first step."`
}

func (p *pendulum) Model() (*robots.Model, error) {
	final, err := p.terminalWeights()
	if err != nil {
		return nil, err
	}
	problem := fmppi.Problem{
		States: 2, Inputs: 1, Dynamics: p.step,
		Cost: func(s fmppi.Stage) expr.Scalar {
			return expr.WeightedSquares([]float64{p.Position, p.Velocity, p.Input}, []expr.Scalar{p.tilt(s), s.State[1], s.Input[0]})
		},
		TerminalCost: func(s fmppi.Stage) expr.Scalar {
			tilt, rate := p.tilt(s), s.State[1]
			return expr.Sum(tilt.Square().Scale(final.At(0, 0)), tilt.Mul(rate).Scale(2*final.At(0, 1)), rate.Square().Scale(final.At(1, 1)))
		},
		Clip: func(s fmppi.Stage) []expr.Scalar {
			return []expr.Scalar{expr.Clamp(s.Input[0], -p.MaxTorque, p.MaxTorque)}
		},
	}
	if !p.Linear {
		problem.Angles = []int{0}
	}
	return &robots.Model{
		Problem: problem, StateNames: []string{"angle", "rate"},
		InputMin: []float64{-p.MaxTorque}, InputMax: []float64{p.MaxTorque},
	}, nil
}

// step is semi-implicit Euler.
func (p *pendulum) step(s fmppi.Stage) []expr.Scalar {
	angle, rate := s.State[0], s.State[1]
	lean := expr.Sin(angle)
	if p.Linear {
		lean = angle
	}
	torque := expr.Sum(lean.Scale(p.Mass*spatial.Gravity*p.Length), rate.Scale(-p.Damping), s.Input[0])
	rate = rate.Add(torque.Scale(1 / (p.Mass * p.Length * p.Length)).Mul(s.Dt))
	return []expr.Scalar{angle.Add(rate.Mul(s.Dt)), rate}
}

// tilt is the angle from the nearest upright.
func (p *pendulum) tilt(s fmppi.Stage) expr.Scalar {
	if p.Linear {
		return s.State[0]
	}
	return expr.Atan2(expr.Sin(s.State[0]), expr.Cos(s.State[0]))
}

func (p *pendulum) terminalWeights() (mat.Matrix, error) {
	if !p.Riccati {
		return mat.NewDiagDense(2, []float64{p.FinalPosition, p.FinalVelocity}), nil
	}
	linear := *p
	linear.Linear = true
	// A linear step takes each unit vector of (x, u) to a column of [A B].
	columns := mat.NewDense(2, 3, nil)
	for j, unit := range [][]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}} {
		next := linear.step(fmppi.Stage{State: expr.Consts(unit[:2]...), Input: expr.Consts(unit[2]), Dt: expr.Const(p.Dt)})
		columns.SetCol(j, []float64{next[0].Float(), next[1].Float()})
	}
	toGo, _, err := lqr.Solve(columns.Slice(0, 2, 0, 2), columns.Slice(0, 2, 2, 3),
		mat.NewDiagDense(2, []float64{p.Position, p.Velocity}), mat.NewDiagDense(1, []float64{p.Input}))
	if err != nil {
		return nil, fmt.Errorf("cost.terminal.riccati: %w for these weights and solver.dt", err)
	}
	return toGo, nil
}
