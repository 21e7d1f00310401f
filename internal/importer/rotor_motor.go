package importer

import (
	"cmp"
	"math"
	"strings"
)

// What Gazebo's motor model takes when it has no rotorDragCoefficient or rotorVelocitySlowdownSim.
const defaultRotorDrag, defaultSlowdown = 1e-4, 10

// motorRotors reads the rotors of motor model plugins.
func (r *reader) motorRotors(m *model, result *Result) (rotors []rotor, sources rotorSources) {
	motors, withoutDrag := r.inCommandOrder(m.pluginsOf(motorPlugin)), 0
	for _, motor := range motors {
		if r.err != nil {
			return nil, sources
		}
		rotors = append(rotors, r.motorRotor(m, motor, result))
		if motor.text("rotorDragCoefficient") == "" {
			withoutDrag++
		}
	}
	if withoutDrag > 0 {
		result.note("%d motor plugin(s) have no rotorDragCoefficient, so robot.rotors.drag takes Gazebo's default of %g for them", withoutDrag, defaultRotorDrag)
	}
	for _, p := range m.pluginsOf(liftDragPlugin) {
		if spin := m.hinge(lookUp(m.links, p.scope, p.text("link_name"), m.name)); spin != nil && spin.spins() {
			r.unsupported(p.String(), "a LiftDrag blade beside motor model plugins")
		}
	}
	noteWings(len(m.pluginsOf(liftDragPlugin))+len(m.pluginsOf(wingPlugin)), result)
	const everywhere = " in every motor plugin"
	return rotors, rotorSources{
		"motorConstant" + everywhere, "momentConstant" + everywhere, "maxRotVelocity" + everywhere, "timeConstantUp and timeConstantDown" + everywhere,
	}
}

func (r *reader) motorRotor(m *model, motor plugin, result *Result) rotor {
	r.checkTags(motor.element, `turningDirection motorConstant momentConstant maxRotVelocity timeConstantUp timeConstantDown
		rotorDragCoefficient rollingMomentCoefficient rotorVelocitySlowdownSim`)
	// The joint's name is checked too, because Gazebo says nothing when either is misspelt.
	l, j := lookUp(m.links, motor.scope, motor.text("linkName"), m.name), lookUp(m.joints, motor.scope, motor.text("jointName"), m.name)
	direction, kind := motor.text("turningDirection"), motor.text("motorType")
	switch {
	case l == nil:
		r.fail("a motor plugin names the link %q, which the model lacks", motor.scope+motor.text("linkName"))
	case j == nil:
		r.fail("a motor plugin names the joint %q, which the model lacks", motor.scope+motor.text("jointName"))
	case direction != "cw" && direction != "ccw":
		r.fail("rotor %q: turningDirection is %q, not cw or ccw", l.name, direction)
	case kind != "" && !strings.EqualFold(kind, "velocity"):
		r.fail("rotor %q: motorType is %.40q, and only velocity makes a rotor", l.name, kind)
	}
	if r.err != nil {
		return rotor{}
	}
	read := func(tag string, fallback float64) float64 { return r.numbers(tag, motor.text(tag), fallback)[0] }
	absent := math.NaN()
	lags := []float64{read("timeConstantUp", absent), read("timeConstantDown", absent)}
	made := rotor{
		name: l.name, joint: j, direction: direction,
		position: l.pose.apply(l.body.Center), // Gazebo pushes on the link's centre of mass
		axis:     l.pose.rotation.Rotate(vec{2: 1}),
		thrust:   read("motorConstant", absent),
		moment:   read("momentConstant", absent),
		topSpeed: read("maxRotVelocity", absent),
		lag:      result.mean("robot.rotors.time_constant", lags),
		drag:     [2]float64{read("rotorDragCoefficient", defaultRotorDrag), 0}, // Gazebo applies it only across the rotor
	}
	// Gazebo Classic sets the joint's speed whatever its limit.
	classic := strings.Contains(motor.attr("filename"), "motor_model")
	if most := j.speed * read("rotorVelocitySlowdownSim", defaultSlowdown); !classic && most > 0 && most < made.topSpeed {
		made.topSpeed = most
		result.note("the velocity limit of joint %q, times rotorVelocitySlowdownSim, holds its rotor to %.4g rad/s", j.name, most)
	}
	return made
}

// inCommandOrder sorts motors by the entry of the command that each one reads.
func (r *reader) inCommandOrder(motors []plugin) []plugin {
	sorted := make([]plugin, len(motors))
	for _, m := range motors {
		text := cmp.Or(m.text("actuator_number"), m.text("motorNumber"))
		number := r.number("actuator_number", text)
		if !(number >= 0 && number < float64(len(motors))) || number != math.Trunc(number) || sorted[int(number)].element != nil {
			r.fail("the motor of %q has actuator_number %q; want each of 0 to %d once", m.text("linkName"), text, len(motors)-1)
			return nil
		}
		sorted[int(number)] = m
	}
	return sorted
}
