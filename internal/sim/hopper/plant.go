//go:build mujoco

package hopper

import (
	"math"
	"math/rand/v2"

	"github.com/fmppi/fmppi/fmppi/robots"
	robot "github.com/fmppi/fmppi/fmppi/robots/hopper"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/mujoco"
)

// fineStep is the step of the physics, s.
const fineStep = 0.001

func (s *settings) NewPlant(seed uint64) (sim.Plant, error) {
	physics, err := mujoco.New(s.Body.MJCF(fineStep))
	if err != nil {
		return nil, err
	}
	physics.Positions[robot.Height] = max(s.StartHeight, s.Body.Length)
	return &plant{settings: *s, physics: physics, kicks: rand.New(rand.NewPCG(seed, 1)), sensors: rand.New(rand.NewPCG(seed, 2))}, nil
}

type plant struct {
	settings
	physics        *mujoco.Sim
	released       bool
	remainder      float64
	kicks, sensors *rand.Rand
}

func (p *plant) Apply(command *robots.Command) {
	if len(command.Input) == 1 && spatial.Finite(command.Input...) {
		p.physics.Controls[0], p.released = command.Input[0], true
	}
}

// Step advances in whole steps of the physics, and keeps the remainder for the next call.
func (p *plant) Step(dt float64) {
	if !p.released {
		return
	}
	for p.remainder += dt; p.remainder > fineStep-1e-9; p.remainder -= fineStep {
		p.physics.Velocities[robot.Height] += p.Kicks * math.Sqrt(fineStep) * p.kicks.NormFloat64()
		p.physics.Step()
	}
}

func (p *plant) Sense(reading *sensing.Reading) {
	reading.State = reading.State[:0]
	for _, position := range p.physics.Positions {
		reading.State = append(reading.State, position+p.PositionNoise*p.sensors.NormFloat64())
	}
	for _, velocity := range p.physics.Velocities {
		reading.State = append(reading.State, velocity+p.VelocityNoise*p.sensors.NormFloat64())
	}
}

func (p *plant) Truth(truth *robots.Measurement) {
	truth.State = append(append(truth.State[:0], p.physics.Positions...), p.physics.Velocities...)
}

func (p *plant) Close() { p.physics.Close() }
