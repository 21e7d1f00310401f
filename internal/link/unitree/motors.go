package unitree

import (
	"errors"
	"fmt"
	"math"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// Unitree numbers its motors by leg, as FR, FL, RR and RL, and within a leg as hip, thigh and calf.
const (
	legCount, motorCount = 4, 12
	hip, thigh, calf     = 0, 1, 2
)

// motorOrder has, for each of those motors, its joint's place in Model.Joints.
type motorOrder [motorCount]int

// findMotors goes by where each joint moves a foot, so that neither the joints' names nor their order matter.
func findMotors(model *robots.Model) (order motorOrder, err error) {
	if len(model.Joints) != motorCount || model.Problem.Inputs != 3*legCount || model.Sole == nil {
		return order, errors.New("command.output unitree needs a model that describes four legs of three joints each")
	}
	p := probe{model, robots.Measurement{Attitude: spatial.Identity(), JointPositions: make([]float64, motorCount), JointVelocities: make([]float64, motorCount)}}
	var soles [legCount]spatial.Vec
	var middle spatial.Vec
	for foot := range soles {
		soles[foot], _ = model.Sole(foot, &p.pose)
		middle = middle.Add(soles[foot].Scale(1.0 / legCount))
	}
	var found [legCount]bool
	for foot, sole := range soles {
		joints, err := p.leg(foot)
		if err != nil {
			return order, fmt.Errorf("command.output unitree needs joints that count as Unitree's do, so without robot.legs.directions and robot.legs.zero_angles: %w", err)
		}
		leg := 0
		if sole[0] < middle[0] {
			leg += 2
		}
		if sole[1] > middle[1] {
			leg++
		}
		if found[leg] {
			return order, errors.New("command.output unitree needs a model with a leg at each corner")
		}
		found[leg] = true
		copy(order[3*leg:], joints[:])
	}
	return order, nil
}

// probe moves a model's joints one at a time. Where all read zero, a Unitree's legs point straight down.
type probe struct {
	model *robots.Model
	pose  robots.Measurement
}

// still is a foot's speed that only rounding explains, m/s.
const still = 1e-6

// velocity is a foot's while one joint turns at 1 rad/s.
func (p *probe) velocity(foot, joint int) spatial.Vec {
	p.pose.JointVelocities[joint] = 1
	_, velocity := p.model.Sole(foot, &p.pose)
	p.pose.JointVelocities[joint] = 0
	return velocity
}

// leg returns a foot's hip, which turns about +x, and its thigh and calf, which turn about +y.
func (p *probe) leg(foot int) (joints [3]int, err error) {
	var hips, others []int
	for joint, name := range p.model.Joints {
		switch v := p.velocity(foot, joint); {
		case v.Norm() < still:
		case math.Abs(v[1]) > math.Abs(v[0]) && v[1] > 0:
			hips = append(hips, joint)
		case v[0] < 0 && math.Hypot(v[1], v[2]) < still:
			others = append(others, joint)
		default:
			return joints, fmt.Errorf("%s turns the other way, or its leg is not straight down at zero", name)
		}
	}
	if len(hips) != 1 || len(others) != 2 {
		return joints, fmt.Errorf("foot %d is not moved by a hip, a thigh and a calf", foot)
	}
	joints = [3]int{hips[0], others[0], others[1]}
	if p.velocity(foot, joints[thigh]).Norm() < p.velocity(foot, joints[calf]).Norm() {
		joints[thigh], joints[calf] = joints[calf], joints[thigh]
	}
	// A hip that is turned shows only once the knee is bent.
	p.pose.JointPositions[joints[calf]] = -1
	sideways := p.velocity(foot, joints[calf])[1]
	p.pose.JointPositions[joints[calf]] = 0
	if math.Abs(sideways) > still {
		return joints, fmt.Errorf("the leg of %s is not straight down at zero", p.model.Joints[joints[hip]])
	}
	return joints, nil
}
