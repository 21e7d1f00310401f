package looptest

import (
	"math"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/robots"
)

// Puck is a mass on a line, pushed along world x. It is wired in each of the three ways.
type Puck struct {
	Mass   float64  `param:"robot.mass" above:"0" doc:"Mass."`
	Joints []string `param:"robot.joints" readonly:"true" doc:"Joints."`
	// Poison makes the Driver's commands NaN, and Blowup the costs infinite, beyond that position.
	Poison float64 `param:"robot.poison" doc:"Poison."`
	Blowup float64 `param:"cost.blowup" doc:"Blow-up."`
	wiring robots.Wiring
}

// PuckLimit bounds the puck's input and its efforts.
const PuckLimit = 10

func init() {
	for name, wiring := range map[string]robots.Wiring{"puck": robots.Rotors, "legged_puck": robots.Legs, "bare_puck": robots.Vectors} {
		robots.Register(name, func() robots.Robot {
			p := &Puck{Mass: 1, Poison: 1e6, Blowup: 1e6, wiring: wiring}
			if wiring == robots.Legs {
				p.Joints = []string{"hip", "knee"}
			}
			return p
		})
	}
}

// Model implements robots.Robot.
func (p *Puck) Model() (*robots.Model, error) {
	model := &robots.Model{
		Problem: fmppi.Problem{
			States: 2, Inputs: 1, Params: 1,
			Dynamics: func(s fmppi.Stage) []expr.Scalar {
				velocity := s.State[1].Add(s.Input[0].Mul(s.Dt).Scale(1 / p.Mass))
				return []expr.Scalar{s.State[0].Add(velocity.Mul(s.Dt)), velocity}
			},
			Cost: func(s fmppi.Stage) expr.Scalar {
				blowup := expr.Exp(s.State[0].Offset(-p.Blowup).Scale(1e3))
				return s.State[0].Sub(s.Params[0]).Square().Scale(400).Add(s.State[1].Square().Scale(30)).Add(s.Input[0].Square()).Add(blowup.Square().Square())
			},
		},
		InputMin: []float64{-PuckLimit}, InputMax: []float64{PuckLimit}, Wiring: p.wiring, Joints: p.Joints,
	}
	for range p.Joints {
		model.EffortMax = append(model.EffortMax, PuckLimit)
	}
	if p.wiring == robots.Vectors {
		return model, nil
	}
	model.Measure = func(state []float64, m *robots.Measurement) { state[0], state[1] = m.Position[0], m.Velocity[0] }
	model.NewTask = func(previous robots.Task) robots.Task {
		if previous != nil {
			return previous
		}
		return &PuckTask{}
	}
	model.NewDriver = func(robots.Driver) robots.Driver { return puckDriver{p} }
	return model, nil
}

// PuckTask goes to the last goal, and remembers what the planner told it.
type PuckTask struct {
	goal    [1]float64
	started bool
	// Orders are the last few, and Tracking is that of the last Situation.
	Orders   []robots.Order
	Tracking bool
}

func (t *PuckTask) Obey(_ *robots.Situation, order *robots.Order) error {
	if order.Kind == robots.GoTo {
		t.goal[0], t.started = order.Pose.Position[0], true
	}
	t.Orders = append(t.Orders[max(len(t.Orders)-8, 0):], *order)
	return nil
}

func (t *PuckTask) Prepare(s *robots.Situation, request *fmppi.Request) {
	t.Tracking = s.Tracking
	if !t.started {
		t.goal[0], t.started = s.State[0], true
	}
	for _, row := range request.Params {
		row[0] = t.goal[0]
	}
}

func (t *PuckTask) Reference() []float64 { return t.goal[:] }
func (t *PuckTask) Resume(_ *robots.Situation, reference []float64) {
	t.goal[0], t.started = reference[0], true
}
func (t *PuckTask) Goal() robots.Pose { return robots.Pose{Position: [3]float64{t.goal[0]}} }

// puckDriver brakes for PuckFallback seconds in its fallback.
type puckDriver struct{ *Puck }

// PuckFallback is how long the puck's fallback lasts, s.
const PuckFallback = 3

func (puckDriver) Estimate(*robots.Tick) {}
func (puckDriver) Report() []float64     { return nil }

func (d puckDriver) Track(tick *robots.Tick, command *robots.Command) {
	if tick.State[0] > d.Poison {
		command.Input[0] = math.NaN()
	}
	for i := range command.Efforts {
		command.Efforts[i] = 3 * command.Input[0]
	}
}

func (d puckDriver) Fallback(tick *robots.Tick, command *robots.Command) bool {
	command.Input[0] = -5 * tick.State[1]
	d.Track(tick, command)
	return tick.FallbackTime > PuckFallback
}
