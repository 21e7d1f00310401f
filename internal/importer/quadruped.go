package importer

import (
	"math"
	"slices"

	"github.com/fmppi/fmppi/fmppi/robots/quadruped/legs"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

func (r *reader) quadruped(m *model, result *Result) {
	chains := r.findLegs(m)
	if r.err != nil {
		return
	}
	var found [4]*measuredLeg
	for i, l := range chains {
		_, left := legs.Mirror(i)
		found[i] = r.measure(l, left)
	}
	robot := r.geometry(found)
	r.checkMirrors(found, &robot, result)
	for end := range robot.Knees {
		robot.Knees[end] = r.kneesOf(end, found[2*end], found[2*end+1], result)
	}
	r.limits(found, &robot)
	r.stance(chains[0], &robot, result)
	if r.err != nil {
		return
	}
	whole := standing(m, found, &robot)
	robot.Mass = whole.Mass
	result.Parameters["robot.type"], result.Parameters["robot.legs.knees"] = "quadruped", robot.Knees[:]
	setGeometry(found[0].end, &robot, result)
	setJoints(found, &robot, result)
	setLinks(found, &robot, result)
	result.setBody(whole)
	for _, limb := range m.trunk().next {
		if !slices.ContainsFunc(chains[:], func(l leg) bool { return l[0].joint == limb.joint }) {
			result.note("joint %q and all that it carries count as part of the trunk, in the pose in which the model is written", limb.joint.name)
		}
	}
}

// standing weighs the model's own links in the stance, so the result is exact even if the legs differ.
func standing(m *model, found [4]*measuredLeg, robot *legs.Parameters) body {
	moves, stance := map[*link]pose{}, robot.Stance()
	for i, l := range found {
		readings := l.zeros
		for k, sense := range l.senses(i, robot) {
			readings[k] += sense * stance[k]
		}
		for k, move := range l.moves(readings) {
			for _, part := range l.leg[k].links {
				moves[part] = move
			}
		}
	}
	posed := make([]*link, len(m.links))
	for i, l := range m.links {
		posed[i] = l
		if move, inLeg := moves[l]; inLeg {
			posed[i] = &link{pose: move.then(l.pose), body: l.body}
		}
	}
	return combine(posed)
}

// setLinks takes the masses of the front left leg, while it is straight. The foot counts as part of the calf.
func setLinks(found [4]*measuredLeg, robot *legs.Parameters, result *Result) {
	moves, joints := found[0].moves(found[0].zeros), robot.Pose(0, vec{}).Joints
	for k, s := range found[0].leg {
		part, name := moves[k].transform(combine(s.links)), "robot.legs."+legs.Parts[k]
		source := "inertial on the link of " + s.joint.name
		if part.Mass == 0 {
			result.set(name+"_mass", source, math.NaN())
			continue
		}
		center := part.Center.Sub(joints[k])
		result.set(name+"_mass", source, part.Mass)
		result.setList(name+"_center_of_mass", source, tidy(center[:]...)...)
		result.setList(name+"_inertia", source, part.Inertia[0][0], part.Inertia[1][1], part.Inertia[2][2])
		for _, other := range found[1:] {
			if mass := combine(other.leg[k].links).Mass; math.Abs(mass-part.Mass) > 0.01*part.Mass {
				result.note("%s_mass is the front left leg's, and the link of %q weighs %.4g kg", name, other.leg[k].joint.name, mass)
			}
		}
	}
	result.Parameters["robot.legs.foot_mass"] = 0.0
}

// setJoints takes the torques that all four legs can give, and the mean of their losses.
func setJoints(found [4]*measuredLeg, robot *legs.Parameters, result *Result) {
	torque := vec{math.Inf(1), math.Inf(1), math.Inf(1)}
	var names []string
	var directions, zeros, damping, friction, armature []float64
	for _, l := range found {
		directions, zeros = append(directions, l.directions[:]...), append(zeros, l.zeros[:]...)
		for k, s := range l.leg {
			j := s.joint
			if j.effort > 0 {
				torque[k] = min(torque[k], j.effort)
			} else if j.effort == 0 { // a placeholder, or no motor
				torque[k] = math.NaN()
			}
			if !j.moves() {
				result.note("joint %q has two limits of 0, and is taken to have none", j.name)
			}
			names = append(names, j.name)
			damping, friction, armature = append(damping, j.damping), append(friction, j.friction), append(armature, j.armature)
		}
	}
	result.Parameters["robot.joints"], result.Parameters["robot.legs.joints"] = names, names
	result.Parameters["robot.legs.directions"] = directions
	result.setList("robot.legs.zero_angles", "straight leg", tidy(zeros...)...)
	result.setList("robot.legs.min_angle", "lower limit", robot.MinAngle[:]...)
	result.setList("robot.legs.max_angle", "upper limit", robot.MaxAngle[:]...)
	result.setList("robot.legs.max_torque", "effort limit on each of hip, thigh and calf", torque[:]...)
	// Real motors lift a fraction of the robot on one level leg.
	if strongest := slices.Max(torque[:]); spatial.Finite(strongest) && strongest > 2*9.81*robot.Mass*(robot.ThighLength+robot.CalfLength) {
		result.note("robot.legs.max_torque reaches %g N m, which looks like a placeholder: check it against the motors", strongest)
	}
	result.setShared("robot.legs.damping", "damping", damping)
	result.setShared("robot.legs.friction", "friction", friction)
	if math.IsNaN(armature[0]) {
		// Aliengo's 0.01 kg m² in proportion, which also fits the motors of a Solo, at a tenth of the mass.
		const share = 0.0016
		length := robot.ThighLength + robot.CalfLength
		result.set("robot.legs.armature", "mass", share*robot.Mass*length*length)
		result.note("robot.legs.armature is in neither SDF nor URDF: it is a guess from the robot's size, and is learned while walking")
	} else {
		result.setShared("robot.legs.armature", "armature", armature)
	}
}
