package importer

import (
	"cmp"
	"math"
	"slices"
)

// A control is a channel of ArduPilot's plugin, with the joint that it drives and the blades on that joint.
type control struct {
	*element
	channel float64
	joint   *joint
	blades  []blade
}

// bladedRotors reads the rotors whose LiftDrag blades are turned by ArduPilot's plugin.
func (r *reader) bladedRotors(m *model, result *Result) (rotors []rotor, sources rotorSources) {
	controls, wings := r.controls(m), len(m.pluginsOf(wingPlugin))
	for _, p := range m.pluginsOf(liftDragPlugin) {
		l := lookUp(m.links, p.scope, p.text("link_name"), m.name)
		if l == nil {
			r.fail("%s names the link %q, which the model lacks", p, p.text("link_name"))
			break
		}
		hinge := m.hinge(l)
		at := slices.IndexFunc(controls, func(c control) bool { return c.joint == hinge })
		switch {
		case at >= 0 && cmp.Or(controls[at].text("type"), "VELOCITY") == "VELOCITY":
			controls[at].blades = append(controls[at].blades, r.readBlade(p, l))
		case hinge == nil || !hinge.spins():
			wings++
		case at >= 0:
			r.fail("%s: the <control> of joint %q has the type %.40q, and only VELOCITY makes a rotor", controls[at].where(), hinge.name, controls[at].text("type"))
		default:
			r.fail("%s is a blade on joint %q, which no <control> of ArduPilotPlugin drives", p, hinge.name)
		}
	}
	noteWings(wings, result)
	controls = slices.DeleteFunc(controls, func(c control) bool { return len(c.blades) == 0 })
	slices.SortStableFunc(controls, func(a, b control) int { return cmp.Compare(a.channel, b.channel) })
	var channels []float64
	for i, c := range controls {
		if i > 0 && c.channel == controls[i-1].channel {
			r.fail("%s: two rotors have the channel %g", c.where(), c.channel)
		}
		if r.err != nil {
			return nil, sources
		}
		rotors, channels = append(rotors, r.bladedRotor(m, c, result)), append(channels, c.channel)
	}
	result.note("the rotors are those of ArduPilot's channels %v, with the thrust, torque and drag of their LiftDrag blades in a hover", channels)
	return rotors, rotorSources{"lift of the LiftDrag blades", "drag of the LiftDrag blades", "multiplier of every control", "p_gain of every control"}
}

func noteWings(count int, result *Result) {
	if count > 0 {
		result.note("%d lift-drag plugin(s) are on no rotor, and their forces are left out", count)
	}
}

func (r *reader) controls(m *model) (controls []control) {
	for _, p := range m.pluginsOf(ardupilotPlugin) {
		if old := p.at("rotor"); old != nil {
			r.unsupported(old.where(), "ArduPilotPlugin's <rotor>, which <control> has replaced,")
		}
		for i, e := range p.all("control") {
			j := lookUp(m.joints, p.scope, e.text("jointName"), m.name)
			if j == nil {
				r.fail("%s: a <control> names the joint %q, which the model lacks", e.where(), e.text("jointName"))
				return nil
			}
			if j.spins() && slices.ContainsFunc(controls, func(c control) bool { return c.joint == j }) {
				r.fail("%s: a second <control> drives joint %q", e.where(), j.name)
			}
			channel := r.numbers(e.where()+": channel", cmp.Or(e.attr("channel"), e.attr("id")), float64(i))[0]
			controls = append(controls, control{element: e, channel: channel, joint: j})
		}
	}
	return controls
}

// setting reads a number of a control, which may have an older name as well.
func (r *reader) setting(c control, tag string, fallback float64) float64 {
	return r.numbers(c.where()+": "+tag, cmp.Or(c.text(tag), c.text("vel_"+tag)), fallback)[0]
}

func (r *reader) bladedRotor(m *model, c control, result *Result) rotor {
	r.checkTags(c.element, "useForce turningDirection rotorVelocitySlowdownSim controlVelocitySlowdownSim")
	j := c.joint
	r.raise(j.fault)
	if c.text("multiplier") == "" {
		r.fail("%s: the <control> of joint %q has no <multiplier>, which is its top speed", c.where(), j.name)
	}
	command := r.setting(c, "multiplier", 1) * (1 + r.setting(c, "offset", 0))
	if !j.spins() || command == 0 {
		r.fail("joint %q is no rotor's: it must be revolute without limits, and turn at the <control>'s full command", j.name)
	}
	spin := r.direction("the axis of joint "+j.name, j.axis).Scale(math.Copysign(1, command))
	blades := propeller{j.position, spin, c.blades}
	force, torque := blades.wrench(vec{})
	lift := force.Dot(spin)
	if !(math.Abs(lift) > 1e-9*torque && torque > 0) {
		r.fail("the LiftDrag blades of joint %q give no thrust or no torque: check their forward against the sign of the <multiplier>", j.name)
	}
	made := rotor{
		name: j.child, joint: j, position: j.position, axis: spin.Scale(math.Copysign(1, lift)), direction: turning(lift),
		thrust: math.Abs(lift), moment: torque / math.Abs(lift), topSpeed: math.Abs(command), drag: blades.drag(),
	}
	// A rotor's speed is that of the command, which may be a multiple of the joint's.
	slowdown, strongest := 1.0, math.Inf(1)
	if r.boolean(c.where()+": useForce", c.text("useForce"), true) {
		slowdown = math.Abs(cmp.Or(r.setting(c, "rotorVelocitySlowdownSim", 1), 1))
		made.lag, strongest = r.speedLoop(m, c, command, result)
	}
	if j.effort > 0 {
		strongest = min(strongest, j.effort)
	}
	// The joint is at its fastest where damping and the air take all of the torque.
	fastest := (math.Sqrt(j.damping*j.damping+4*torque*max(0, strongest-j.friction)) - j.damping) / (2 * torque)
	if j.speed > 0 {
		fastest = min(fastest, j.speed)
	}
	if fastest*slowdown < made.topSpeed {
		made.topSpeed = fastest * slowdown
		result.note("the limits of a <control> and its joint hold a rotor to %.4g rad/s, below the %.4g of its <multiplier>", made.topSpeed, math.Abs(command))
	}
	made.thrust /= slowdown * slowdown
	made.drag = [2]float64{made.drag[0] / slowdown, made.drag[1] / slowdown}
	return made
}

// speedLoop gives the lag of a control's loop for small steps, and the most torque that it gives in the command's direction.
func (r *reader) speedLoop(m *model, c control, command float64, result *Result) (lag, strongest float64) {
	j, gain := c.joint, r.setting(c, "p_gain", 0.1)
	if !(gain > 0) {
		r.fail("%s: the p_gain of joint %q must be positive", c.where(), j.name)
	}
	if droop := j.damping / (gain + j.damping); droop > 0.01 && r.setting(c, "i_gain", 0) == 0 {
		result.note("in Gazebo the damping of its joint keeps a rotor %.0f %% below the speed that ArduPilotPlugin commands", 100*droop)
	}
	turned := combine(slices.DeleteFunc(slices.Clone(m.links), func(l *link) bool { return m.hinge(l) != j }))
	axis := unit(j.axis)
	arm := turned.Center.Sub(j.position).Cross(axis)
	inertia := axis.Dot(turned.Inertia.MulVec(axis)) + turned.Mass*arm.Dot(arm)
	lag = (inertia + r.setting(c, "d_gain", 0)) / (gain + j.damping)
	switch low, high := r.setting(c, "cmd_min", -1), r.setting(c, "cmd_max", 1); {
	case high < low: // Gazebo's way to say that there is no limit
		return lag, math.Inf(1)
	case command < 0:
		return lag, -low
	default:
		return lag, high
	}
}
