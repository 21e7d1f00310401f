package importer

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/internal/must"
)

// bladedFrame is plusFrame with two blades on each rotor, 0.1 m out, and ArduPilot's channels in the reverse order.
var bladedFrame = func() string {
	blades, controls := "", ""
	for i := 3; i >= 0; i-- {
		spin := float64(i%2*2 - 1)
		for _, side := range []float64{1, -1} {
			blades += fmt.Sprintf(`<plugin filename="gz-sim-lift-drag-system"><link_name>r%d</link_name><cp>%g 0 0</cp><forward>0 %g 0</forward>
				<a0>0.25</a0><cla>4</cla><cda>0.4</cda><area>0.002</area><air_density>1.25</air_density></plugin>`, i, 0.1*side, side*spin)
		}
		controls += fmt.Sprintf(`<control channel="%d"><jointName>j%[1]d</jointName><type>VELOCITY</type><multiplier>%g</multiplier>
			<p_gain>0.01</p_gain></control>`, i, 800*spin)
	}
	links := strings.ReplaceAll(frameLinks(), "<izz>0</izz>", "<izz>2e-4</izz>")
	return sdfOf(links + blades + `<plugin name="ArduPilotPlugin" filename="ArduPilotPlugin">` + controls + `</plugin>`)
}()

func TestBladesGiveTheirLiftAndDrag(t *testing.T) {
	// Two blades have this times their coefficient and their speed squared.
	const pressure = 2 * 0.5 * 1.25 * 0.002
	const thrust, torque = pressure * 4 * 0.25 * 0.1 * 0.1, pressure * 0.4 * 0.25 * 0.1 * 0.1 * 0.1
	for name, c := range map[string]struct {
		pairs []string
		want  map[string][]float64
	}{
		"plain": {nil, map[string][]float64{
			"thrust_constant": {thrust}, "moment_constant": {0.01}, "max_speed": {800}, "time_constant": {0.02},
			"x": {0.2, 0, -0.2, 0}, "y": {0, 0.2, 0, -0.2}, "drag": {pressure * 0.1 * 0.1, pressure * (4 + 0.1) * 0.1},
		}},
		"stalled": {[]string{"<a0>", "<alpha_stall>0.2</alpha_stall><cla_stall>-6</cla_stall><a0>"},
			map[string][]float64{"thrust_constant": {thrust / 2}, "moment_constant": {0.1 * 0.13 / 0.5}}},
		"set at once": {[]string{"<type>", "<useForce>False</useForce><type>"}, map[string][]float64{"time_constant": {0}}},
		"slowed": {[]string{"<type>", "<rotorVelocitySlowdownSim>2</rotorVelocitySlowdownSim><offset>0.25</offset><type>"},
			map[string][]float64{"thrust_constant": {thrust / 4}, "max_speed": {1000}}},
		"weak": {[]string{"<type>", "<cmd_max>0.1</cmd_max><cmd_min>-0.1</cmd_min><type>"}, map[string][]float64{"max_speed": {math.Sqrt(0.1 / torque)}}},
		"axes down": {[]string{"</child>", "</child><axis><xyz>0 0 -2</xyz></axis>", ">-800<", ">800<", ">800<", ">-800<"},
			map[string][]float64{"thrust_constant": {thrust}}},
		"with a wing": {inModel(`<plugin filename="libLiftDragPlugin.so"><link_name>m::body</link_name></plugin>`),
			map[string][]float64{"thrust_constant": {thrust}}},
	} {
		t.Run(name, func(t *testing.T) {
			wantRotors(t, mustImport(t, strings.NewReplacer(c.pairs...).Replace(bladedFrame)), c.want)
		})
	}
}

// wantRotors checks figures under robot.rotors, and that the rotors turn as those of plusFrame do.
func wantRotors(t *testing.T, result *Result, want map[string][]float64) {
	t.Helper()
	for name, values := range want {
		wantValues(t, result, map[string][]float64{"robot.rotors." + name: values})
	}
	if got := fmt.Sprint(result.Parameters["robot.rotors.direction"], result.Missing); got != "[cw ccw cw ccw] []" {
		t.Errorf("directions and missing figures: %s", got)
	}
}

// plusMJCF has the rotors of plusFrame as actuators of 8 N.
const plusMJCF = `<mujoco><default><motor ctrlrange="0 8"/></default><worldbody>
<body name="body" pos="0 0 1"><freejoint name="free"/><geom type="box" size="0.1 0.1 0.02" mass="1.4"/>
<site name="s0" pos="0.2 0 0"/><site name="s1" pos="0 0.2 0"/><site name="s2" pos="-0.2 0 0"/><site name="s3" pos="0 -0.2 0"/></body></worldbody>
<actuator><motor name="first" site="s0" gear="0 0 1 0 0 0.02"/><motor site="s1" gear="0 0 1 0 0 -0.02"/>
<motor site="s2" gear="0 0 1 0 0 0.02"/><motor site="s3" gear="0 0 1 0 0 -0.02"/></actuator></mujoco>`

func TestSiteActuatorsAreRotors(t *testing.T) {
	wantRotors(t, mustImport(t, plusMJCF), map[string][]float64{
		"thrust_constant": {8e-6}, "max_speed": {1000}, "moment_constant": {0.02}, "time_constant": {0}, "drag": {0, 0},
		"x": {0.2, 0, -0.2, 0}, "y": {0, 0.2, 0, -0.2},
	})
	wantRotors(t, mustImport(t, edited(t, plusMJCF, `name="first"`, `forcerange="0 2"`)), map[string][]float64{"thrust_constant": {8e-6}, "max_speed": {500}})
	if result := mustImport(t, edited(t, plusMJCF, ` ctrlrange="0 8"`, "")); !strings.Contains(result.YAML(), "MISSING robot.rotors.thrust_constant: found no ctrlrange") {
		t.Errorf("without limits, got\n%s", result.YAML())
	}
}

func TestWhatIsNoRotorIsRefusedByName(t *testing.T) {
	bladed := func(pairs ...string) string { return edited(t, bladedFrame, pairs...) }
	mjcf := func(pairs ...string) string { return edited(t, plusMJCF, pairs...) }
	const gear, lastSite = "0 0 1 0 0 0.02", `<site name="s3" pos="0 -0.2 0"/>`
	for cause, text := range map[string]string{
		"no ArduPilotPlugin":              strings.ReplaceAll(bladedFrame, "ArduPilotPlugin", "other"),
		`joint "j3", which no <control>`:  bladed("<control ", "<spare ", "</control>", "</spare>"),
		`the type "EFFORT"`:               bladed("VELOCITY", "EFFORT"),
		"two rotors have the channel 2":   bladed(`channel="3"`, `channel="2"`),
		"give no thrust":                  bladed(">800<", ">-800<"),
		"no <multiplier>":                 bladed("<multiplier>800</multiplier>", ""),
		"control_joint_name":              bladed("<a0>", "<control_joint_name>j0</control_joint_name><a0>"),
		"radial_symmetry":                 bladed("<a0>", "<radial_symmetry>1</radial_symmetry><a0>"),
		"at right angles":                 bladed("<a0>", "<upward>0 0.1 1</upward><a0>"),
		"did you mean area?":              bladed("<area>0.002</area>", "<aera>0.002</aera>"),
		`names the link "r9"`:             bladed(">r3</link_name>", ">r9</link_name>"),
		"the lift of the LiftDrag blades": bladed("<cla>4<", "<cla>8<"),

		`"first" is a direct wrench`:        mjcf(gear, "0 0 0 1 0 0"),
		`its gear "0 0 1"`:                  mjcf(gear, "0 0 1"),
		`its gear "0 0 1 0.1 0 0.02"`:       mjcf(gear, "0 0 1 0.1 0 0.02"),
		"a direct wrench on the free joint": mjcf(`site="s0"`, `joint="free"`),
		`<position> actuator "first"`:       mjcf("<motor name", "<position name"),
		"refsite":                           mjcf(`site="s0"`, `site="s0" refsite="s1"`),
		`"first" is tilted by 90°`:          mjcf(`name="s0"`, `name="s0" zaxis="1 0 0"`),
		`moves with joint "tilt"`:           mjcf(lastSite, `<body><joint name="tilt"/><geom size="0.01"/>`+lastSite+`</body>`),
		"<replicate>":                       mjcf(lastSite, `<replicate count="2">`+lastSite+`</replicate>`),
		"armature on a free joint":          mjcf("<freejoint", `<joint type="free" armature="0.1"`),
		"alignfree":                         mjcf("<default>", `<compiler alignfree="true"/><default>`),
		`which ties it to "load"`: mjcf("</worldbody>", `<body name="load"><freejoint/><geom size="0.1"/></body></worldbody>
			<equality><weld body1="body" body2="load"/></equality>`),
	} {
		_, err := importText(t, text)
		must.Fail(t, errors.Unwrap(err), cause)
	}
}
