package quadrotor

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/sim"
)

// fineStep is the step of the physics, s.
const fineStep = 0.0005

// Plant is a rigid body with lagging rotors, in gusts, above flat ground.
type Plant struct {
	// Landed says that it stands on the ground.
	Landed bool
	// ImpactSpeed and ImpactTilt are the greatest with which it has met the ground, in m/s and rad.
	ImpactSpeed, ImpactTilt float64

	settings         Settings
	mass             float64
	inertia, inverse spatial.Mat
	rotors           []rotor
	// speedUp and slowDown are the share of a motor's error that one step removes.
	speedUp, slowDown float64

	// position and velocity are those of the centre of mass in the world, and spin is in the body.
	position, velocity, spin spatial.Vec
	attitude                 spatial.Quat
	gust, gustSpin           spatial.Vec
	held                     bool
	// eddy is the part of the air's velocity that varies, and sagged the share of the thrust that is lost.
	eddy      spatial.Vec
	sagged    float64
	commanded bool
	underway  []delayedCommand

	time, step, remainder  float64
	gusts, eddies, sensors *rand.Rand
	gazebo                 *gazeboOdometry
	controller             *flightController
}

type rotor struct {
	// arm runs from the centre of mass, and reaction is the sign of the torque about z.
	arm              spatial.Vec
	reaction         float64
	speed, commanded float64
	stopped          bool
}

type delayedCommand struct {
	due   float64
	input []float64
}

func (p *Plant) start() {
	s := &p.settings
	p.inverse = p.inertia.Inverse()
	up, down := s.motorLag()
	p.speedUp, p.slowDown = -math.Expm1(-p.step/up), -math.Expm1(-p.step/down)

	p.attitude = spatial.FromEuler(0, 0, s.StartYaw)
	p.position = s.StartPosition.Add(p.attitude.Rotate(s.CenterOfMass))
	p.held = s.StartsAloft()
	p.Landed = !p.held
	speed := 0.0
	if p.held {
		speed = min(math.Sqrt(p.mass*spatial.Gravity/(s.ThrustConstant*float64(len(s.RotorX)))), s.MaxSpeed)
	}
	for i, direction := range s.Direction {
		r := rotor{arm: spatial.Vec{s.RotorX[i], s.RotorY[i], 0}.Sub(s.CenterOfMass), reaction: 1, speed: speed, commanded: speed}
		if direction == "ccw" {
			r.reaction = -1
		}
		p.rotors = append(p.rotors, r)
	}
	p.updateGusts(0)
	if p.gazebo != nil {
		p.gazebo.update(p.origin(), p.attitude)
	}
}

// Apply takes rotor speeds, or a flight controller's throttle and rates. Like a motor driver, it ignores a command of the wrong size.
func (p *Plant) Apply(command *robots.Command) {
	if n := len(command.Input); p.controller == nil && n != len(p.rotors) || p.controller != nil && n != 4 {
		return
	}
	if delay := p.settings.Delay; delay > 0 {
		p.underway = append(p.underway, delayedCommand{p.time + delay - p.step/2, slices.Clone(command.Input)})
	} else {
		p.drive(command.Input)
	}
}

func (p *Plant) drive(input []float64) {
	p.held, p.commanded = false, true
	if c := p.controller; c != nil {
		c.throttle, c.rates = spatial.Clamp(input[0], 0, 1), spatial.Vec(input[1:])
		return
	}
	for i, speed := range input {
		if p.gazebo == nil && !(speed > 0) {
			speed = 0 // Gazebo's motors take negative speeds, and NaN
		}
		p.rotors[i].commanded = min(speed, p.settings.MaxSpeed)
	}
}

// StopRotor cuts one motor's power for good.
func (p *Plant) StopRotor(i int) { p.rotors[i].stopped = true }

// Kick changes at once the velocity, in the world frame, and the angular velocity, in the body's.
func (p *Plant) Kick(velocity, angularVelocity spatial.Vec) {
	p.velocity, p.spin = p.velocity.Add(velocity), p.spin.Add(angularVelocity)
}

// Step advances in whole steps of the physics, and keeps the remainder for the next call.
func (p *Plant) Step(dt float64) {
	for p.remainder += dt; p.remainder > p.step-1e-9; p.remainder -= p.step {
		for ; len(p.underway) > 0 && p.underway[0].due < p.time; p.underway = p.underway[1:] {
			p.drive(p.underway[0].input)
		}
		if p.time += p.step; p.commanded {
			p.sagged += p.step * p.settings.Sag * (1 - p.sagged)
		}
		p.updateGusts(math.Exp(-p.step / p.settings.GustMemory))
		if !p.held {
			if p.controller != nil {
				p.controller.steer(p)
			}
			p.move(p.accelerations())
			p.spinRotors()
		}
		if p.gazebo != nil {
			p.gazebo.update(p.origin(), p.attitude)
		}
	}
}

// updateGusts advances the gusts, each an Ornstein-Uhlenbeck process that keeps a share of its value.
func (p *Plant) updateGusts(kept float64) {
	fresh := math.Sqrt(1 - kept*kept)
	for i := range 3 {
		p.gust[i] = kept*p.gust[i] + fresh*p.settings.GustLinear*p.gusts.NormFloat64()
		p.gustSpin[i] = kept*p.gustSpin[i] + fresh*p.settings.GustAngular[i]*p.gusts.NormFloat64()
		if size := p.settings.AirGusts[i]; size > 0 {
			p.eddy[i] = kept*p.eddy[i] + fresh*size*p.eddies.NormFloat64()
		}
	}
}

func (p *Plant) spinRotors() {
	for i := range p.rotors {
		r, share := &p.rotors[i], p.slowDown
		if r.stopped {
			r.commanded = 0
		}
		if r.commanded > r.speed {
			share = p.speedUp
		}
		r.speed += share * (r.commanded - r.speed)
	}
}

// accelerations returns the linear one in the world and the angular one in the body.
func (p *Plant) accelerations() (linear, angular spatial.Vec) {
	s := &p.settings
	airspeed := p.attitude.Conj().Rotate(p.velocity)
	if p.gazebo == nil {
		airspeed = p.attitude.Conj().Rotate(p.velocity.Sub(s.AirVelocity).Sub(p.eddy))
	}
	var force, torque spatial.Vec
	for _, r := range p.rotors {
		push := spatial.Vec{2: (1 - p.sagged) * s.ThrustConstant * r.speed * math.Abs(r.speed)}
		torque[2] += r.reaction * s.MomentConstant * push[2]
		if p.gazebo != nil {
			across := airspeed.Add(p.spin.Cross(r.arm)).Scale(-s.ThrustConstant * math.Abs(r.speed))
			across[2] = 0
			push, torque = push.Add(across.Scale(s.GazeboDrag)), torque.Add(across.Scale(s.RollingMoment))
		} else {
			push = push.Add(s.onRotor(airspeed.Add(p.spin.Cross(r.arm)), r.speed))
		}
		force, torque = force.Add(push), torque.Add(r.arm.Cross(push))
	}
	if p.gazebo == nil {
		force = force.Sub(airspeed.Scale(s.Drag * p.mass)).Add(s.onBody(airspeed))
	}
	linear = p.attitude.Rotate(force).Scale(1 / p.mass).Add(s.Wind).Add(p.gust).Sub(spatial.Vec{2: spatial.Gravity})
	angular = p.inverse.MulVec(torque.Sub(p.spin.Cross(p.inertia.MulVec(p.spin)))).Add(p.gustSpin)
	return linear, angular
}

func (p *Plant) move(linear, angular spatial.Vec) {
	if p.Landed && linear[2] <= 0 && p.velocity[2] <= 0 {
		p.velocity, p.spin = spatial.Vec{}, spatial.Vec{}
		return
	}
	h := p.step
	p.Landed = false
	p.position = p.position.Add(p.velocity.Add(linear.Scale(h / 2)).Scale(h))
	p.attitude = p.attitude.Mul(spatial.FromRotationVector(p.spin.Add(angular.Scale(h / 2)).Scale(h))).Normalize()
	p.velocity, p.spin = p.velocity.Add(linear.Scale(h)), p.spin.Add(angular.Scale(h))
	if p.origin()[2] < p.settings.Ground {
		p.land()
	}
}

// land stops the robot dead, and stands it level.
func (p *Plant) land() {
	p.ImpactSpeed, p.ImpactTilt = max(p.ImpactSpeed, p.velocity.Norm()), max(p.ImpactTilt, sim.Tilt(p.attitude))
	p.attitude = spatial.FromEuler(0, 0, p.attitude.Yaw())
	p.position[2] = p.settings.Ground + p.settings.CenterOfMass[2]
	p.velocity, p.spin, p.Landed = spatial.Vec{}, spatial.Vec{}, true
}

// origin is the position of the odometry's child frame.
func (p *Plant) origin() spatial.Vec {
	return p.position.Sub(p.attitude.Rotate(p.settings.CenterOfMass))
}

func (p *Plant) originVelocity() spatial.Vec {
	return p.velocity.Sub(p.attitude.Rotate(p.spin.Cross(p.settings.CenterOfMass)))
}

// Truth writes the state of the odometry's child frame.
func (p *Plant) Truth(truth *robots.Measurement) {
	truth.Position, truth.Velocity, truth.Attitude, truth.AngularVelocity = p.origin(), p.originVelocity(), p.attitude, p.spin
}

// Sense writes the odometry, with its twist in the child frame.
func (p *Plant) Sense(reading *sensing.Reading) {
	s, odometry := &p.settings, &reading.Odometry
	*odometry = sensing.Odometry{Frame: sim.WorldFrame, ChildFrame: sim.BodyFrame}
	if p.gazebo != nil {
		p.gazebo.read(odometry)
		return
	}
	odometry.Position, odometry.Orientation = p.origin(), p.attitude
	odometry.Linear, odometry.Angular = p.attitude.Conj().Rotate(p.originVelocity()), p.spin
	s.Add(odometry, p.sensors)
}

// Close does nothing.
func (p *Plant) Close() {}
