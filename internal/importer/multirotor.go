package importer

import (
	"math"
	"slices"
)

// A rotor has the figures of one rotor, in the model's frame. NaN stands for one that the model lacks.
type rotor struct {
	name           string
	position, axis vec    // of its thrust
	direction      string // cw or ccw, seen from where the thrust points
	thrust, moment float64
	topSpeed, lag  float64
	drag           [2]float64
	joint          *joint // on which it spins, if it has one
}

// rotorSources says where in a model each figure of a rotor stands.
type rotorSources struct{ thrust, moment, topSpeed, lag string }

// flies holds for what is meant to fly, whether or not its rotors can be read.
func (m *model) flies() bool {
	return m.thrusters != nil || len(m.pluginsOf(motorPlugin)) > 0 || len(m.pluginsOf(liftDragPlugin)) > 0 && len(m.pluginsOf(ardupilotPlugin)) > 0
}

// rotors gives the rotors in the order of the command.
func (r *reader) rotors(m *model, result *Result) ([]rotor, rotorSources) {
	for _, p := range m.pluginsOf("") {
		if p.at("motorConstant") != nil && p.at("linkName") != nil {
			r.unsupported(p.String(), "a motor model of another make")
		}
	}
	switch {
	case m.thrusters != nil:
		return m.thrusters(result)
	case len(m.pluginsOf(motorPlugin)) > 0:
		return r.motorRotors(m, result)
	}
	return r.bladedRotors(m, result)
}

func (r *reader) multirotor(m *model, result *Result) {
	rotors, sources := r.rotors(m, result)
	var directions []string
	for _, rotor := range rotors {
		if up := rotor.axis[2]; up < math.Cos(0.2) {
			r.fail("rotor %q is tilted by %.0f°: only rotors that push along the body's z are supported", rotor.name, math.Acos(max(up, -1))*180/math.Pi)
		} else if up < math.Cos(0.01) {
			result.note("rotor %q is tilted by %.1f°, and taken as upright", rotor.name, math.Acos(up)*180/math.Pi)
		}
		directions = append(directions, rotor.direction)
	}
	if len(rotors) < 4 {
		r.fail("found %d rotor(s); a multirotor needs four or more", len(rotors))
	}
	if r.err != nil {
		return
	}
	each := func(figure func(rotor) float64) (values []float64) {
		for _, rotor := range rotors {
			values = append(values, figure(rotor))
		}
		return values
	}
	result.Parameters["robot.type"], result.Parameters["robot.rotors.direction"] = "quadrotor", directions
	result.setBody(combine(m.links))
	result.setList("robot.rotors.x", "rotor positions", each(func(o rotor) float64 { return o.position[0] })...)
	result.setList("robot.rotors.y", "rotor positions", each(func(o rotor) float64 { return o.position[1] })...)
	r.setAlike(result, "thrust_constant", sources.thrust, 0.05, each(func(o rotor) float64 { return o.thrust }))
	r.setAlike(result, "moment_constant", sources.moment, 0.05, each(func(o rotor) float64 { return o.moment }))
	speeds := each(func(o rotor) float64 { return o.topSpeed })
	result.set("robot.rotors.max_speed", sources.topSpeed, slices.Min(speeds))
	if slices.Min(speeds) < slices.Max(speeds) {
		result.note("robot.rotors.max_speed is the slowest rotor's; the fastest reaches %.4g rad/s", slices.Max(speeds))
	}
	r.setAlike(result, "time_constant", sources.lag, 0.25, each(func(o rotor) float64 { return o.lag }))
	const drag = "robot.rotors.drag"
	result.setList(drag, "rotor drag",
		result.mean(drag, each(func(o rotor) float64 { return o.drag[0] })), result.mean(drag, each(func(o rotor) float64 { return o.drag[1] })))
	for _, j := range m.joints {
		if j.moves() && m.link(j.parent) != nil && !slices.ContainsFunc(rotors, func(o rotor) bool { return o.joint == j }) {
			result.note("joint %q and all that it carries count as part of the body, in the pose in which the model is written", j.name)
		}
	}
}

// setAlike records a figure that all rotors share. Each must be within a share of their mean for that to stand for it.
func (r *reader) setAlike(result *Result, name, source string, share float64, each []float64) {
	name = "robot.rotors." + name
	mean, low, high := result.mean(name, each), slices.Min(each), slices.Max(each)
	if max(high-mean, mean-low) > share*math.Abs(mean) {
		r.fail("%s is one figure for all rotors, and the %s gives from %.4g to %.4g, which is over %.0f %% from their mean", name, source, low, high, 100*share)
	}
	result.set(name, source, mean)
}

// turning names the direction of a spin about the thrust.
func turning(spin float64) string {
	if spin > 0 {
		return "ccw"
	}
	return "cw"
}
