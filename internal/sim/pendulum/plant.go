// Package pendulum simulates the inverted pendulum, and compares its gains with the optimal ones.
package pendulum

import (
	"math"
	"math/rand/v2"

	"github.com/fmppi/fmppi/fmppi/robots"
	_ "github.com/fmppi/fmppi/fmppi/robots/pendulum" // the robot that this plant is for
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/sim"
)

func init() {
	sim.RegisterPlant("pendulum", func() sim.PlantSettings {
		return &settings{Start: [2]float64{math.Pi, 0}, Noise: [2]float64{0.001, 0.01}, Kicks: 0.1}
	})
}

type body struct {
	Mass      float64 `param:"robot.mass"`
	Length    float64 `param:"robot.length"`
	Damping   float64 `param:"robot.damping"`
	MaxTorque float64 `param:"robot.max_torque"`
}

func (b body) inertia() float64 { return b.Mass * b.Length * b.Length }

// acceleration is the angle's, where lean is its sine.
func (b body) acceleration(lean, rate, torque float64) float64 {
	return spatial.Gravity/b.Length*lean + (torque-b.Damping*rate)/b.inertia()
}

type settings struct {
	Body  body
	Start [2]float64 `param:"sim.start.state" min:"-100" max:"100" doc:"Angle from upright and its rate at the start."`
	Noise [2]float64 `param:"sim.noise.state" min:"0" max:"100" doc:"Standard deviations of the measured angle and rate."`
	Kicks float64    `param:"sim.kicks" unit:"rad/s/√s" min:"0" max:"100" doc:"Gaussian noise on the true rate: its standard deviation after a second."`
}

func (s *settings) NewPlant(seed uint64) (sim.Plant, error) {
	return &plant{
		settings: *s, angle: s.Start[0], rate: s.Start[1],
		kicks: rand.New(rand.NewPCG(seed, 1)), sensors: rand.New(rand.NewPCG(seed, 2)),
	}, nil
}

// plant is held at its start until the first command.
type plant struct {
	settings
	angle, rate, torque float64
	released            bool
	kicks, sensors      *rand.Rand
}

func (p *plant) Apply(command *robots.Command) {
	if len(command.Input) == 1 && spatial.Finite(command.Input...) {
		p.torque, p.released = spatial.Clamp(command.Input[0], -p.Body.MaxTorque, p.Body.MaxTorque), true
	}
}

// Step integrates by leapfrog, which keeps the energy of a free swing.
func (p *plant) Step(dt float64) {
	if !p.released {
		return
	}
	const fineStep = 0.0005
	steps := math.Ceil(dt / fineStep)
	h := dt / steps
	for range int(steps) {
		p.angle += h / 2 * p.rate
		p.rate += h * p.Body.acceleration(math.Sin(p.angle), p.rate, p.torque)
		p.angle += h / 2 * p.rate
	}
	p.rate += p.Kicks * math.Sqrt(dt) * p.kicks.NormFloat64()
}

func (p *plant) Sense(reading *sensing.Reading) {
	reading.State = append(reading.State[:0],
		spatial.WrapAngle(p.angle+p.Noise[0]*p.sensors.NormFloat64()), p.rate+p.Noise[1]*p.sensors.NormFloat64())
}

func (p *plant) Truth(truth *robots.Measurement) {
	truth.State = append(truth.State[:0], spatial.WrapAngle(p.angle), p.rate)
}

func (p *plant) Close() {}
