// Package legs is the geometry and mechanics of a quadruped with three joints to a leg: a hip about x,
// then a thigh and a calf about y. Vectors are in the trunk's frame, and the kinematics and dynamics do not allocate.
//
// Angles are the same for all legs and robots: at zero a leg points straight down, a positive hip angle takes the foot
// outward, a positive thigh angle takes the knee the way that it points, and a bent knee has a negative angle.
// Slots converts a robot's own readings.
//
// The quadruped's controller, its simulator and the importer all read a robot's parameters through it.
package legs

import (
	"errors"
	"fmt"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

// Names are the legs, and Parts the joints of each, in the order used throughout.
var (
	Names = [4]string{"FL", "FR", "RL", "RR"}
	Parts = [3]string{"hip", "thigh", "calf"}
)

// The ways in which a knee may point.
const Backward, Forward = "backward", "forward"

// Parameters describe a quadruped's body. Links are the front left leg's; the others are its mirror images.
type Parameters struct {
	Mass         float64    `param:"robot.mass" unit:"kg" min:"0.1" max:"2000" doc:"Mass of the whole robot, legs included."`
	Inertia      []float64  `param:"robot.inertia" unit:"kg m²" min:"-1e4" max:"1e4" doc:"Inertia of the whole standing robot about its centre of mass: three diagonal entries or nine."`
	CenterOfMass [3]float64 `param:"robot.center_of_mass" unit:"m" min:"-5" max:"5" doc:"Centre of mass of the whole standing robot, in the odometry's child frame."`
	StanceHeight float64    `param:"robot.stance_height" unit:"m" min:"0.02" max:"5" doc:"Height of the trunk's frame above the ground when standing."`

	HipsMiddle  [3]float64 `param:"robot.legs.hips_middle" unit:"m" min:"-5" max:"5" doc:"Middle of the four hip joints in the trunk's frame."`
	HipPosition [2]float64 `param:"robot.legs.hip_position" unit:"m" min:"0" max:"5" doc:"x and y of the front left hip joint, from that middle."`
	ThighOffset float64    `param:"robot.legs.thigh_offset" unit:"m" min:"0" max:"5" doc:"Distance outward from the hip joint to the plane in which the foot swings."`
	ThighShift  [2]float64 `param:"robot.legs.thigh_shift" unit:"m" min:"-5" max:"5" doc:"x and z from the front left hip joint to its thigh joint."`
	Knees       [2]string  `param:"robot.legs.knees" oneof:"backward forward" readonly:"true" doc:"Which way the front knees point, and the rear ones."`
	ThighLength float64    `param:"robot.legs.thigh_length" unit:"m" min:"0.01" max:"5" doc:"Distance from the thigh joint to the knee."`
	CalfLength  float64    `param:"robot.legs.calf_length" unit:"m" min:"0.01" max:"5" doc:"Distance from the knee to the foot's centre."`
	FootRadius  float64    `param:"robot.legs.foot_radius" unit:"m" min:"0.001" max:"1" doc:"Radius of a foot."`

	MaxTorque [3]float64 `param:"robot.legs.max_torque" unit:"N m" above:"0" max:"1e5" doc:"Torque limits of the hip, thigh and calf joints."`
	MinAngle  [3]float64 `param:"robot.legs.min_angle" unit:"rad" min:"-6.3" max:"6.3" doc:"Lower limits of the hip, thigh and calf joints, from a leg that points straight down. A bent knee is negative."`
	MaxAngle  [3]float64 `param:"robot.legs.max_angle" unit:"rad" min:"-6.3" max:"6.3" doc:"Upper limits of the hip, thigh and calf joints."`
	Damping   float64    `param:"robot.legs.damping" unit:"N m s/rad" min:"0" max:"100" doc:"Viscous friction of a joint."`
	Friction  float64    `param:"robot.legs.friction" unit:"N m" min:"0" max:"100" doc:"Dry friction of a joint."`
	Armature  float64    `param:"robot.legs.armature" unit:"kg m²" min:"0" max:"10" doc:"Inertia of a joint's motor, seen through its gear."`

	HipMass      float64    `param:"robot.legs.hip_mass" unit:"kg" above:"0" max:"500" doc:"Mass of a hip link."`
	HipCenter    [3]float64 `param:"robot.legs.hip_center_of_mass" unit:"m" min:"-5" max:"5" doc:"Centre of mass of the front left hip link, from its joint."`
	HipInertia   [3]float64 `param:"robot.legs.hip_inertia" unit:"kg m²" above:"0" max:"100" doc:"Diagonal inertia of a hip link."`
	ThighMass    float64    `param:"robot.legs.thigh_mass" unit:"kg" above:"0" max:"500" doc:"Mass of a thigh."`
	ThighCenter  [3]float64 `param:"robot.legs.thigh_center_of_mass" unit:"m" min:"-5" max:"5" doc:"Centre of mass of the front left thigh, from its joint."`
	ThighInertia [3]float64 `param:"robot.legs.thigh_inertia" unit:"kg m²" above:"0" max:"100" doc:"Diagonal inertia of a thigh."`
	CalfMass     float64    `param:"robot.legs.calf_mass" unit:"kg" above:"0" max:"500" doc:"Mass of a calf, without its foot."`
	CalfCenter   [3]float64 `param:"robot.legs.calf_center_of_mass" unit:"m" min:"-5" max:"5" doc:"Centre of mass of the front left calf, from the knee."`
	CalfInertia  [3]float64 `param:"robot.legs.calf_inertia" unit:"kg m²" above:"0" max:"100" doc:"Diagonal inertia of a calf."`
	FootMass     float64    `param:"robot.legs.foot_mass" unit:"kg" min:"0" max:"500" doc:"Mass of a foot, taken as a point."`
}

// Aliengo returns the parameters from Unitree's description of that robot, with the paper's mass.
func Aliengo() Parameters {
	return Parameters{
		Mass: 24.638, CenterOfMass: [3]float64{-0.0024, 0.0021, -0.0148}, StanceHeight: 0.35,
		Inertia:     []float64{0.2375, -0.0006, -0.0166, -0.0006, 0.9004, -0.0007, -0.0166, -0.0007, 0.9197},
		HipPosition: [2]float64{0.2399, 0.051}, ThighOffset: 0.083, ThighLength: 0.25, CalfLength: 0.25, FootRadius: 0.0265,
		Knees:     [2]string{Backward, Backward},
		MaxTorque: [3]float64{35.278, 35.278, 44.4},
		MinAngle:  [3]float64{-1.222, -3.142, -2.775}, MaxAngle: [3]float64{1.222, 3.142, -0.646},
		Damping: 0.6, Friction: 0.2, Armature: 0.01,
		HipMass: 1.993, HipCenter: [3]float64{-0.0222, 0.0151, 0}, HipInertia: [3]float64{2.90e-3, 4.91e-3, 5.59e-3},
		ThighMass: 0.639, ThighCenter: [3]float64{-0.0056, -0.0039, -0.0482}, ThighInertia: [3]float64{5.67e-3, 5.85e-3, 3.70e-4},
		CalfMass: 0.207, CalfCenter: [3]float64{0.0028, 0, -0.1425}, CalfInertia: [3]float64{6.34e-3, 6.36e-3, 3.9e-5},
		FootMass: 0.06,
	}
}

// Check returns an error that names the parameter at fault if the values make no robot that can stand.
func (p *Parameters) Check() error {
	if _, err := spatial.Inertia(p.Inertia); err != nil {
		return fmt.Errorf("robot.inertia %w", err)
	}
	if legs := 4 * (p.HipMass + p.ThighMass + p.CalfMass + p.FootMass); p.Mass <= legs {
		return fmt.Errorf("robot.mass is %g kg, and must exceed the %.4g kg of the links under robot.legs", p.Mass, legs)
	}
	for j, part := range Parts {
		if p.MinAngle[j] >= p.MaxAngle[j] {
			return fmt.Errorf("robot.legs.min_angle must be below robot.legs.max_angle, and for the %s it is not", part)
		}
	}
	if p.MinAngle[2] > -0.5 {
		return errors.New("robot.legs.min_angle must let the calf bend to -0.5 rad or further: a bent knee is negative, whichever way robot.legs.knees has it point")
	}
	if p.HipPosition[0]+p.ThighShift[0] <= 0 || p.HipPosition[1]+p.ThighOffset == 0 {
		return errors.New("robot.legs.hip_position leaves the feet on one line")
	}
	if low, high := p.CrouchHeight(), p.HeightAt(p.Reach()); p.StanceHeight <= low || p.StanceHeight >= high {
		return fmt.Errorf("robot.stance_height is %g m, and these legs reach from %.3g to %.3g m", p.StanceHeight, low, high)
	}
	return nil
}
