package importer

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/fmppi/fmppi/fmppi/robots/quadruped/legs"
)

// plainMJCF has a trunk of 10 kg, and links of 0.2 m and 1 kg. Its joints are named like FL0, FL1 and FL2.
var plainMJCF = func() string {
	const kilo = `<inertial pos="0 0 0" mass="1" diaginertia="0.01 0.01 0.01"/>`
	text := `<mujoco model="dog"><compiler angle="radian"/>
<default><joint axis="0 1 0"/><motor ctrlrange="-20 20"/><default class="knee"><joint range="-2.7 -0.5"/></default></default>
<worldbody><body name="trunk" pos="1 2 3"><freejoint/><geom type="box" size="0.3 0.1 0.05" mass="10"/>`
	motors := ""
	for i, name := range legs.Names {
		front, left := legs.Mirror(i)
		text += fmt.Sprintf(`
<body name="%[1]s_hip" pos="%[2]g %[3]g 0"><joint name="%[1]s0" axis="1 0 0" range="-1 1"/>%[5]s
<body name="%[1]s_thigh" pos="0 %[4]g 0"><joint name="%[1]s1" range="-1 4"/>%[5]s
<body name="%[1]s_calf" pos="0 0 -0.2"><joint name="%[1]s2" class="knee"/>%[5]s<geom size="0.025" pos="0 0 -0.2"/></body></body></body>`,
			name, 0.3*front, 0.05*left, 0.1*left, kilo)
		motors += fmt.Sprintf(`<motor joint="%[1]s0"/><motor joint="%[1]s1"/><motor joint="%[1]s2"/>`, name)
	}
	return text + "\n</body></worldbody>\n<actuator>" + motors + "</actuator></mujoco>\n"
}()

// Parts of plainMJCF that tests replace.
const (
	plainFoot  = `<geom size="0.025" pos="0 0 -0.2"/>`
	plainMotor = `<motor ctrlrange="-20 20"/>`
	kneeRange  = `range="-2.7 -0.5"`
)

// mjcfDog is plainMJCF with each first of a pair replaced by the second, everywhere.
func mjcfDog(t *testing.T, pairs ...string) string {
	t.Helper()
	text := plainMJCF
	for pair := range slices.Chunk(pairs, 2) {
		if !strings.Contains(text, pair[0]) {
			t.Fatalf("the model has no %s", pair[0])
		}
		text = strings.ReplaceAll(text, pair[0], pair[1])
	}
	return text
}

// after and inTrunk are the pairs that add a section to plainMJCF, and a part to its trunk.
func after(section string) []string { return []string{"</mujoco>", section + "</mujoco>"} }
func inTrunk(part string) []string  { return []string{"<freejoint/>", "<freejoint/>" + part} }

func wantNote(t *testing.T, result *Result, words string) {
	t.Helper()
	if !strings.Contains(strings.Join(result.Notes, "\n"), words) {
		t.Errorf("no note has %q: %q", words, result.Notes)
	}
}

// drives are ways to give every joint of plainMJCF a torque.
var drives = map[string]struct {
	torque float64
	pairs  []string
}{
	"ctrlrange":         {20, nil},
	"gear":              {35, []string{plainMotor, `<motor ctrlrange="-1 1" gear="35"/>`}},
	"forcerange":        {24, []string{plainMotor, `<motor ctrlrange="-20 20" forcerange="-12 12" gear="2 0 0"/>`}},
	"uneven":            {15, []string{plainMotor, `<motor ctrlrange="-15 20"/>`}},
	"the joint's own":   {7, []string{`<joint axis="0 1 0"/>`, `<joint axis="0 1 0" actuatorfrcrange="-7 7"/>`}},
	"switched off":      {50, []string{plainMotor, `<motor ctrlrange="-20 20" ctrllimited="false" forcerange="-50 50"/>`}},
	"gain":              {60, []string{plainMotor, `<general ctrlrange="-20 20" gainprm="3"/>`, "<motor", "<general"}},
	"servo":             {18, []string{plainMotor, `<position kp="100" ctrlrange="-9 9" forcerange="-18 18"/>`, "<motor", "<position"}},
	"a servo's default": {9, []string{plainMotor, `<position kp="100" forcerange="-9 9"/>`}},
}

func TestTheTightestTorqueLimitApplies(t *testing.T) {
	for name, c := range drives {
		t.Run(name, func(t *testing.T) {
			wantValues(t, mustImport(t, mjcfDog(t, c.pairs...)), map[string][]float64{"robot.legs.max_torque": {c.torque, c.torque, c.torque}})
		})
	}
}

func TestASceneGivesTheFiguresOfItsRobot(t *testing.T) {
	folder := t.TempDir()
	robot, motors, _ := strings.Cut(plainMJCF, "<actuator>")
	if err := os.CopyFS(folder, fstest.MapFS{
		"scene.xml": {Data: []byte(`<mujoco><worldbody><geom type="plane" size="1 1 1"/><body><geom type="mesh" mesh="rock"/></body>
			<body><freejoint/><geom size="0.1"/></body></worldbody><include file="dog/dog.xml"/></mujoco>`)},
		"dog/dog.xml":    {Data: []byte(robot + `<include file="motors.xml"/></mujoco>`)},
		"dog/motors.xml": {Data: []byte("<mujoco><actuator>" + motors)},
	}); err != nil {
		t.Fatal(err)
	}
	result, err := File(filepath.Join(folder, "scene.xml"))
	if err != nil {
		t.Fatal(err)
	}
	wantValues(t, result, map[string][]float64{"robot.mass": {22}, "robot.legs.hips_middle": {0, 0, 0}})
	if alone := mustImport(t, plainMJCF); !slices.Equal(result.Assignments(), alone.Assignments()) || !slices.Equal(result.Notes, alone.Notes) {
		t.Errorf("the scene gives\n%s\nand the robot\n%s", result.YAML(), alone.YAML())
	}
}

func TestMJCFThatIsNotUnderstoodIsRefused(t *testing.T) {
	compiler := func(attribute string) []string { return []string{"<compiler", "<compiler " + attribute} }
	for cause, pairs := range map[string][]string{
		`body "trunk": mass from a mesh`:    inTrunk(`<geom type="mesh" mesh="shell"/>`),
		"mass from a mesh":                  inTrunk(`<geom type="box" mesh="fitted"/>`),
		"shellinertia":                      inTrunk(`<geom size="0.1" shellinertia="true"/>`),
		"<replicate>":                       inTrunk(`<replicate count="2"><geom size="0.1"/></replicate>`),
		"<attach>":                          after(`<worldbody><attach model="other" body="b" prefix="p"/></worldbody>`),
		"<inertial> in a <frame>":           inTrunk(`<frame><inertial pos="0 0 0" mass="1"/></frame>`),
		"the attribute weight":              {`mass="10"`, `weight="10"`},
		"the attribute armature":            {plainMotor, `<motor armature="0.1"/>`},
		"gravcomp":                          {`name="trunk"`, `name="trunk" gravcomp="1"`},
		"settotalmass":                      compiler(`settotalmass="30"`),
		"boundmass":                         compiler(`boundmass="2"`),
		"boundinertia":                      compiler(`boundinertia="0.02"`),
		"balanceinertia":                    append(compiler(`balanceinertia="true"`), "0.01 0.01 0.01", "0.01 0.01 0.03"),
		"exceeds the sum":                   {"0.01 0.01 0.01", "0.03 0.01 0.01"},
		`coordinate is "global"`:            compiler(`coordinate="global"`),
		`eulerseq is "xyw"`:                 compiler(`eulerseq="xyw"`),
		"autolimits is false":               compiler(`autolimits="false"`),
		`angle is "rad"`:                    {"radian", "rad"},
		`clampctrl="disable"`:               after(`<option><flag clampctrl="disable"/></option>`),
		`no default class "elbow"`:          {`2" class="knee"`, `2" class="elbow"`},
		"more than one of quat":             {`name="FR_hip"`, `name="FR_hip" quat="1 0 0 0" euler="0 0 0"`},
		"size of a sphere must be positive": {`size="0.025"`, ""},
		`name "FL1" is used twice`:          {`name="FR1"`, `name="FL1"`},
		"no free joint":                     {"<freejoint/>", ""},
		`include "absent.xml"`:              after(`<include file="absent.xml"/>`),
		"included twice":                    after(`<include file="model.sdf"/>`),
		"neither rotors":                    {plainMJCF, `<mujoco><worldbody><body><freejoint/><geom size="1"/></body></worldbody></mujoco>`},
	} {
		if _, err := importText(t, mjcfDog(t, pairs...)); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("want an error with %q, got %v", cause, err)
		}
	}
}
