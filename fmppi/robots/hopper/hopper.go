// Package hopper is the paper's 1D hopper, whose leg is too short to reach its target height, so that it
// has to bounce. Importing it registers the robot type "hopper".
//
// The state is the body's height, the leg's extension, and their rates. The input is the extension of the
// rest length of the leg's spring. The rollouts use a traced contact model, or MuJoCo itself.
package hopper

import (
	"fmt"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/mujoco"
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

func init() {
	robots.Register("hopper", func() robots.Robot {
		return &hopper{Parameters: defaultParameters(), Rollouts: "traced", Timestep: 0.01, Target: 0.5}
	})
}

type hopper struct {
	Parameters
	Rollouts string  `param:"model.dynamics" oneof:"traced mujoco" doc:"Roll out a traced contact model, or sample and differentiate MuJoCo."`
	Timestep float64 `param:"model.timestep" unit:"s" min:"1e-4" max:"0.05" doc:"Longest step of MuJoCo in a rollout."`
	Target   float64 `param:"target.height" unit:"m" min:"0" max:"10" doc:"Height for the body to bounce to."`

	Apex     float64 `param:"cost.apex" min:"0" max:"1e12" doc:"Weight on the miss of the apex that the present energy would give, per second."`
	Position float64 `param:"cost.position" min:"0" max:"1e12" doc:"Weight on the body's distance from the target height, per second."`
	Input    float64 `param:"cost.input" min:"0" max:"1e12" doc:"Weight on the input's distance from a quarter of its range, per second."`
}

func (h *hopper) Model() (*robots.Model, error) {
	problem := fmppi.Problem{
		States: states, Inputs: 1, Dynamics: h.step, Cost: h.cost,
		Baseline: func(fmppi.Stage) []expr.Scalar { return expr.Consts(h.restingExtension()) },
		Clip:     func(s fmppi.Stage) []expr.Scalar { return []expr.Scalar{expr.Clamp(s.Input[0], 0, h.MaxExtension)} },
	}
	if h.Rollouts == "mujoco" {
		simulator, err := mujoco.New(h.MJCF(h.Timestep))
		if err != nil {
			return nil, fmt.Errorf("model.dynamics is mujoco: %w", err)
		}
		problem.Dynamics, problem.Simulator = nil, simulator
	}
	return &robots.Model{
		Problem: problem, StateNames: []string{"height", "extension", "climb", "extension_rate"},
		InputMin: []float64{0}, InputMax: []float64{h.MaxExtension},
		Rest: []float64{Height: h.Length, states - 1: 0},
	}, nil
}

// restingExtension leaves most of the leg's stroke for pushing off, since every hop loses energy.
func (h *hopper) restingExtension() float64 { return h.MaxExtension / 4 }

func (h *hopper) cost(s fmppi.Stage) expr.Scalar {
	// Energy that is missing on the way down is best added later, when the spring is squeezed most.
	urgency := expr.Clamp(s.State[Climb].Offset(1), 0.1, 1)
	return expr.WeightedSquares([]float64{h.Apex, h.Position, h.Input}, []expr.Scalar{
		h.apex(s).Offset(-h.Target).Mul(urgency), s.State[Height].Offset(-h.Target), s.Input[0].Offset(-h.restingExtension()),
	})
}

// apex is the height to which the hopper's energy, the spring's included, would lift it.
func (h *hopper) apex(s fmppi.Stage) expr.Scalar {
	mass, height := h.Mass+h.FootMass, s.State[Height]
	climb := s.State[Climb].Sub(s.State[ExtensionRate].Scale(h.FootMass / mass))
	// A spring with no ground to push on counts for nothing, and a foot that has sunk in squeezes it no further.
	extension := expr.Max(s.State[Extension], height.Offset(-h.Length))
	squeeze := expr.Max(s.Input[0].Sub(extension), expr.Const(0))
	return height.Add(climb.Mul(climb).Add(squeeze.Mul(squeeze).Scale(h.Stiffness / mass)).Scale(0.5 / spatial.Gravity))
}

// step is the traced contact model. It leaves out the leg's end stops.
func (h *hopper) step(s fmppi.Stage) []expr.Scalar {
	const substeps = 4
	dt := s.Dt.Scale(1.0 / substeps)
	fall := dt.Scale(spatial.Gravity)
	height, climb := s.State[Height], s.State[Climb]
	foot, footClimb := height.Sub(s.State[Extension]).Offset(-h.Length), climb.Sub(s.State[ExtensionRate])
	for range substeps {
		squeeze := s.Input[0].Offset(h.Length).Sub(height.Sub(foot))
		impulse := squeeze.Scale(h.Stiffness).Sub(climb.Sub(footClimb).Scale(h.Damping)).Mul(dt)
		climb = climb.Add(impulse.Scale(1 / h.Mass)).Sub(fall)
		// The ground stops the foot dead, and never pulls on it.
		landing := expr.Max(foot, expr.Const(0)).Div(dt).Neg()
		footClimb = expr.Max(footClimb.Sub(impulse.Scale(1/h.FootMass)).Sub(fall), landing)
		height, foot = height.Add(climb.Mul(dt)), foot.Add(footClimb.Mul(dt))
	}
	return []expr.Scalar{height, height.Sub(foot).Offset(-h.Length), climb, climb.Sub(footClimb)}
}
