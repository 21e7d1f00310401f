// Package quadruped is the plant of robot.type quadruped, with its scenarios and the paper's study.
// The plant is MuJoCo, and needs the build tag mujoco.
package quadruped

import (
	"github.com/fmppi/fmppi/fmppi/robots"
	_ "github.com/fmppi/fmppi/fmppi/robots/quadruped" // registers the robot
	"github.com/fmppi/fmppi/fmppi/robots/quadruped/legs"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/sim"
)

func init() {
	sim.RegisterPlant("quadruped", func() sim.PlantSettings { return defaults() })
}

// The block of sim.terrain.step lies between these values of x, m.
const StepStart, StepEnd = 1.0, 2.0

// Settings describe the plant.
type Settings struct {
	legs.Parameters
	Wiring legs.Wiring

	Posture  string  `param:"sim.start.posture" oneof:"standing lying straight fallen" doc:"How the robot starts. Standing, it is held until the first command. On straight legs, as Gazebo spawns it, it collapses until then. Fallen, it has been dropped on its side or back, with its legs anyhow."`
	StartYaw float64 `param:"sim.start.yaw" unit:"rad" min:"-7" max:"7" doc:"Its heading at the start."`
	Payload  float64 `param:"sim.payload" unit:"kg" min:"0" max:"1000" doc:"A load on the robot's back, of which the controller is not told."`

	Roughness float64 `param:"sim.terrain.roughness" unit:"m" min:"0" max:"1" doc:"The ground is a grid of random heights within plus and minus this."`
	Cell      float64 `param:"sim.terrain.cell" unit:"m" min:"0.05" max:"5" doc:"Spacing of that grid."`
	Size      float64 `param:"sim.terrain.size" unit:"m" min:"5" max:"100" doc:"Side of the square of rough or sloping ground. Flat ground has no edge."`
	Slope     float64 `param:"sim.terrain.slope" unit:"rad" min:"-0.7" max:"0.7" doc:"Angle at which the ground rises along x, from a metre ahead of the start."`
	Step      float64 `param:"sim.terrain.step" unit:"m" min:"0" max:"1" doc:"Height of a block that lies across the way from x = 1 m to 2 m."`
	Grip      float64 `param:"sim.terrain.friction" min:"0.01" max:"5" doc:"Coefficient of friction of the ground."`

	Cylinders []float64 `param:"sim.obstacles.cylinders" unit:"m" min:"-1e7" max:"1e7" doc:"Solid cylinders, 1.5 m high, of which the controller is not told: as in obstacles.cylinders."`
	Walls     []float64 `param:"sim.obstacles.walls" unit:"m" min:"-1e7" max:"1e7" doc:"The same for walls, as in obstacles.walls."`

	PushForce  float64 `param:"sim.pushes.force" unit:"N" min:"0" max:"1e4" doc:"Random pushes on the trunk are within plus and minus this along x and y."`
	PushTorque float64 `param:"sim.pushes.torque" unit:"N m" min:"0" max:"1e4" doc:"The same for their torque about each axis."`

	Hardware

	sim.OdometryNoise
	JointNoise         float64 `param:"sim.noise.joint_position" unit:"rad" min:"0" max:"100" doc:"Standard deviation of the noise on a joint's angle."`
	JointVelocityNoise float64 `param:"sim.noise.joint_velocity" unit:"rad/s" min:"0" max:"100" doc:"The same for a joint's velocity."`
}

func defaults() *Settings {
	return &Settings{
		Parameters: legs.Aliengo(), Wiring: legs.Unitree(), Posture: "standing", Cell: 0.2, Size: 24, Grip: 0.8,
		Hardware:      Hardware{Motors: "torque"},
		OdometryNoise: sim.DefaultOdometryNoise(),
		JointNoise:    0.0005, JointVelocityNoise: 0.05,
	}
}

// Plant is what scenarios and tests may ask of the plant besides the truth.
type Plant interface {
	sim.Plant
	// Ground returns the height of the terrain under a point.
	Ground(point spatial.Vec) float64
	// Down reports whether the robot lies or has fallen: it is no higher than a crouch, or leans by over 45°.
	Down() bool
	// Touching reports whether a foot touches the ground.
	Touching(leg int) bool
	// Obstacles are those of sim.obstacles, and Bumped reports whether the robot has ever touched one.
	Obstacles() []robots.Obstacle
	Bumped() bool
	// Clearance returns the gap between them and the robot's trunk and legs, up to a limit.
	Clearance(limit float64) float64
	// Ray returns how many times its direction a ray goes to the ground, an obstacle or the robot, or +Inf.
	Ray(from, direction spatial.Vec) float64
	// SetWrench sets the force and torque on the trunk, in the world frame, on top of the random pushes.
	SetWrench(force, torque spatial.Vec)
	// Wrench returns the force and torque on the trunk.
	Wrench() (force, torque spatial.Vec)
}

// Of returns the plant of a world whose robot is the quadruped.
func Of(w *sim.World) Plant {
	plant, _ := w.Plant.(Plant)
	return plant
}
