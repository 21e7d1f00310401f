package importer

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// nominalSpeed stands for the strongest rotor's top speed, rad/s. MJCF has thrusts and no speeds, and any speed gives the same flight.
const nominalSpeed = 1000

// A site is a frame on a link, in the model's frame.
type site struct {
	link *link
	pose pose
}

// pushed holds for a free body on whose sites or free joint an actuator acts.
func (m *mjcfTree) pushed() bool {
	return m.freeJoint != "" && slices.ContainsFunc(m.section("actuator"), func(actuator *element) bool {
		name := actuator.attr("site")
		// The search also finds a site that was refused, such as one in a <replicate>.
		return drivenJoint(actuator) == m.freeJoint ||
			name != "" && m.base.find(func(e *element) bool { return e.tag() == "site" && e.attr("name") == name }) != nil
	})
}

func drivenJoint(actuator *element) string {
	return cmp.Or(actuator.attr("joint"), actuator.attr("jointinparent"))
}

// siteRotors reads the actuators on the tree's sites as rotors, in the order of the controls.
func (m *mjcfTree) siteRotors(result *Result) (rotors []rotor, sources rotorSources) {
	m.raise(m.baseFault)
	strongest := 0.0
	for i, e := range m.section("actuator") {
		what := fmt.Sprintf("the <%s> actuator %q", e.tag(), cmp.Or(e.attr("name"), fmt.Sprint("#", i)))
		if at, ours := m.sites[e.attr("site")]; ours {
			rotors = append(rotors, m.siteRotor(what, e, at))
			strongest = max(strongest, rotors[len(rotors)-1].thrust)
		} else if drivenJoint(e) == m.freeJoint {
			m.fail("%s is a direct wrench on the free joint, and cannot be mapped to a rotor", what)
		} else if _, cranks := m.sites[cmp.Or(e.attr("cranksite"), e.attr("refsite"))]; cranks {
			m.fail("%s acts on the body through a cranksite or a refsite, and cannot be mapped to a rotor", what)
		}
	}
	for i := range rotors {
		rotors[i].topSpeed = nominalSpeed * math.Sqrt(rotors[i].thrust/strongest)
		rotors[i].thrust = strongest / (nominalSpeed * nominalSpeed)
	}
	result.note("MJCF has no rotor speeds, so %d rad/s stands for the greatest thrust: an actuator's thrust is robot.rotors.thrust_constant times the speed squared", nominalSpeed)
	for _, option := range m.root.all("option") {
		if m.numbers("<option>: density", option.attr("density"), 0)[0]+m.numbers("<option>: viscosity", option.attr("viscosity"), 0)[0] > 0 {
			result.note("the drag that <option> density and viscosity put on the body is left out, to be learned in flight")
		}
	}
	const limit = "ctrlrange or forcerange of every rotor's actuator"
	return rotors, rotorSources{limit, "gear of every rotor's actuator", limit, "dynprm of every rotor's actuator"}
}

// siteRotor gives the greatest thrust in the place of the thrust constant.
func (m *mjcfTree) siteRotor(what string, e *element, at site) rotor {
	a := m.resolve(e, "actuator", mainClass)
	filter := cmp.Or(a["dyntype"], "none")
	if shortcuts[e.tag()] == nil || cmp.Or(a["gaintype"], "fixed") != "fixed" || cmp.Or(a["biastype"], "none") != "none" ||
		!among(filter, "none filter filterexact") {
		m.fail("%s cannot be mapped to a rotor: it must have a fixed gaintype, no biastype, and a filter or nothing as its dyntype", what)
	}
	m.allow(what, a, `name class group site gear ctrlrange ctrllimited forcerange forcelimited actrange actlimited lengthrange
		gaintype gainprm biastype biasprm dyntype dynprm actdim actearly kp kv dampratio user`)
	if hinge := m.hinge(at.link); hinge != nil {
		m.fail("%s cannot be mapped to a rotor: its site moves with joint %q", what, hinge.name)
	}
	gear := m.leading(what+": gear", cmp.Or(a["gear"], "1"), 6)
	force, torque := at.pose.rotation.Rotate(vec(gear)), at.pose.rotation.Rotate(vec(gear[3:]))
	if force.Norm() == 0 || torque.Norm() == 0 || force.Cross(torque).Norm() > 1e-3*force.Norm()*torque.Norm() {
		m.fail("%s is a direct wrench, and cannot be mapped to a rotor: its gear %q must have a force, and a torque about that force", what, a["gear"])
		return rotor{}
	}
	made := rotor{name: cmp.Or(e.attr("name"), e.attr("site")), position: at.pose.position}
	low, high := m.outputRange(what, a, filter != "none")
	if -low > high { // the control is negative
		force, torque, low, high = force.Scale(-1), torque.Scale(-1), -high, -low
	}
	if low > 0 {
		m.remark("rotor %q gives at least %.4g N in MuJoCo, and is taken to reach 0", made.name, low*force.Norm())
	}
	made.axis, made.thrust = unit(force), high*force.Norm()
	// The body feels the torque against the spin.
	made.direction, made.moment = turning(-torque.Dot(force)), torque.Norm()/force.Norm()
	if filter != "none" {
		made.lag = m.leading(what+": dynprm", cmp.Or(a["dynprm"], "1"), 10)[0]
	}
	return made
}

// outputRange gives the least and the greatest output of an actuator with a fixed gain, before its gear.
func (f *mjcfFile) outputRange(what string, a attributes, filtered bool) (low, high float64) {
	low, high = math.Inf(-1), math.Inf(1)
	clamp := func(name, flag string) {
		if lower, upper, limited := f.bounds(what, a, name, flag); limited {
			low, high = min(max(low, lower), upper), min(max(high, lower), upper)
		}
	}
	clamp("ctrlrange", "ctrllimited")
	if filtered {
		clamp("actrange", "actlimited")
	}
	gain := f.leading(what+": gainprm", cmp.Or(a["gainprm"], "1"), 10)[0]
	if gain == 0 {
		f.fail("%s: its gainprm is 0", what)
	}
	low, high = min(gain*low, gain*high), max(gain*low, gain*high)
	clamp("forcerange", "forcelimited")
	return low, high
}
