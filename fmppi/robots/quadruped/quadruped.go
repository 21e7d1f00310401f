// Package quadruped is the paper's legged robot, which is planned as a single rigid body that four feet push, or
// as a whole with its legs and contacts. Importing it registers the robot type "quadruped".
//
// The planner's task sets the posture, the velocity and the gait, and the solver finds the forces. In the
// feedback node a driver maps those to joint torques and swings the legs that are in the air.
package quadruped

import (
	"fmt"
	"math"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/robots/quadruped/legs"
)

func init() { robots.Register("quadruped", func() robots.Robot { return defaults() }) }

type quadruped struct {
	legs.Parameters
	Wiring legs.Wiring

	Dynamics       string    `param:"model.dynamics" oneof:"single_body whole_body" readonly:"true" doc:"What the planner rolls out: one rigid body that the feet push, or the trunk and all links with the feet's contacts. Load params/whole-body.yaml for the second."`
	GroundFriction float64   `param:"robot.ground_friction" min:"0.05" max:"2" doc:"Slope of the friction cone within which forces are kept, until a foot slips."`
	Observer       float64   `param:"observer.bandwidth" unit:"rad/s" min:"0" max:"50" doc:"How fast the estimate of an outside force and torque follows; 0 turns it off."`
	Boxes          []float64 `param:"jump.boxes" unit:"m, rad" min:"-1e7" max:"1e7" doc:"Boxes that the robot jumps onto and off when an order leads it over an edge: x, y and z of the middle of the top, then the length, width, height and heading of each."`
	Gait           gaitSettings
	Limits         limits
	Obstacles      obstacleSettings
	Cost           weights
}

type gaitSettings struct {
	Type      string `param:"gait.type" oneof:"stand walk trot pace three_legs" doc:"How the robot steps. With stand it does not, and ignores orders to move."`
	RaisedLeg string `param:"gait.raised_leg" oneof:"FL FR RL RR" doc:"The leg that the gait three_legs holds up while the others step."`
	IdleStand bool   `param:"gait.idle_stand" doc:"Stand still, rather than step on the spot, when there is nowhere to go."`
	Adaptive  bool   `param:"gait.adaptive" doc:"Fit the steps and the friction cones to the speed, to pushes and to what the feet feel. Otherwise the gait is a fixed clock."`

	WalkFrequency float64 `param:"gait.walk.frequency" unit:"Hz" min:"0" max:"5" doc:"Cycles a second of the walk at low speed; 0 derives it from robot.stance_height."`
	WalkDuty      float64 `param:"gait.walk.duty_factor" min:"0.5" max:"0.9" doc:"Share of a cycle of the walk for which a foot is down."`
	TrotFrequency float64 `param:"gait.trot.frequency" unit:"Hz" min:"0" max:"5" doc:"Cycles a second of the trot at low speed; 0 derives it from robot.stance_height."`
	TrotDuty      float64 `param:"gait.trot.duty_factor" min:"0.5" max:"0.9" doc:"Share of a cycle of the trot for which a foot is down."`
	PaceFrequency float64 `param:"gait.pace.frequency" unit:"Hz" min:"0" max:"5" doc:"Cycles a second of the pace at low speed; 0 derives it from robot.stance_height."`
	PaceDuty      float64 `param:"gait.pace.duty_factor" min:"0.5" max:"0.9" doc:"Share of a cycle of the pace for which a foot is down."`

	StepHeight     float64 `param:"gait.swing.height" min:"0.02" max:"0.6" doc:"How high a foot is lifted, as a share of robot.stance_height."`
	SwingStiffness float64 `param:"gait.swing.stiffness" unit:"N/m" min:"0" max:"1e5" doc:"Stiffness with which a foot in the air follows its path; 0 derives it from the leg's mass and length."`
	SwingDamping   float64 `param:"gait.swing.damping" unit:"N s/m" min:"0" max:"1e4" doc:"Damping with which it does so; 0 derives it from the stiffness."`
}

func (s *gaitSettings) check() error {
	for i, frequency := range [...]float64{s.WalkFrequency, s.TrotFrequency, s.PaceFrequency} {
		if frequency != 0 && frequency < 1/longestPeriod {
			return fmt.Errorf("gait.%s.frequency is %g Hz, and must be 0 or at least %g", [...]string{"walk", "trot", "pace"}[i], frequency, 1/longestPeriod)
		}
	}
	return nil
}

type limits struct {
	Speed        float64 `param:"limits.speed" unit:"m/s" above:"0" max:"10" doc:"Top speed. A gait's longest stride may lower it, most of all sideways."`
	Acceleration float64 `param:"limits.acceleration" unit:"m/s²" min:"0.05" max:"20" doc:"How fast the velocity reference may change."`
	YawRate      float64 `param:"limits.yaw_rate" unit:"rad/s" above:"0" max:"10" doc:"Top rate of turn."`
}

type weights struct {
	Relative bool `param:"solver.relative" doc:"Take a leg's share of the weight as the unit of solver.sigma and cost.input."`

	Position        [3]float64 `param:"cost.position" min:"0" max:"1e12" doc:"Weights on the position of the centre of mass, per second."`
	Velocity        [3]float64 `param:"cost.velocity" min:"0" max:"1e12" doc:"Weights on its velocity in the world, per second."`
	Attitude        [3]float64 `param:"cost.attitude" min:"0" max:"1e12" doc:"Weights on roll, pitch and yaw, per second."`
	AngularVelocity [3]float64 `param:"cost.angular_velocity" min:"0" max:"1e12" doc:"Weights on the angular velocity in the body, per second."`
	Input           float64    `param:"cost.input" min:"0" max:"1e12" doc:"Weight on the forces' distance from an even share of the robot's weight, per second."`

	FinalPosition        [3]float64 `param:"cost.terminal.position" min:"0" max:"1e12" doc:"Weights on the position at the end of the horizon."`
	FinalVelocity        [3]float64 `param:"cost.terminal.velocity" min:"0" max:"1e12" doc:"Weights on the velocity at the end of the horizon."`
	FinalAttitude        [3]float64 `param:"cost.terminal.attitude" min:"0" max:"1e12" doc:"Weights on roll, pitch and yaw at the end of the horizon."`
	FinalAngularVelocity [3]float64 `param:"cost.terminal.angular_velocity" min:"0" max:"1e12" doc:"Weights on the angular velocity at the end of the horizon."`
}

// defaults are the values of params/quadruped.yaml.
func defaults() *quadruped {
	position, velocity := [3]float64{300, 300, 3000}, [3]float64{200, 200, 30}
	attitude, angularVelocity := [3]float64{500, 500, 300}, [3]float64{2, 4, 10}
	return &quadruped{
		Parameters: legs.Aliengo(), Wiring: legs.Unitree(), Dynamics: "single_body", GroundFriction: 0.7, Observer: 7, Boxes: []float64{},
		Gait: gaitSettings{
			Type: "trot", RaisedLeg: "FL", IdleStand: true, Adaptive: true,
			WalkDuty: 0.78, TrotDuty: 0.6, PaceDuty: 0.6, StepHeight: 0.28,
		},
		Limits:    limits{Speed: 1.2, Acceleration: 1.5, YawRate: 1.2},
		Obstacles: obstacleSettings{ListedObstacles: robots.ListedObstacles{Cylinders: []float64{}, Walls: []float64{}}, Margin: 0.1},
		Cost: weights{
			Relative: true, Input: 1,
			Position: position, Velocity: velocity, Attitude: attitude, AngularVelocity: angularVelocity,
			FinalPosition: position, FinalVelocity: velocity, FinalAttitude: attitude, FinalAngularVelocity: angularVelocity,
		},
	}
}

// oldestMeasurement is where the trots of docs/sensors.md begin to fail, s.
const oldestMeasurement = 0.055

// safeDamping lets a robot sink on motors that close their own loop, as a share of the holding stiffness, s. That is
// about 2 N m s/rad on a Go2, as in Unitree's examples.
const safeDamping = 0.07

// Model implements robots.Robot.
func (q *quadruped) Model() (*robots.Model, error) {
	r, err := q.checked()
	if err != nil {
		return nil, err
	}
	model := &robots.Model{
		Problem: r.problem(), InputUnit: r.inputUnit(),
		StateNames: stateNames(), Estimated: states - measured,
		Rest: make([]float64, states), AimAtRest: r.aimAtRest,
		Wiring: robots.Legs, Joints: r.Wiring.Joints[:], EffortMax: make([]float64, inputs), SafeDamping: make([]float64, inputs),
		Measure: r.measure, Sole: r.contact, OldestMeasurement: oldestMeasurement, NewTask: r.newTask, NewDriver: r.newDriver, Limits: r.pathLimits(),
		Sight: r.sight(),
	}
	model.Rest[position+2] = r.StanceHeight
	if w := r.whole; w != nil {
		model.Problem, model.StateNames, model.Rest, model.AimAtRest, model.Measure = w.problem(), w.stateNames(), w.rest(), w.aimAtRest, w.measure
	}
	most := math.Hypot(1, r.GroundFriction) * r.maxForce()
	for leg := range legs.Names {
		model.InputMin = append(model.InputMin, -most, -most, 0)
		model.InputMax = append(model.InputMax, most, most, most)
		for j, limit := range r.MaxTorque {
			model.EffortMax[r.slots.Index(leg, j)] = limit
			model.SafeDamping[r.slots.Index(leg, j)] = safeDamping * r.holdingStiffness[j]
		}
	}
	return model, nil
}
