package importer

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

// A blade is the surface of a LiftDrag plugin, in the model's frame.
type blade struct {
	center, forward, upward vec
	area, density           float64
	pitch, stall            float64    // angles of attack: in level flow, and where the slopes change
	lift, drag              [2]float64 // slopes of the coefficients, before and beyond the stall
	reversible              bool
}

// readBlade has Gazebo's defaults. The pitching moment is left out: it is about the span, and so cancels over a turn.
func (r *reader) readBlade(p plugin, on *link) blade {
	const known = `link_name cp forward upward area air_density a0 alpha_stall cla cla_stall cda cda_stall cma cma_stall cm_delta
		reversible radial_symmetry control_joint_name control_joint_rad_to_cl robotNamespace windSubTopic topic_name`
	for _, child := range p.Children {
		if !among(child.tag(), known) && child.XMLName.Space == "" {
			r.unknown(child, "<"+child.tag()+"> in a LiftDrag plugin", child.tag(), known)
		}
	}
	what := p.String()
	if r.boolean(what+": radial_symmetry", p.text("radial_symmetry"), false) {
		r.unsupported(what, "radial_symmetry on a blade")
	}
	if p.at("control_joint_name") != nil {
		r.unsupported(what, "control_joint_name on a blade")
	}
	read := func(tag string, defaults ...float64) []float64 {
		return r.numbers(what+": "+tag, p.text(tag), defaults...)
	}
	one := func(tag string, fallback float64) float64 { return read(tag, fallback)[0] }
	b := blade{
		center:  on.pose.apply(vec(read("cp", 0, 0, 0))),
		forward: on.pose.rotation.Rotate(r.direction(what+": forward", vec(read("forward", 1, 0, 0)))),
		upward:  on.pose.rotation.Rotate(r.direction(what+": upward", vec(read("upward", 0, 0, 1)))),
		area:    one("area", 1), density: one("air_density", 1.2041),
		pitch: one("a0", 0), stall: one("alpha_stall", math.Pi/2),
		lift:       [2]float64{one("cla", 1), one("cla_stall", 0)},
		drag:       [2]float64{one("cda", 0.01), one("cda_stall", 1)},
		reversible: r.boolean(what+": reversible", p.text("reversible"), false),
	}
	// Otherwise round-off decides the sign of Gazebo's angle of attack.
	if math.Abs(b.forward.Dot(b.upward)) > 1e-3 {
		r.fail("%s: forward and upward must be at right angles", what)
	}
	return b
}

// force is what Gazebo's LiftDrag gives a blade that moves through the air.
func (b blade) force(velocity vec) vec {
	span := unit(b.forward.Cross(b.upward))
	flow := velocity.Sub(span.Scale(velocity.Dot(span)))
	if flow.Norm() < 1e-9 || b.forward.Dot(velocity) <= 0 && !b.reversible {
		return vec{}
	}
	unswept := flow.Dot(flow) / velocity.Dot(velocity)
	lifting := unit(span.Cross(flow))
	inflow := math.Atan2(lifting.Cross(b.upward).Norm(), lifting.Dot(b.upward))
	if lifting.Dot(b.forward) < 0 {
		inflow = -inflow
	}
	attack := math.Remainder(b.pitch+inflow, math.Pi)
	attached := spatial.Clamp(attack, -b.stall, b.stall)
	coefficient := func(slopes [2]float64) float64 { return (slopes[0]*attached + slopes[1]*(attack-attached)) * unswept }
	lift := coefficient(b.lift)
	if attack != attached && lift*attack < 0 { // a stall does not reverse the lift
		lift = 0
	}
	return lifting.Scale(lift).Sub(unit(flow).Scale(math.Abs(coefficient(b.drag)))).Scale(0.5 * b.density * flow.Dot(flow) * b.area)
}

// A propeller is blades that turn counter-clockwise about an axis through a hub.
type propeller struct {
	hub, axis vec
	blades    []blade
}

// wrench gives the force, and the torque that holds the propeller back, at 1 rad/s while the hub moves at a velocity.
func (p propeller) wrench(velocity vec) (force vec, torque float64) {
	for _, b := range p.blades {
		arm := b.center.Sub(p.hub)
		f := b.force(p.axis.Cross(arm).Add(velocity))
		force, torque = force.Add(f), torque-arm.Cross(f).Dot(p.axis)
	}
	return force, torque
}

// drag is the force against a slow motion, across the axis in the mean over a turn, and along it.
func (p propeller) drag() [2]float64 {
	const step = 1e-6
	against := func(way vec) float64 {
		ahead, _ := p.wrench(way.Scale(step))
		back, _ := p.wrench(way.Scale(-step))
		return back.Sub(ahead).Dot(way) / (2 * step)
	}
	tilt := upright(p.axis)
	return [2]float64{max(0, against(tilt.Rotate(vec{0: 1}))+against(tilt.Rotate(vec{1: 1}))) / 2, max(0, against(p.axis))}
}
