package importer

import (
	"math"
	"slices"

	"github.com/fmppi/fmppi/fmppi/robots/quadruped/legs"
)

// stanceShare is how much of its length a leg spans when standing. No model says, and 0.65 is usual.
const stanceShare = 0.65

func (r *reader) quadruped(m *model, result *Result) {
	found, ok := inCornerOrder(m.legs())
	if !ok {
		r.fail("found %d leg(s) of three revolute joints; a quadruped needs one at each corner of its trunk", len(m.legs()))
		return
	}
	robot := r.legGeometry(found, result)
	if r.err != nil {
		return
	}
	var names []string
	var inLegs []*link
	for _, l := range found {
		for _, s := range l {
			names, inLegs = append(names, s.joint.name), append(inLegs, s.links...)
		}
	}
	result.Parameters["robot.type"] = "quadruped"
	result.Parameters["robot.joints"], result.Parameters["robot.legs.joints"] = names, names
	setLinks(found[0], &robot, result)
	setJoints(found, result)

	robot.StanceHeight = stanceShare*(robot.ThighLength+robot.CalfLength) + robot.FootRadius
	result.set("robot.stance_height", "length of the legs", robot.StanceHeight)
	result.note("robot.stance_height is chosen so that a leg spans %.0f %% of its length", 100*stanceShare)
	result.note("robot.legs.armature is in neither format, and keeps its recommended value")
	trunk := combine(slices.DeleteFunc(slices.Clone(m.links), func(l *link) bool { return slices.Contains(inLegs, l) }))
	whole := robot.WholeBody(trunk)
	whole.Mass = combine(m.links).Mass // exact, even if the legs differ
	result.setBody(whole)
}

// legGeometry measures the front left leg, and checks that all four are laid out as package legs has them.
func (r *reader) legGeometry(found [4]leg, result *Result) legs.Parameters {
	hip, thigh, knee := found[0][0].joint.position, found[0][1].joint.position, found[0][2].joint.position
	robot := legs.Parameters{HipPosition: [2]float64(hip[:2]), ThighOffset: thigh[1] - hip[1], ThighLength: thigh[2] - knee[2]}
	calfLength, radius := math.NaN(), math.NaN()
	robot.CalfLength = robot.ThighLength // stands in for the inertia alone
	if foot, ok := found[0].foot(); ok {
		calfLength, radius = knee[2]-foot.center[2], foot.radius
		robot.CalfLength, robot.FootRadius = calfLength, radius
	}
	if robot.ThighLength <= 0 || robot.CalfLength <= 0 {
		r.fail("the leg of %q must point straight down with its joints at zero", found[0][0].joint.name)
	}
	for i, l := range found {
		want := robot.Pose(i, vec{})
		want.Axes[0] = vec{0: 1}
		for k, s := range l {
			if s.joint.axis.Dot(want.Axes[k]) <= 0.999*s.joint.axis.Norm() {
				r.fail("joint %q turns about %.2g; a %s joint must turn about %g", s.joint.name, s.joint.axis, legs.Parts[k], want.Axes[k])
			}
			if s.joint.position.Sub(want.Joints[k]).Norm() > 0.03*robot.ThighLength {
				r.fail("joint %q is at %.3g, not %.3g: legs must mirror each other, level with the trunk's frame, and point straight down at zero",
					s.joint.name, s.joint.position, want.Joints[k])
			}
		}
	}
	const foot = "collision sphere on the calf or on a link fixed to it"
	result.setList("robot.legs.hip_position", "hip", robot.HipPosition[:]...)
	result.set("robot.legs.thigh_offset", "thigh", robot.ThighOffset)
	result.set("robot.legs.thigh_length", "knee", robot.ThighLength)
	result.set("robot.legs.calf_length", foot, calfLength)
	result.set("robot.legs.foot_radius", foot, radius)
	return robot
}

// setLinks takes the masses of the front left leg. The foot counts as part of the calf.
func setLinks(frontLeft leg, f *legs.Parameters, result *Result) {
	for k, into := range []struct {
		mass            *float64
		center, inertia *[3]float64
	}{
		{&f.HipMass, &f.HipCenter, &f.HipInertia},
		{&f.ThighMass, &f.ThighCenter, &f.ThighInertia},
		{&f.CalfMass, &f.CalfCenter, &f.CalfInertia},
	} {
		part, name := combine(frontLeft[k].links), "robot.legs."+legs.Parts[k]
		source := "inertial on the link of " + frontLeft[k].joint.name
		if part.Mass == 0 {
			result.set(name+"_mass", source, math.NaN())
			continue
		}
		*into.mass, *into.center = part.Mass, part.Center.Sub(frontLeft[k].joint.position)
		*into.inertia = vec{part.Inertia[0][0], part.Inertia[1][1], part.Inertia[2][2]}
		result.set(name+"_mass", source, part.Mass)
		result.setList(name+"_center_of_mass", source, into.center[:]...)
		result.setList(name+"_inertia", source, into.inertia[:]...)
	}
	result.Parameters["robot.legs.foot_mass"] = 0.0
}

// setJoints takes limits that hold for all four legs. A joint with no stop gets half a turn each way.
func setJoints(found [4]leg, result *Result) {
	lower, upper := vec{-math.Pi, -math.Pi, -math.Pi}, vec{math.Pi, math.Pi, math.Pi}
	torque := vec{math.Inf(1), math.Inf(1), math.Inf(1)}
	var damping, friction []float64
	for _, l := range found {
		for k, s := range l {
			j := s.joint
			if j.lower < j.upper {
				lower[k], upper[k] = max(lower[k], j.lower), min(upper[k], j.upper)
			}
			if j.effort > 0 {
				torque[k] = min(torque[k], j.effort)
			}
			damping, friction = append(damping, j.damping), append(friction, j.friction)
		}
	}
	result.setList("robot.legs.min_angle", "lower limit", lower[:]...)
	result.setList("robot.legs.max_angle", "upper limit", upper[:]...)
	result.setList("robot.legs.max_torque", "effort limit on each of hip, thigh and calf", torque[:]...)
	result.setShared("robot.legs.damping", "damping", damping)
	result.setShared("robot.legs.friction", "friction", friction)
}
