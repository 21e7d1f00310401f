package importer

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"gopkg.in/yaml.v3"

	"github.com/fmppi/fmppi/fmppi/robots/quadruped/legs"
)

// testQuadruped has links of 0.2 m, and 1 kg at each joint and foot. Its names say nothing, and its order is odd.
var testQuadruped = func() string {
	mass := func(kg int) string {
		return fmt.Sprintf(`<inertial><mass value="%d"/><inertia ixx="0.01" iyy="0.01" izz="0.01"/></inertial>`, kg)
	}
	text := `<robot name="dog"><link name="base"/><link name="trunk">` + mass(10) + `</link>
		<joint name="root" type="fixed"><parent link="base"/><child link="trunk"/></joint>`
	joint := func(kind, parent, child, at, rest string) {
		text += fmt.Sprintf(`<joint name="to_%[3]s" type="%[1]s"><parent link="%[2]s"/><child link="%[3]s"/><origin xyz="%[4]s"/>%[5]s</joint>`, kind, parent, child, at, rest)
	}
	for i, corner := range [][2]float64{{-1, -1}, {1, 1}, {-1, 1}, {1, -1}} {
		name := func(part string) string { return fmt.Sprint(part, i) }
		for _, part := range []string{"a", "b", "c"} {
			text += `<link name="` + name(part) + `">` + mass(1) + `</link>`
		}
		text += `<link name="` + name("d") + `">` + mass(1) + `<collision><geometry><sphere radius="0.02"/></geometry></collision></link>`
		joint("revolute", "trunk", name("a"), fmt.Sprint(0.3*corner[0], 0.05*corner[1], 0), fmt.Sprintf(`<limit lower="-1" upper="1" effort="%d"/>`, 20+i))
		joint("continuous", name("a"), name("b"), fmt.Sprint(0, 0.1*corner[1], 0), `<axis xyz="0 1 0"/><limit effort="25"/>`)
		joint("revolute", name("b"), name("c"), "0 0 -0.2", `<axis xyz="0 1 0"/><limit lower="-2.7" upper="-0.8" effort="35"/>`)
		joint("fixed", name("c"), name("d"), "0 0 -0.2", "")
	}
	return text + "</robot>"
}()

func TestAQuadrupedIsFoundByItsShapeAndWeighedStanding(t *testing.T) {
	result := mustImport(t, testQuadruped)
	// Standing, the knees are 0.13 m down and behind, and the feet 0.26 m down.
	behind := math.Sqrt(0.2*0.2 - 0.13*0.13)
	wantValues(t, result, map[string][]float64{
		"robot.mass": {26}, "robot.stance_height": {0.28}, "robot.center_of_mass": {-4 * behind / 26, 0, -4 * 0.39 / 26},
		"robot.legs.hip_position": {0.3, 0.05}, "robot.legs.thigh_offset": {0.1}, "robot.legs.foot_radius": {0.02},
		"robot.legs.thigh_length": {0.2}, "robot.legs.calf_length": {0.2}, "robot.legs.max_torque": {20, 25, 35},
		"robot.legs.min_angle": {-1, -turn, -2.7}, "robot.legs.max_angle": {1, turn, -0.8},
		"robot.legs.calf_mass": {2}, "robot.legs.calf_center_of_mass": {0, 0, -0.1}, "robot.legs.calf_inertia": {0.04, 0.04, 0.02},
	})
	roll := 17*0.01 + 4*(0.05*0.05+3*0.15*0.15+0.13*0.13+0.26*0.26) - 16*0.39*0.39/26
	if got := result.Parameters["robot.inertia"].([]float64)[0]; math.Abs(got-roll) > 1e-5 {
		t.Errorf("roll inertia %g, want %g", got, roll)
	}
	want := strings.Fields("to_a1 to_b1 to_c1 to_a3 to_b3 to_c3 to_a2 to_b2 to_c2 to_a0 to_b0 to_c0")
	if got := result.Parameters["robot.legs.joints"].([]string); !slices.Equal(got, want) {
		t.Errorf("joints %v, want %v", got, want)
	}
}

func TestAURDFMayTurnItsFramesAndFloatAnywhere(t *testing.T) {
	// Each thigh's frame is upside down and points back at zero, and the trunk floats 1 m over the root.
	result := mustImport(t, strings.NewReplacer(
		`type="fixed"><parent link="base"/>`, `type="floating"><origin xyz="0 0 1" rpy="0 0 2"/><parent link="base"/>`,
		`0.1 0"/><axis`, `0.1 0" rpy="3.14159265359 -1.57079632679 0"/><axis`,
		`lower="-2.7" upper="-0.8"`, `lower="0.8" upper="2.7"`,
	).Replace(testQuadruped))
	plain := mustImport(t, testQuadruped)
	wantValues(t, result, map[string][]float64{
		"robot.legs.directions": slices.Repeat([]float64{1, -1, -1}, 4), "robot.legs.zero_angles": slices.Repeat([]float64{0, math.Pi / 2, 0}, 4),
	})
	for name, want := range plain.Parameters {
		if got := result.Parameters[name]; fmt.Sprint(got) != fmt.Sprint(want) && name != "robot.legs.directions" && name != "robot.legs.zero_angles" {
			t.Errorf("%s = %v, want %v", name, got, want)
		}
	}
}

func TestAURDFQuaternionTurnsALink(t *testing.T) {
	// Each calf is a quarter turn about y at zero, so it points straight down at −π/2.
	result := mustImport(t, strings.NewReplacer(
		`name="dog"`, `version="1.1"`, `-0.2"/><axis`, `-0.2" quat_xyzw="0 1 0 1"/><axis`, `lower="-2.7" upper="-0.8"`, `lower="-4.2" upper="-2.3"`,
	).Replace(testQuadruped))
	wantValues(t, result, map[string][]float64{"robot.legs.zero_angles": slices.Repeat([]float64{0, 0, -math.Pi / 2}, 4)})
}

func TestSDFFeetAndLoops(t *testing.T) {
	model, err := os.ReadFile("../../gazebo/models/fmppi_quadruped/model.sdf")
	if err != nil {
		t.Fatal(err)
	}
	var soles []string
	for _, leg := range legs.Names {
		link := `<link name="` + leg + `_calf">`
		soles = append(soles, link, link+`<collision name="sole"><pose relative_to="`+leg+`_thigh">0 0 -0.55 0 0 0</pose>
			<geometry><sphere><radius>0.03</radius></sphere></geometry></collision>`)
	}
	result := mustImport(t, strings.NewReplacer(soles...).Replace(string(model)))
	wantValues(t, result, map[string][]float64{"robot.legs.calf_length": {0.3}, "robot.legs.foot_radius": {0.03}})

	rod := `<joint name="rod" type="ball"><parent>FL_hip</parent><child>FL_calf</child></joint></model>`
	if _, err := importText(t, strings.Replace(string(model), "</model>", rod, 1)); err == nil || !strings.Contains(err.Error(), `"rod" both carry`) {
		t.Errorf("got %v", err)
	}
}

func TestMissingFeetAndTorquesAreNamed(t *testing.T) {
	result := mustImport(t, strings.NewReplacer(`<collision><geometry><sphere radius="0.02"/></geometry></collision>`, "",
		`"0 0 -0.2"/></joint>`, `"0 0 0"/></joint>`, ` effort="25"`, "").Replace(testQuadruped))
	for _, name := range []string{"calf_length", "foot_radius", "max_torque"} {
		if !strings.Contains(result.YAML(), "MISSING robot.legs."+name) {
			t.Errorf("%s is not named in %v", name, result.Missing)
		}
	}
}

func TestLegsOfAnotherLayoutAreRefused(t *testing.T) {
	for cause, change := range map[string][2]string{
		`"to_b0" turns about`:                {`xyz="0 1 0"`, `xyz="0.1 1 0"`},
		`"to_c0" is 50.0 mm`:                 {`"0 0 -0.2"`, `"0 0 -0.25"`},
		`"to_b0" is coupled to "to_c0"`:      {`<limit lower="-2.7"`, `<mimic joint="to_b0"/><limit lower="-2.7"`},
		`"to_a0" is of the type "prismatic"`: {"revolute", "prismatic"},
		`"to_a0" cannot turn`:                {`lower="-1"`, `lower="1"`},
		`<gazebo> joint "rod"`:               {"</robot>", `<gazebo><joint name="rod"><parent>trunk</parent><child>c1</child></joint></gazebo></robot>`},
		"found 3 leg(s)":                     {"continuous", "fixed"},
		`child "lost"`:                       {`<child link="a0"`, `<child link="lost"`},
	} {
		if _, err := importText(t, strings.Replace(testQuadruped, change[0], change[1], 1)); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("want an error with %q, got %v", cause, err)
		}
	}
}

// FuzzImport holds that any document gives an error, or a parameter file whose numbers are finite.
func FuzzImport(f *testing.F) {
	f.Add(testQuadruped)
	f.Add(plainMJCF)
	f.Add(plusFrame)
	f.Add(plusURDF)
	f.Add(plusMJCF)
	f.Add(bladedFrame)
	f.Add(sdfOf(`<model name="in">` + frameLinks() + `</model>` + motorPlugins("in::")))
	f.Fuzz(func(t *testing.T, text string) {
		root, err := decode([]byte(text))
		if err != nil || strings.Contains(text, "include") { // which would read other files
			return
		}
		result, err := new(reader).robot(root, "")
		if err != nil {
			return
		}
		var file map[string]map[string]map[string]any
		if err := yaml.Unmarshal([]byte(result.YAML()), &file); err != nil || len(file["/**"]["ros__parameters"]) != len(result.Parameters) {
			t.Fatalf("%v in\n%s", err, result.YAML())
		}
		for name, value := range result.Parameters {
			if _, names := value.([]string); !names && strings.ContainsAny(fmt.Sprint(value), "NI") {
				t.Errorf("%s = %v", name, value)
			}
		}
	})
}
