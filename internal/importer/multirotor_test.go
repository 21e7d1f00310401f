package importer

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"gonum.org/v1/gonum/floats"
)

// frameLinks is a 1 kg body with four 0.1 kg point rotors on the axes, 0.2 m out.
func frameLinks() string {
	text := `<link name="body"><inertial><mass>1</mass><inertia><ixx>0.01</ixx><iyy>0.02</iyy><izz>0.03</izz></inertia></inertial></link>`
	for i, at := range []string{"0.2 0", "0 0.2", "-0.2 0", "0 -0.2"} {
		text += fmt.Sprintf(`<link name="r%d"><pose>%s 0 0 0 0</pose>%s</link>
			<joint name="j%[1]d" type="revolute"><parent>body</parent><child>r%[1]d</child></joint>`, i, at, pointMass(0.1))
	}
	return text
}

func pointMass(mass float64) string {
	return fmt.Sprintf(`<inertial><mass>%g</mass><inertia><ixx>0</ixx><iyy>0</iyy><izz>0</izz></inertia></inertial>`, mass)
}

func mount(child string) string {
	return `<joint name="mount" type="fixed"><parent>body</parent><child>` + child + `</child></joint>`
}

// motorPlugins stand in the reverse of the command's order.
func motorPlugins(scope string) string {
	text := ""
	for i := 3; i >= 0; i-- {
		text += fmt.Sprintf(`<plugin name="gz::sim::systems::MulticopterMotorModel"><actuator_number>%d</actuator_number>
			<linkName>%sr%[1]d</linkName><jointName>%[2]sj%[1]d</jointName><turningDirection>%[3]s</turningDirection>
			<motorConstant>1e-5</motorConstant><momentConstant>0.02</momentConstant><maxRotVelocity>900</maxRotVelocity>
			<rotorDragCoefficient>6e-5</rotorDragCoefficient>
			<timeConstantUp>0.02</timeConstantUp><timeConstantDown>0.04</timeConstantDown></plugin>`, i, scope, []string{"cw", "ccw"}[i%2])
	}
	return text
}

func sdfOf(content string) string {
	return `<sdf version="1.9"><model name="m">` + content + `</model></sdf>`
}

var plusFrame = sdfOf(frameLinks() + motorPlugins(""))

// importText imports a model that stands beside others, given as pairs of a folder's name and its model.sdf.
func importText(t *testing.T, text string, others ...string) (*Result, error) {
	t.Helper()
	root := t.TempDir()
	for pair := range slices.Chunk(append(others, "main", text), 2) {
		if err := os.CopyFS(filepath.Join(root, pair[0]), fstest.MapFS{"model.sdf": {Data: []byte(pair[1])}}); err != nil {
			t.Fatal(err)
		}
	}
	return File(filepath.Join(root, "main"))
}

func mustImport(t *testing.T, text string, others ...string) *Result {
	t.Helper()
	result, err := importText(t, text, others...)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func wantValues(t *testing.T, result *Result, want map[string][]float64) {
	t.Helper()
	for name, values := range want {
		got, _ := result.Parameters[name].([]float64)
		if one, ok := result.Parameters[name].(float64); ok {
			got = []float64{one}
		}
		if !floats.EqualFunc(got, values, func(a, b float64) bool { return math.Abs(a-b) <= 1e-5*math.Abs(b) }) {
			t.Errorf("%s = %v, want %v", name, got, values)
		}
	}
}

func TestTheSameMultirotorHoweverItIsWritten(t *testing.T) {
	for name, text := range map[string]string{
		"flat":           plusFrame,
		"nested":         sdfOf(`<model name="in">` + frameLinks() + `</model>` + motorPlugins("in::")),
		"included":       sdfOf(`<include><uri>model://base</uri><name>in</name></include>` + motorPlugins("in::")),
		"merged":         sdfOf(`<include merge="true"><uri>base</uri></include>` + motorPlugins("")),
		"placed":         sdfOf(`<pose>5 5 5 0 0 1</pose>` + frameLinks() + motorPlugins("")),
		"in a world":     `<sdf><world><model name="ground"/><include><uri>https://fuel.example/1.0/us/models/base/4</uri>` + motorPlugins("") + `</include></world></sdf>`,
		"Gazebo Classic": strings.NewReplacer(`name="gz::sim::systems::MulticopterMotorModel"`, `filename="librotors_gazebo_motor_model.so"`, "actuator_number", "motorNumber").Replace(plusFrame),
		"from Windows":   "\ufeff<?xml version='1.0' encoding='ISO-8859-1'?>\r\n<!-- \xb5 -->" + strings.ReplaceAll(plusFrame, "\n", "\r\n"),
		"commented":      "<!-- gz topic --msgtype -->" + plusFrame,
		"degrees":        strings.Replace(plusFrame, `<link name="r1"><pose>0 0.2`, `<frame name="arm"><pose degrees="true">0 0 0 0 0 90</pose></frame><link name="r1"><pose relative_to="arm">0.2 0`, 1),
		"quaternion":     strings.Replace(plusFrame, `<link name="r1"><pose>0 0.2`, `<frame name="arm"><pose rotation_format="quat_xyzw">0 0 0 0 0 1 1</pose></frame><link name="r1"><pose relative_to="arm">0.2 0`, 1),
		"turned inertia": strings.Replace(plusFrame, `<inertia><ixx>0.01</ixx><iyy>0.02</iyy>`, `<pose degrees="true">0 0 0 0 0 90</pose><inertia><ixx>0.02</ixx><iyy>0.01</iyy>`, 1),
	} {
		t.Run(name, func(t *testing.T) {
			result := mustImport(t, text, "base", sdfOf(frameLinks()))
			wantValues(t, result, map[string][]float64{
				"robot.mass": {1.4}, "robot.inertia": {0.018, 0.028, 0.046}, "robot.center_of_mass": {0, 0, 0},
				"robot.rotors.x": {0.2, 0, -0.2, 0}, "robot.rotors.y": {0, 0.2, 0, -0.2},
				"robot.rotors.thrust_constant": {1e-5}, "robot.rotors.moment_constant": {0.02},
				"robot.rotors.max_speed": {900}, "robot.rotors.time_constant": {0.03}, "robot.rotors.drag": {6e-5, 0},
			})
			if got := fmt.Sprint(result.Parameters["robot.rotors.direction"], result.Missing); got != "[cw ccw cw ccw] []" {
				t.Errorf("directions and missing figures: %s", got)
			}
		})
	}
}

func TestAFuelModelIsFoundInGazebosCache(t *testing.T) {
	cache := t.TempDir()
	t.Setenv("GZ_FUEL_CACHE_PATH", cache)
	if err := os.CopyFS(cache, fstest.MapFS{
		"fuel.example/us/models/my uav/9/model.sdf":  {Data: []byte(strings.Replace(plusFrame, "<mass>1<", "<mass>2<", 1))},
		"fuel.example/us/models/my uav/10/model.sdf": {Data: []byte(plusFrame)},
	}); err != nil {
		t.Fatal(err)
	}
	for version, mass := range map[string]float64{"": 1.4, "/9": 2.4} {
		result := mustImport(t, sdfOf(`<include><uri>https://fuel.example/1.0/Us/models/My UAV`+version+`</uri></include>`))
		wantValues(t, result, map[string][]float64{"robot.mass": {mass}})
	}
}

func TestAPayloadMovesTheCentreOfMassAndCouplesTheAxes(t *testing.T) {
	payload := `<link name="payload"><pose>0.1 0 -0.2 0 0 0</pose>` + pointMass(1.4) + `</link>` + mount("payload")
	// Two equal masses: the reduced mass is 0.7 kg.
	wantValues(t, mustImport(t, sdfOf(frameLinks()+payload+motorPlugins(""))), map[string][]float64{
		"robot.center_of_mass": {0.05, 0, -0.1},
		"robot.inertia":        {0.018 + 0.028, 0, 0.014, 0, 0.028 + 0.035, 0, 0.014, 0, 0.046 + 0.007},
	})
}

func TestAMissingFigureIsNamedAndNotGuessed(t *testing.T) {
	result := mustImport(t, strings.Replace(plusFrame, "<motorConstant>1e-5</motorConstant>", "", 1))
	if _, guessed := result.Parameters["robot.rotors.thrust_constant"]; guessed {
		t.Error("the thrust constant was guessed")
	}
	if want := "# MISSING robot.rotors.thrust_constant: found no motorConstant"; !strings.Contains(result.YAML(), want) {
		t.Errorf("no %q in\n%s", want, result.YAML())
	}
}

func TestRotorDragIsGazebosDefaultWhereTheModelHasNone(t *testing.T) {
	const tag = "<rotorDragCoefficient>6e-5</rotorDragCoefficient>"
	for absent, want := range map[int]float64{1: 7e-5, 4: 1e-4} {
		result := mustImport(t, strings.Replace(plusFrame, tag, "", absent))
		wantValues(t, result, map[string][]float64{"robot.rotors.drag": {want, 0}})
		if note := fmt.Sprint(absent, " motor plugin(s) have no rotorDragCoefficient"); len(result.Missing) > 0 || !strings.Contains(result.YAML(), note) {
			t.Errorf("want nothing missing, and %q in\n%s", note, result.YAML())
		}
	}
	wantValues(t, mustImport(t, strings.ReplaceAll(plusFrame, ">6e-5<", ">0<")), map[string][]float64{"robot.rotors.drag": {0, 0}})
}

func TestABadModelIsRefusedWithItsCause(t *testing.T) {
	with := func(from, to string) string { return strings.Replace(plusFrame, from, to, 1) }
	for cause, text := range map[string]string{
		"not MJCF, SDF or URDF: EOF": "",
		"the document is a <svg>":    "<svg/>",
		"line 1":                     "<sdf><model></sdf>",
		"neither rotors":             sdfOf(frameLinks()),
		"over the limit of 8 MiB":    plusFrame + strings.Repeat(" ", maxBytes),
		`"model://absent"`:           sdfOf(`<include><uri>model://absent</uri></include>`),
		"include itself":             sdfOf(`<include><uri>model://main</uri></include>`),
		"depends on itself":          with("<pose>", `<pose relative_to="r0">`),
		`no link or frame "nowhere"`: with("<pose>", `<pose relative_to="nowhere">`),
		`"NaN" is not a finite`:      with("<mass>1<", "<mass>NaN<"),
		`"1,5" is not a finite`:      with("<mass>1<", "<mass>1,5<"),
		`"much" is not a finite`:     with(">6e-5<", ">much<"),
		"negative":                   with("<mass>1<", "<mass>-1<"),
		"want 6 number(s)":           with("0.2 0 0 0 0 0", "0.2 0 0"),
		"tilted by 90°":              with("0.2 0 0 0 0 0", "0.2 0 0 0 1.5708 0"),
		`the link "rotor3"`:          with(">r3</linkName>", ">rotor3</linkName>"),
		`the joint "joint3"`:         with(">j3<", ">joint3<"),
		"each of 0 to 3 once":        with("<actuator_number>3", "<actuator_number>2"),
		"not cw or ccw":              with(">ccw<", ">left<"),
		"used twice":                 with(`name="r1"`, `name="r0"`),
		"more than one robot":        with("</sdf>", strings.TrimPrefix(plusFrame, `<sdf version="1.9">`)),
		"xacro":                      `<robot xmlns:xacro="http://www.ros.org/wiki/xacro"><xacro:leg/></robot>`,
	} {
		if _, err := importText(t, text); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("want an error with %q, got %v", cause, err)
		}
	}
}

func TestAFolderGivesItsNewestSDF(t *testing.T) {
	folder := t.TempDir()
	if err := os.CopyFS(folder, fstest.MapFS{
		"model.config": {Data: []byte(`<model><sdf version="1.9">old.sdf</sdf><sdf version="1.10">new.sdf</sdf></model>`)},
		"old.sdf":      {Data: []byte(strings.Replace(plusFrame, "<mass>1<", "<mass>2<", 1))},
		"new.sdf":      {Data: []byte(plusFrame)},
	}); err != nil {
		t.Fatal(err)
	}
	result, err := File(folder)
	if err != nil {
		t.Fatal(err)
	}
	wantValues(t, result, map[string][]float64{"robot.mass": {1.4}})
}
