package importer

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// strength is the size up to which a range allows both signs. It is infinite if the range is not in force.
func (f *mjcfFile) strength(what string, a attributes, name, flag string) float64 {
	lower, upper, limited := f.bounds(what, a, name, flag)
	if !limited {
		return math.Inf(1)
	}
	return max(0, min(-lower, upper))
}

// readActuators gives each joint the torque of its actuators together, within the joint's own limit.
func (m *mjcfTree) readActuators() {
	driving := map[string][]*element{}
	for _, e := range m.section("actuator") {
		if name := drivenJoint(e); name != "" {
			driving[name] = append(driving[name], e)
		}
	}
	for _, j := range m.joints {
		total := 0.0
		for _, e := range driving[j.name] {
			total += m.torque(j, e)
		}
		j.effort = min(j.effort, total)
		if len(driving[j.name]) == 0 {
			j.undriven = "has no actuator"
		} else if j.effort == 0 {
			j.undriven = cmp.Or(j.undriven, "gets no torque in one direction or both")
		}
	}
}

// torque is the most that an actuator gives its joint in both directions.
func (m *mjcfTree) torque(j *joint, e *element) float64 {
	what, a := fmt.Sprintf("the actuator of joint %q", j.name), m.resolve(e, "actuator", mainClass)
	bias := cmp.Or(a["biastype"], "none")
	if shortcuts[e.tag()] == nil || cmp.Or(a["gaintype"], "fixed") != "fixed" || bias != "none" && bias != "affine" {
		j.undriven = fmt.Sprintf("has a <%s> actuator that is neither a motor nor a servo", e.tag())
		return 0
	}
	m.allow(what, a, `name class group joint jointinparent gear ctrlrange ctrllimited forcerange forcelimited actrange actlimited lengthrange
		gaintype gainprm biastype biasprm dyntype dynprm actdim actearly kp kv dampratio timeconst inheritrange nsample interp delay user`)
	force := m.strength(what, a, "forcerange", "forcelimited")
	// A servo's ctrlrange bounds its target, and an integrator's a rate. Neither bounds the force.
	if lag := cmp.Or(a["dyntype"], "none"); bias == "none" && (lag == "none" || lag == "filter" || lag == "filterexact") {
		if lag != "none" && a["actrange"] != "" {
			m.unsupported(what, "actrange")
		}
		gain := m.leading(what+": gainprm", cmp.Or(a["gainprm"], "1"), 10)[0]
		if gain == 0 {
			return 0
		}
		force = min(force, math.Abs(gain)*m.strength(what, a, "ctrlrange", "ctrllimited"))
	}
	gear := m.leading(what+": gear", cmp.Or(a["gear"], "1"), 6)[0]
	if gear == 0 {
		return 0
	}
	return force * math.Abs(gear)
}

// readCouplings marks the joints and links that an equality or a tendon holds.
func (m *mjcfTree) readCouplings() {
	for _, e := range m.section("equality") {
		if m.resolve(e, "equality", mainClass)["active"] == "false" {
			continue
		}
		by := describe("<"+e.tag()+"> equality", e)
		var ends [][2]string
		for _, end := range []string{"1", "2"} {
			m.obstruct(e.attr("joint"+end), "is coupled by "+by)
			ends = append(ends, [2]string{"body", e.attr("body" + end)}, [2]string{"site", e.attr("site" + end)})
		}
		m.tieAll(ends, by)
	}
	for _, tendon := range m.section("tendon") {
		by := describe("tendon", tendon)
		var ends [][2]string
		for _, e := range tendon.Children {
			m.obstruct(e.attr("joint"), "is coupled by "+by)
			if e.tag() != "joint" {
				ends = append(ends, [2]string{e.tag(), e.attr(e.tag())})
			}
		}
		m.tieAll(ends, by)
	}
}

// tieAll marks the links of some bodies, sites and geoms, given by tag and name. It refuses a tie to a load outside the tree.
func (m *mjcfTree) tieAll(ends [][2]string, by string) {
	ours, load := false, ""
	for _, end := range ends {
		name := m.owners[end]
		if end[0] == "body" {
			name = end[1]
		}
		if m.link(name) != nil {
			m.tie(name, by)
			ours = true
		} else if m.inLoad(end) {
			load = end[1]
		}
	}
	if ours && load != "" {
		m.unsupported(fmt.Sprintf("body %q", m.links[0].name), fmt.Sprintf("%s, which ties it to %q,", by, load))
	}
}

// inLoad holds for a part of a body of the world that can move.
func (f *mjcfFile) inLoad(part [2]string) bool {
	is := func(e *element) bool { return part[1] != "" && e.tag() == part[0] && e.attr("name") == part[1] }
	return slices.ContainsFunc(f.section("worldbody"), func(e *element) bool {
		return (is(e) || e.find(is) != nil) && e.holds("joint", "freejoint")
	})
}

func describe(kind string, e *element) string {
	if name := e.attr("name"); name != "" {
		return fmt.Sprintf("the %s %q", kind, name)
	}
	return "a " + kind
}
