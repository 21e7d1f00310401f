package quadruped

import (
	"cmp"
	"errors"
	"math"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/robots/quadruped/legs"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// robot is a quadruped whose parameters have been checked, with what follows from them.
type robot struct {
	quadruped
	inertia, inverseInertia spatial.Mat
	slots                   legs.Slots
	// easy is the gait's pattern at low speed.
	easy pattern
	// links are the legs without their motors, whose inertia is learned. linkInertias are theirs about each joint, when standing.
	links        legs.Parameters
	linkInertias spatial.Vec
	// The gains of a foot in the air, as accelerations: 1/s² and 1/s.
	swingStiffness, swingDamping float64
	// The gains with which the joints hold a pose: N m/rad and N m s/rad.
	holdingStiffness, holdingDamping spatial.Vec
	// listed are the obstacles of the parameters.
	listed  []robots.Obstacle
	boxes   []box
	outline outline
	// whole is nil unless model.dynamics is whole_body.
	whole *wholeBody
}

func (q *quadruped) checked() (*robot, error) {
	slots, err := q.Wiring.Slots(&q.Parameters)
	listed, listErr := q.Obstacles.List()
	boxes, boxErr := readBoxes(q.Boxes)
	if err = errors.Join(err, listErr, boxErr, q.Check(), q.Gait.check()); err != nil {
		return nil, err
	}
	r := &robot{quadruped: *q, inertia: q.Whole().Inertia, slots: slots, links: q.Parameters, listed: listed, boxes: boxes}
	r.inverseInertia, r.links.Armature = r.inertia.Inverse(), 0
	r.easy = r.easyPattern()
	r.deriveSwing()
	r.deriveHolding()
	r.deriveOutline()
	if q.Dynamics == "whole_body" {
		r.whole = r.newWholeBody()
	}
	return r, nil
}

func (r *robot) deriveSwing() {
	pose, footMass := r.Pose(0, r.Stance()), 0.0
	for j := range 3 {
		var unit, none spatial.Vec
		unit[j] = 1
		torques, _ := r.links.InverseDynamics(0, &pose, none, unit, none)
		r.linkInertias[j] = torques[j]
		torques, _ = r.InverseDynamics(0, &pose, none, pose.Rates(unit), none)
		footMass += pose.Force(torques)[j] / 3
	}
	bandwidth := min(7/r.fallTime(), 45) // rad/s; a small robot's torques are no less late
	r.swingStiffness = cmp.Or(r.Gait.SwingStiffness/footMass, bandwidth*bandwidth)
	r.swingDamping = cmp.Or(r.Gait.SwingDamping/footMass, 1.3*math.Sqrt(r.swingStiffness))
}

// deriveHolding gives a joint its full torque for an error of a radian, and damping that a late torque leaves stable.
func (r *robot) deriveHolding() {
	const dampingTime, quickest = 0.02, 80 // s, rad/s
	for j, limit := range r.MaxTorque {
		// Some models give limits that no motor has.
		r.holdingStiffness[j] = min(limit, r.weight()*r.StanceHeight)
		r.holdingDamping[j] = min(dampingTime*r.holdingStiffness[j], quickest*(r.linkInertias[j]+r.Armature))
	}
}

// fallTime is the time constant of the trunk as a pendulum on its legs, s. Robots of any size walk alike in units of it.
func (r *robot) fallTime() float64 { return math.Sqrt(r.StanceHeight / spatial.Gravity) }

// briskSpeed is the unit of speed that goes with it, m/s.
func (r *robot) briskSpeed() float64 { return r.StanceHeight / r.fallTime() }

func (r *robot) weight() float64 { return r.Mass * spatial.Gravity }

// maxForce bounds the vertical force of one foot.
func (r *robot) maxForce() float64 { return 1.25 * r.weight() }

func (r *robot) inputUnit() float64 {
	if r.Cost.Relative {
		return r.weight() / 4
	}
	return 1
}

// standing and crouching are heights of the centre of mass over the ground.
func (r *robot) standing() float64  { return r.StanceHeight + r.CenterOfMass[2] }
func (r *robot) crouching() float64 { return r.CrouchHeight() + r.CenterOfMass[2] }
