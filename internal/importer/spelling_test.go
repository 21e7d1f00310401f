package importer

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/fmppi/fmppi/internal/must"
)

// edited replaces, once, each first of a pair by the second.
func edited(t *testing.T, text string, pairs ...string) string {
	t.Helper()
	for pair := range slices.Chunk(pairs, 2) {
		if !strings.Contains(text, pair[0]) {
			t.Fatalf("the model has no %s", pair[0])
		}
		text = strings.Replace(text, pair[0], pair[1], 1)
	}
	return text
}

// plusURDF is plusFrame in URDF.
var plusURDF = func() string {
	text := `<robot name="m"><link name="body"><inertial><mass value="1"/><inertia ixx="0.01" iyy="0.02" izz="0.03"/></inertial></link>`
	for i, at := range []string{"0.2 0", "0 0.2", "-0.2 0", "0 -0.2"} {
		text += fmt.Sprintf(`<link name="r%d"><inertial><mass value="0.1"/><inertia ixx="0" iyy="0" izz="0"/></inertial></link>
			<joint name="j%[1]d" type="continuous"><origin xyz="%s 0"/><parent link="body"/><child link="r%[1]d"/><axis xyz="0 0 1"/></joint>`, i, at)
	}
	return text + `<gazebo>` + motorPlugins("") + `</gazebo></robot>`
}()

// inModel, inBody and inRobot are the pairs that add to an SDF model, to the body's link, and to a URDF.
func inModel(part string) []string { return []string{"</model>", part + "</model>"} }
func inBody(part string) []string  { return []string{"</link>", part + "</link>"} }
func inRobot(part string) []string { return []string{"</robot>", part + "</robot>"} }

func wantSameFigures(t *testing.T, got, want *Result) {
	t.Helper()
	if !slices.Equal(got.Assignments(), want.Assignments()) {
		t.Errorf("got\n%s\nwant\n%s", got.YAML(), want.YAML())
	}
}

func TestWhatGivesNoFigureIsPassedOver(t *testing.T) {
	const motor = `name="gz::sim::systems::MulticopterMotorModel"`
	plain := mustImport(t, plusFrame)
	for name, text := range map[string]string{
		"looks and sensors": edited(t, plusFrame, inBody(`<visual name="v"><anything/></visual><sensor name="s"/><light name="l"/>
			<gravity>True</gravity><kinematic>0</kinematic><velocity_decay/><collision name="c"><geometry><torus/></geometry></collision>`)...),
		"other plugins":     edited(t, plusFrame, inModel(`<plugin filename="mine"><gz::system_priority>1</gz::system_priority><mass>9</mass></plugin>`)...),
		"a vendor's tags":   edited(t, plusFrame, "<inertial>", `<inertial my:auto="true"><my:mass>9</my:mass>`),
		"a second inertial": edited(t, plusFrame, inBody(pointMass(9))...),
		"no added mass":     edited(t, plusFrame, "<inertial>", `<inertial auto="FALSE"><fluid_added_mass><xx>0</xx></fluid_added_mass>`),
		"a joint's state":   edited(t, plusFrame, inModel(`<model_state><joint_state name="j0"/></model_state>`)...),
		"a joint to a frame": edited(t, plusFrame, "<parent>body<", "<parent>__model__<", "<child>r1<", "<child>hub<",
			"</model>", `<frame name="hub" attached_to="r1"/></model>`),
		"an unnamed plugin": strings.ReplaceAll(plusFrame, motor, `filename="gz-sim-multicopter-motor-model-system"`),
		"Ignition":          strings.ReplaceAll(plusFrame, motor, `name="m" filename="libignition-gazebo-multicopter-motor-model-system.so"`),
		"URDF":              plusURDF,
		"URDF with extras": edited(t, plusURDF, "<robot", `<robot xmlns:xacro="http://ros.org/wiki/xacro" version="1.2"`,
			"</link>", `<self_filter><origin xyz="1 1 1"/></self_filter><visual/></link>`, "</robot>", `<transmission/><ros2_control/><my_tool/>
			<gazebo reference="body"><mu1>1</mu1><turnGravityOff>false</turnGravityOff><sensor/></gazebo></robot>`),
		"a floating base": edited(t, plusURDF, inRobot(`<link name="odom"/>
			<joint name="free" type="floating"><origin xyz="1 2 3" rpy="1 0 0"/><parent link="odom"/><child link="body"/></joint>`)...),
		"an included URDF": sdfOf(`<include><uri>model://urdf</uri><name>in</name></include>`),
		"a merged world":   `<sdf version="1.10"><world><include merge="true"><uri>model://scene</uri></include></world></sdf>`,
	} {
		t.Run(name, func(t *testing.T) {
			scene := sdfOf(`<include><uri>model://urdf</uri><pose>1 2 3 0 0 1</pose></include><model name="pad"><link name="pad"/></model>`)
			wantSameFigures(t, mustImport(t, text, "urdf", plusURDF, "scene", scene), plain)
		})
	}
}

func TestNamesSurviveAnyEncoding(t *testing.T) {
	text := strings.ReplaceAll(testQuadruped, "to_a1", "épaule")
	for name, e := range map[string]encoding.Encoding{
		"UTF-8": unicode.UTF8BOM, "UTF-16": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), "UTF-32": utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
		"ISO-8859-1": charmap.ISO8859_1, "macintosh": charmap.Macintosh, "utf-8": charmap.Windows1252,
	} {
		result := mustImport(t, must.Value(e.NewEncoder().String(`<?xml version="1.1" encoding="`+name+`"?>`+"\r\n"+text)))
		if got := result.Parameters["robot.joints"].([]string)[0]; got != "épaule" {
			t.Errorf("in %s the joint is %q", name, got)
		}
	}
}

func TestALinkFromAGazeboExtensionCounts(t *testing.T) {
	load := `<link name="load"><pose relative_to="j0">0 0 -0.1 0 0 0</pose>` + pointMass(1.4) + `</link>`
	for _, part := range []string{load + mount("load"), `<include><uri>model://load</uri><pose>0.2 0 -0.1 0 0 0</pose></include>` + mount("m")} {
		result := mustImport(t, edited(t, plusURDF, inRobot("<gazebo>"+part+"</gazebo>")...), "load", sdfOf(`<link name="box">`+pointMass(1.4)+`</link>`))
		wantValues(t, result, map[string][]float64{"robot.mass": {2.8}, "robot.center_of_mass": {0.1, 0, -0.05}})
	}
}

func TestTheSlowestRotorSetsTheTopSpeed(t *testing.T) {
	for speed, pairs := range map[float64][]string{
		700: {">900<", ">700<"},
		600: {"</child>", "</child><axis><limit><velocity>60</velocity></limit></axis>"},
	} {
		result := mustImport(t, edited(t, plusFrame, pairs...))
		wantValues(t, result, map[string][]float64{"robot.rotors.max_speed": {speed}})
		wantNote(t, result, "the fastest reaches 900")
	}
}

func TestRotorsThatDifferALittleShareTheirMean(t *testing.T) {
	result := mustImport(t, edited(t, plusFrame, ">1e-5<", ">1.04e-5<"))
	wantValues(t, result, map[string][]float64{"robot.rotors.thrust_constant": {1.01e-5}})
	wantNote(t, result, "thrust_constant is the mean")
}

func TestGazebosPathComesBeforeANeighbour(t *testing.T) {
	folder := t.TempDir()
	must.Succeed(t, os.CopyFS(folder, fstest.MapFS{
		"base/model.config": {Data: []byte(`<model>R&D<sdf version="1.99">future.sdf</sdf><sdf version="1.6"> base.sdf </sdf></model>`)},
		"base/base.sdf":     {Data: []byte(edited(t, plusFrame, "<mass>1<", "<mass>2<"))},
	}))
	t.Setenv("IGN_GAZEBO_RESOURCE_PATH", folder)
	wantValues(t, mustImport(t, sdfOf(`<include><uri>model://base</uri></include>`), "base", plusFrame), map[string][]float64{"robot.mass": {2.4}})
	wantValues(t, must.Value(File(filepath.Join(folder, "base", "model.config"))), map[string][]float64{"robot.mass": {2.4}})
}

func TestParamsMayChangeAPlugin(t *testing.T) {
	result := mustImport(t, sdfOf(`<include><uri>model://base</uri><experimental:params><sensor element_id="body::none" action="remove"/>
		<plugin element_id="gz::sim::systems::MulticopterMotorModel" action="modify"><maxRotVelocity>800</maxRotVelocity></plugin>
		</experimental:params></include>`), "base", plusFrame)
	wantValues(t, result, map[string][]float64{"robot.rotors.max_speed": {800}})
}

func TestAURDFLimitThatIsLeftOutIsZero(t *testing.T) {
	result := mustImport(t, strings.ReplaceAll(testQuadruped, ` upper="-0.8"`, ""))
	wantValues(t, result, map[string][]float64{"robot.legs.max_angle": {1, turn, 0}})
}

func TestWhatCouldChangeAFigureIsRefusedByName(t *testing.T) {
	sdf := func(pairs ...string) string { return edited(t, plusFrame, pairs...) }
	urdf := func(pairs ...string) string { return edited(t, plusURDF, pairs...) }
	dog := func(pairs ...string) string { return edited(t, testQuadruped, pairs...) }
	include := func(base, content string) string {
		return sdfOf(`<include><uri>model://` + base + `</uri>` + content + `</include>`)
	}
	params := func(base, change string) string {
		return include(base, "<experimental:params>"+change+"</experimental:params>")
	}
	world := func(content string) string {
		return `<sdf><world><include><uri>model://base</uri><name>uav</name></include><model name="box"><link name="box"/>` + content + `</world></sdf>`
	}
	inertial := func(part string) string { return sdf("<inertial>", "<inertial>"+part) }
	motor := func(part string) string { return sdf("</plugin>", part+"</plugin>") }
	const detachable = `<plugin filename="gz-sim-detachable-joint-system"><child_model>%s</child_model></plugin>`
	for cause, text := range map[string]string{
		`SDF is "1.13"`:                    sdf("1.9", "1.13"),
		"did you mean inertial?":           sdf(inBody("<intertial/>")...),
		"<ballast> in <model>":             sdf(inModel("<ballast/>")...),
		"attribute value of <mass>":        sdf("<mass>1</mass>", `<mass value="2"/>`),
		"attribute degree of <pose>":       sdf("<pose>", `<pose degree="true">`),
		"attribute degrees twice":          sdf("<pose>", `<pose degrees="0" degrees="1">`),
		`degrees is "yes"`:                 sdf("<pose>", `<pose degrees="yes">`),
		`rotation_format is "quat_wxyz"`:   sdf("<pose>", `<pose rotation_format="quat_wxyz">`),
		"attribute frame of <pose>":        sdf("<pose>", `<pose frame="body">`),
		"the text":                         sdf("<inertia>", "<inertia>1 2 3"),
		"inertia is negative":              sdf("<ixx>0.01", "<ixx>-0.01"),
		"<fluid_added_mass>":               inertial("<fluid_added_mass><zz>1</zz></fluid_added_mass>"),
		"on the pose of an <inertial>":     inertial(`<pose relative_to="r0"/>`),
		"auto> needs a <collision>":        sdf("<inertial>", `<inertial auto="1">`),
		`"c" is a mesh`:                    sdf("<inertial>", `<collision name="c"><geometry><mesh/></geometry></collision><inertial auto="1">`),
		"<gravity>":                        sdf(inBody("<gravity>false</gravity>")...),
		"<kinematic>":                      sdf(inBody("<kinematic>true</kinematic>")...),
		"<static> on a nested model":       sdf(inModel(`<model name="pad"><static>1</static><link name="l"/></model>`)...),
		`no joint holds the link "spare"`:  sdf(inModel(`<link name="spare"/>`)...),
		`"hook", which is its placement`:   sdf(inModel(`<model name="load" placement_frame="hook"/>`)...),
		"<link_state>":                     sdf(inModel(`<model_state><link_state/></model_state>`)...),
		`parent of joint "j0" is "bdy"`:    sdf("<parent>body", "<parent>bdy"),
		`type "hinge"`:                     sdf("revolute", "hinge"),
		"template":                         sdf(inModel("{% if load %}{% endif %}")...),
		"a Thruster":                       sdf(inModel(`<plugin filename="gz-sim-thruster-system"/>`)...),
		"a DetachableJoint within":         sdf(inModel(fmt.Sprintf(detachable, "__model__"))...),
		"a motor model of another make":    sdf(inModel(`<plugin filename="x"><linkName/><motorConstant/></plugin>`)...),
		"LiftDrag blade beside motor":      sdf(inModel(`<plugin filename="libLiftDragPlugin.so"><link_name>r0</link_name></plugin>`)...),
		"<plugin> of a link":               sdf(inBody(motorPlugins(""))...),
		`motorType is "force"`:             motor("<motorType>force</motorType>"),
		"<thrustPolynomial>":               motor("<thrustPolynomial>1 2</thrustPolynomial>"),
		"the motorConstant in every motor": sdf(">1e-5<", ">2e-5<"),

		"placement_frame needs a <pose>":   include("base", "<placement_frame>body</placement_frame>"),
		"<scale> in <include>":             include("base", "<scale>2</scale>"),
		"no <link> with the element_id":    params("base", `<link element_id="tail" action="remove"/>`),
		"the action of <inertial>":         params("base", `<link element_id="body"><inertial><mass>2</mass></inertial></link>`),
		"there is no <pose> to modify":     params("base", `<link element_id="body"><pose action="modify">1 0 0 0 0 0</pose></link>`),
		"params on a model in URDF":        params("urdf", `<link element_id="body" action="remove"/>`),
		`the world's <joint> "rope"`:       world(`</model><joint name="rope"><parent>uav::body</parent><child>box::box</child></joint>`),
		"a DetachableJoint plugin between": world(fmt.Sprintf(detachable, "uav") + "</model>"),

		`URDF is "2.0"`:                      urdf("<robot", `<robot version="2.0"`),
		`version="1.1"`:                      urdf("<origin", `<origin quat_xyzw="0 0 1 1"`),
		"attribute ypr of <origin>":          urdf("<origin", `<origin ypr="1 0 0"`),
		"did you mean origin?":               urdf("<origin", "<orign"),
		"<mass> in <link>":                   urdf(inBody(`<mass value="1"/>`)...),
		"<battery_pack> in <robot>":          urdf(inRobot(`<battery_pack mass="1"/>`)...),
		"<xacro:insert_block> is for xacro":  urdf(inBody(`<xacro:insert_block name="inertia"/>`)...),
		`"${mass}" is for xacro`:             urdf(`value="1"`, `value="${mass}"`),
		"<inertial> in the <gazebo> extensi": urdf(inRobot(`<gazebo reference="body">` + pointMass(2) + `</gazebo>`)...),
		"<turnGravityOff>":                   urdf(inRobot(`<gazebo reference="body"><turnGravityOff>true</turnGravityOff></gazebo>`)...),
		"only a floating one":                urdf("continuous", "floating"),

		"springStiffness":                  dog(inRobot(`<gazebo reference="to_b0"><springStiffness>3</springStiffness></gazebo>`)...),
		"<axis> in a <gazebo>":             dog(inRobot(`<gazebo reference="to_b0"><axis/></gazebo>`)...),
		"a collision's <pose>":             dog(inRobot(`<gazebo reference="d0"><collision><pose/></collision></gazebo>`)...),
		"by a mimic joint plugin":          dog(inRobot(`<gazebo><plugin filename="libmimic_joint.so"><joint>to_b0</joint></plugin></gazebo>`)...),
		"<damping> in <dynamics>":          dog("<limit", `<dynamics><damping>1</damping></dynamics><limit`),
		"attribute efort of <limit>":       dog("effort", "efort"),
		"attribute armature of <dynamics>": dog("<limit", `<dynamics armature="0.1"/><limit`),
		"radius of a sphere is missing":    dog(` radius="0.02"`, ""),
	} {
		t.Run(cause, func(t *testing.T) {
			_, err := importText(t, text, "base", plusFrame, "urdf", plusURDF)
			must.Fail(t, errors.Unwrap(err), cause) // without the path, which has the test's name
		})
	}
}
