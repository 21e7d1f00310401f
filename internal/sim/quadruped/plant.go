//go:build mujoco

package quadruped

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/robots/quadruped/legs"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/mujoco"
)

const (
	// longestStep is that of the physics, s.
	longestStep = 0.002
	// Where the joints start in MuJoCo's positions and velocities.
	firstAngle, firstRate = 7, 6
)

type plant struct {
	settings Settings
	slots    legs.Slots
	physics  *mujoco.Sim
	trunk    mujoco.Body
	terrain  terrain
	pusher   pusher
	sensors  *rand.Rand

	obstacles []robots.Obstacle
	solids    mujoco.Body
	bumped    bool

	held                    bool
	addedForce, addedTorque spatial.Vec
	truth                   robots.Measurement
	targets                 []robots.JointTarget
}

// NewPlant returns a Plant.
func (s *Settings) NewPlant(seed uint64) (sim.Plant, error) {
	slots, err := s.Wiring.Slots(&s.Parameters)
	if err = errors.Join(err, s.Check()); err != nil {
		return nil, err
	}
	// A stream each, so that terrain and pushes do not depend on how often the sensors are read.
	p := &plant{
		settings: *s, slots: slots, terrain: newTerrain(s, rand.New(rand.NewPCG(seed, 1))),
		pusher: pusher{random: rand.New(rand.NewPCG(seed, 2)), left: 0.5}, sensors: rand.New(rand.NewPCG(seed, 3)),
	}
	if p.obstacles, err = (&robots.ListedObstacles{Cylinders: s.Cylinders, Walls: s.Walls}).List(); err != nil {
		return nil, fmt.Errorf("sim.%w", err)
	}
	if p.physics, err = newPhysics(s, &p.terrain, p.obstacles); err != nil {
		return nil, err
	}
	p.trunk = p.physics.Body("trunk")
	if len(p.obstacles) > 0 {
		p.solids = p.physics.Body("obstacles")
	}
	p.start(rand.New(rand.NewPCG(seed, 5)))
	return p, nil
}

// Apply takes the efforts or the targets, within the motors' limits.
func (p *plant) Apply(command *robots.Command) {
	if p.settings.TakesTargets() {
		p.takeTargets(command.Targets)
		return
	}
	if len(command.Efforts) != len(p.settings.Wiring.Joints) || !spatial.Finite(command.Efforts...) {
		return
	}
	p.held = false
	for leg := range legs.Names {
		for j, effort := range p.slots.Get(command.Efforts, leg) {
			limit := p.settings.MaxTorque[j]
			p.physics.Forces[firstRate+3*leg+j] = spatial.Clamp(effort, -limit, limit)
		}
	}
}

func (p *plant) Step(dt float64) {
	p.pusher.advance(&p.settings, dt)
	if p.held || dt <= 0 {
		return
	}
	p.trunk.Push(p.Wrench())
	steps := math.Ceil(dt / longestStep * (1 - 1e-9))
	p.physics.SetTimestep(dt / steps)
	for range int(steps) {
		p.followTargets()
		p.physics.Step()
		if len(p.obstacles) > 0 && !p.bumped {
			_, p.bumped = p.solids.Contact()
		}
	}
}

func (p *plant) Truth(truth *robots.Measurement) {
	positions, velocities := p.physics.Positions, p.physics.Velocities
	truth.Position, truth.Attitude = [3]float64(positions), [4]float64(positions[3:])
	truth.Velocity, truth.AngularVelocity = [3]float64(velocities), [3]float64(velocities[3:])
	joints := len(p.settings.Wiring.Joints)
	truth.JointPositions = slices.Grow(truth.JointPositions[:0], joints)[:joints]
	truth.JointVelocities = slices.Grow(truth.JointVelocities[:0], joints)[:joints]
	for leg := range legs.Names {
		p.slots.PutAngles(truth.JointPositions, leg, spatial.Vec(positions[firstAngle+3*leg:]))
		p.slots.Put(truth.JointVelocities, leg, spatial.Vec(velocities[firstRate+3*leg:]))
	}
}

func (p *plant) Sense(reading *sensing.Reading) {
	s, truth := &p.settings, &p.truth
	p.Truth(truth)
	reading.Odometry = sensing.OdometryOf(truth, sim.WorldFrame, sim.BodyFrame)
	s.Add(&reading.Odometry, p.sensors)
	p.senseFeet(reading)

	joints := &reading.Joints
	joints.Names, joints.Positions, joints.Velocities = append(joints.Names[:0], s.Wiring.Joints[:]...), joints.Positions[:0], joints.Velocities[:0]
	for i := range joints.Names {
		joints.Positions = append(joints.Positions, truth.JointPositions[i]+s.JointNoise*p.sensors.NormFloat64())
		joints.Velocities = append(joints.Velocities, truth.JointVelocities[i]+s.JointVelocityNoise*p.sensors.NormFloat64())
	}
}

func (p *plant) Close() { p.physics.Close() }

func (p *plant) Ground(point spatial.Vec) float64 {
	if p.settings.Step > 0 && point[0] > StepStart && point[0] < StepEnd {
		return max(p.terrain.at(point), p.settings.Step)
	}
	return p.terrain.at(point)
}

func (p *plant) Down() bool {
	position, attitude := spatial.Vec(p.physics.Positions), spatial.Quat(p.physics.Positions[3:])
	return position[2]-p.Ground(position) < 1.1*p.settings.CrouchHeight() ||
		attitude.Rotate(spatial.Vec{2: 1})[2] < math.Cos(math.Pi/4) || p.physics.Unstable()
}

func (p *plant) Touching(leg int) bool {
	_, touches := p.physics.Body(legs.Names[leg]).Contact()
	return touches
}

func (p *plant) SetWrench(force, torque spatial.Vec) { p.addedForce, p.addedTorque = force, torque }

func (p *plant) Wrench() (force, torque spatial.Vec) {
	return p.pusher.force.Add(p.addedForce), p.pusher.torque.Add(p.addedTorque)
}
