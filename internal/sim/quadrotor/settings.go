// Package quadrotor is the plant of robot.type quadrotor, with its scenarios. The plant shares no equations
// with the planner's model, so that a mistake in either shows.
package quadrotor

import (
	"errors"
	"fmt"
	"math/rand/v2"

	_ "github.com/fmppi/fmppi/fmppi/robots/quadrotor" // registers the robot
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/sim"
)

func init() {
	sim.RegisterPlant("quadrotor", func() sim.PlantSettings { return Defaults() })
}

// Airframe repeats the robot's own parameters.
type Airframe struct {
	Mass           float64     `param:"robot.mass"`
	Inertia        []float64   `param:"robot.inertia"`
	CenterOfMass   spatial.Vec `param:"robot.center_of_mass"`
	RotorX         []float64   `param:"robot.rotors.x"`
	RotorY         []float64   `param:"robot.rotors.y"`
	Direction      []string    `param:"robot.rotors.direction"`
	ThrustConstant float64     `param:"robot.rotors.thrust_constant"`
	MomentConstant float64     `param:"robot.rotors.moment_constant"`
	MaxSpeed       float64     `param:"robot.rotors.max_speed"`
	TimeConstant   float64     `param:"robot.rotors.time_constant"`
	Delay          float64     `param:"robot.rotors.delay"`
	RotorDrag      [2]float64  `param:"robot.rotors.drag"`
}

// Settings describe the plant.
type Settings struct {
	Airframe

	StartPosition spatial.Vec `param:"sim.start.position" unit:"m" min:"-1e7" max:"1e7" doc:"Where the robot starts. Above the ground, it hangs there with its rotors at hover speed until the first command."`
	StartYaw      float64     `param:"sim.start.yaw" unit:"rad" min:"-7" max:"7" doc:"The robot's heading at the start."`
	Ground        float64     `param:"sim.ground" unit:"m" min:"-1e7" max:"1e7" doc:"Height of the odometry's child frame when the robot stands on the ground."`

	MassError    float64     `param:"sim.mass_error" above:"-1" max:"10" doc:"Share by which the robot is heavier than robot.mass."`
	InertiaError float64     `param:"sim.inertia_error" above:"-1" max:"10" doc:"Share by which its inertia is greater than robot.inertia."`
	Sag          float64     `param:"sim.battery_sag" unit:"1/s" min:"0" max:"1" doc:"Rate at which the rotors lose thrust, from the first command on."`
	MotorLag     []float64   `param:"sim.motor_lag" unit:"s" min:"0" max:"10" doc:"Time constant of the motors, or one for speeding up and one for slowing down. By default robot.rotors.time_constant; with sim.gazebo.enabled, 2/3 and 4/3 of it."`
	Drag         float64     `param:"sim.drag" unit:"1/s" min:"0" max:"100" doc:"Deceleration for each m/s of speed."`
	Wind         spatial.Vec `param:"sim.wind" unit:"m/s²" min:"-100" max:"100" doc:"Steady push, in the world frame."`

	GustLinear  float64     `param:"sim.gusts.linear" unit:"m/s²" min:"0" max:"100" doc:"Standard deviation of the gusts along each axis."`
	GustAngular spatial.Vec `param:"sim.gusts.angular" unit:"rad/s²" min:"0" max:"1000" doc:"Standard deviation of the gusts in roll, pitch and yaw."`
	GustMemory  float64     `param:"sim.gusts.memory" unit:"s" above:"0" doc:"Correlation time of the gusts."`

	Air
	Controller
	sim.OdometryNoise

	Gazebo        bool    `param:"sim.gazebo.enabled" doc:"Reproduce Gazebo's motor model and odometry, with their lag and quirks, in place of sim.drag, sim.air, robot.rotors.drag and sim.noise."`
	GazeboDrag    float64 `param:"sim.gazebo.rotor_drag" unit:"rad/m" min:"0" max:"1000" doc:"Gazebo's rotorDragCoefficient over its motorConstant."`
	RollingMoment float64 `param:"sim.gazebo.rolling_moment" unit:"rad" min:"0" max:"1000" doc:"Gazebo's rollingMomentCoefficient over its motorConstant."`
}

// Defaults returns the settings of a gusty day. The airframe is the robot's to give.
func Defaults() *Settings {
	return &Settings{
		Drag: 0.12, GustLinear: 0.35, GustAngular: spatial.Vec{0.7, 0.7, 0.1}, GustMemory: 1,
		Controller:    Controller{RateGain: spatial.Vec{22, 22, 8}, RateIntegral: 1.5, ThrustPower: 1.6},
		OdometryNoise: sim.DefaultOdometryNoise(),
		GazeboDrag:    9.4335, RollingMoment: 0.117, // the X3's
	}
}

// Calm is the assignments that turn the gusts off.
var Calm = []string{"sim.gusts.linear=0", "sim.gusts.angular=[0, 0, 0]"}

// Check returns what the limits of single parameters cannot catch.
func (s *Settings) Check() error {
	if len(s.MotorLag) > 2 {
		return fmt.Errorf("sim.motor_lag has %d entries, and takes at most 2", len(s.MotorLag))
	}
	if n := len(s.RotorX); n < 4 || len(s.RotorY) != n || len(s.Direction) != n {
		return errors.New("robot.rotors.x, .y and .direction need an entry for each of four or more rotors")
	}
	if s.StartPosition[2] < s.Ground {
		return fmt.Errorf("sim.start.position is %g m below sim.ground", s.Ground-s.StartPosition[2])
	}
	return nil
}

// StartsAloft reports whether the robot starts above the ground.
func (s *Settings) StartsAloft() bool { return s.StartPosition[2] > s.Ground }

// NewPlant returns a *Plant.
func (s *Settings) NewPlant(seed uint64) (sim.Plant, error) {
	if s.present() {
		sized := *s
		s = &sized
		s.sizeForController()
	}
	inertia, err := spatial.Inertia(s.Inertia)
	if err != nil {
		return nil, fmt.Errorf("robot.inertia %w", err)
	}
	for i := range inertia {
		inertia[i] = spatial.Vec(inertia[i]).Scale(1 + s.InertiaError)
	}
	p := &Plant{
		settings: *s, mass: s.Mass * (1 + s.MassError), inertia: inertia, step: fineStep,
		// Separate streams, so that the gusts do not depend on how often the sensors are read.
		eddies: rand.New(rand.NewPCG(seed, 3)),
		gusts:  rand.New(rand.NewPCG(seed, 1)), sensors: rand.New(rand.NewPCG(seed, 2)),
	}
	if s.Gazebo {
		p.step, p.gazebo = gazeboStep, newGazeboOdometry()
	}
	if p.start(); s.present() {
		if p.controller, err = newFlightController(p); err != nil {
			return nil, fmt.Errorf("the simulated flight controller cannot steer by robot.rotors: %w", err)
		}
	}
	return p, nil
}

func (s *Settings) motorLag() (up, down float64) {
	switch {
	case len(s.MotorLag) > 0:
		return s.MotorLag[0], s.MotorLag[len(s.MotorLag)-1]
	case s.Gazebo:
		return s.TimeConstant * 2 / 3, s.TimeConstant * 4 / 3
	}
	return s.TimeConstant, s.TimeConstant
}
