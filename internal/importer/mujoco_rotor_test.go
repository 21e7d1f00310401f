//go:build mujoco

package importer

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/must"
	"github.com/fmppi/fmppi/internal/sim/mujoco"
)

// scrambledMultirotor has sites that are turned at random, and gears that undo the turns. Thrust takes a control of that sign.
func scrambledMultirotor(seed uint64) (text string, sign float64) {
	s := &scrambler{dice: newDice(seed), unit: 1}
	sign = float64(2*s.IntN(2) - 1)
	sites, actuators := "", ""
	for i := range 4 + 2*s.IntN(3) {
		outer, own := s.pose(), pose{s.vec(0.3), s.pose().rotation}
		site := fmt.Sprintf(`<site name="s%d" %s/>`, i, s.spell(outer.inverse().then(own)))
		sites += fmt.Sprintf(`<%s %s>%s</%[1]s>`, s.oneOf("frame", "body"), s.spell(outer), site)
		up := own.rotation.Conj().Rotate(vec{2: 1.5})
		actuators += fmt.Sprintf(`<general site="s%d" gear="%s %s"/>`, i, words(up.Scale(sign)), words(up.Scale(sign*0.02*float64(2*s.IntN(2)-1))))
	}
	drive := map[float64]string{1: `ctrlrange="0 2"`, -1: `ctrlrange="-2 0"`}[sign] +
		s.oneOf("", ` forcerange="-1.5 1.5"`, ` gainprm="6"`, ` dyntype="filterexact" dynprm="0.03"`)
	return fmt.Sprintf(`<mujoco><compiler angle="radian"/><option gravity="0 0 0" timestep="0.001"><flag contact="disable"/></option>
		<default><geom size="0.02 0.03 0.04"/><general %s/><default class="rod"/><default class="turned"/></default>
		<worldbody><body %s><freejoint/>%s%s<body pos="0.1 0 0">%s</body></body></worldbody><actuator>%s</actuator></mujoco>`,
		drive, s.anyPose(), s.matter(), sites, s.matter(), actuators), sign
}

func TestEachRotorAcceleratesTheBodyAsInMuJoCo(t *testing.T) {
	for seed := range uint64(40) {
		text, sign := scrambledMultirotor(seed)
		figures := mustImport(t, text).Parameters
		one := func(name string) float64 { return figures["robot."+name].(float64) }
		list := func(name string) []float64 { return figures["robot."+name].([]float64) }
		physics := must.Value(mujoco.New(text))
		t.Cleanup(physics.Close)
		center, inertia := vec(list("center_of_mass")), must.Value(spatial.Inertia(list("inertia")))
		for i, direction := range figures["robot.rotors.direction"].([]string) {
			physics.Reset()
			physics.Controls[i] = 1e6 * sign
			// The first step starts the filter, and the second, from rest again, shows the thrust that it has reached.
			for range 2 {
				copy(physics.Positions, []float64{0, 0, 0, 1, 0, 0, 0})
				clear(physics.Velocities)
				physics.Step()
			}
			dt := physics.Timestep()
			thrust := one("rotors.thrust_constant") * math.Pow(one("rotors.max_speed"), 2) * (1 - math.Exp(-dt/one("rotors.time_constant")))
			torque := vec{list("rotors.x")[i], list("rotors.y")[i], 0}.Sub(center).Cross(vec{2: thrust})
			torque[2] = map[string]float64{"cw": 1, "ccw": -1}[direction] * one("rotors.moment_constant") * thrust
			angular := inertia.Inverse().MulVec(torque).Scale(dt)
			linear := vec{2: dt * thrust / one("mass")}.Sub(angular.Cross(center))
			if got := append(linear[:], angular[:]...); floats.Distance(got, physics.Velocities, 2) > 1e-4*floats.Norm(got, 2) {
				t.Errorf("seed %d: rotor %d gives the velocities %.5g, and in MuJoCo %.5g", seed, i, got, physics.Velocities)
			}
		}
	}
}
