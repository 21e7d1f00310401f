package importer

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots/quadruped/legs"
)

// decoded returns the figures as the nodes take them. It fails if one is left to the default robot.
func decoded(t *testing.T, result *Result) (robot legs.Parameters, slots legs.Slots) {
	t.Helper()
	var wiring legs.Wiring
	for _, into := range []any{&robot, &wiring} {
		fields := reflect.ValueOf(into).Elem()
		for i := range fields.NumField() {
			name := fields.Type().Field(i).Tag.Get("param")
			value, given := result.Parameters[name]
			if !given {
				t.Fatalf("%s is not printed", name)
			}
			fields.Field(i).Set(reflect.ValueOf(value).Convert(fields.Field(i).Type()))
		}
	}
	slots, err := wiring.Slots(&robot)
	if err == nil {
		err = robot.Check()
	}
	if err != nil {
		t.Fatal(err)
	}
	return robot, slots
}

func TestKneesGoByLimitsThenKeyframeThenPose(t *testing.T) {
	key := func(name string, front, rear float64) string {
		return fmt.Sprintf(`<key name="%s" qpos="0 0 1 1 0 0 0 0 0 %[2]g 0 0 %[2]g 0 0 %[3]g 0 0 %[3]g"/>`, name, front, rear)
	}
	free := []string{kneeRange, "", `range="-1 4"`, ""}
	keys := after("<keyframe>" + key("folded", -2, -2) + key("home", -1.5, 1.5) + "</keyframe>")
	bentAhead := []string{plainFoot, `<geom size="0.025" pos="-0.1 0 -0.2"/>`}
	for _, c := range []struct {
		knees, note string
		pairs       []string
	}{
		{"backward backward", "", keys},
		{"forward forward", "", []string{kneeRange, `range="0.5 2.7"`, `range="-1 4"`, `range="-4 1"`}},
		{"backward backward", "", []string{kneeRange, `range="0.5 2.7" axis="0 -1 0"`}},
		{"backward forward", "keyframe", slices.Concat(free, keys, bentAhead)},
		{"forward forward", "pose in which the model is written", slices.Concat(free, bentAhead)},
		{"backward backward", "by default", free},
	} {
		result := mustImport(t, mjcfDog(t, c.pairs...))
		robot, _ := decoded(t, result)
		if got := strings.Join(robot.Knees[:], " "); got != c.knees || (c.note == "") == strings.Contains(result.YAML(), "--knees") {
			t.Errorf("with %q the knees point %s, want %s; notes %q", c.pairs, got, c.knees, result.Notes)
		}
		wantNote(t, result, c.note)
	}
}

func TestKneesMayBeChosenWithinTheLimits(t *testing.T) {
	crossed := func(text string) (*Result, error) {
		path := filepath.Join(t.TempDir(), "dog.xml")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		return FileWithKnees(path, [2]string{legs.Backward, legs.Forward})
	}
	result, err := crossed(mjcfDog(t, kneeRange, "", `range="-1 4"`, `range="-2 4"`))
	if err != nil {
		t.Fatal(err)
	}
	// The rear thighs' range counts mirrored, and the knees' masses balance.
	wantValues(t, result, map[string][]float64{
		"robot.legs.min_angle": {-1, -2, -math.Pi}, "robot.legs.max_angle": {1, 2, math.Pi}, "robot.center_of_mass": {0, 0, -4 * 0.13 / 22},
	})
	if _, err := crossed(plainMJCF); err == nil || !strings.Contains(err.Error(), `"RL2", "RR2" do not let the knees point forward`) {
		t.Errorf("got %v", err)
	}
}

func TestFeetOfAnyShape(t *testing.T) {
	const shin = `<geom type="capsule" size="0.01" fromto="0 0 0 0 0 -0.22"/>`
	for _, c := range []struct {
		foot, note     string
		length, radius float64
	}{
		{shin + plainFoot + `<geom size="0.05" pos="0 0 -0.01"/><site pos="0 0 -0.225"/>`, "", 0.2, 0.025},
		{shin + `<geom size="0.05" pos="0 0 -0.01"/>`, "far end of the capsule", 0.22, 0.01},
		{`<geom type="cylinder" size="0.03 0.01" pos="0 0 -0.2" zaxis="0 1 0"/>`, "cylinder", 0.2, 0.03},
		{`<geom type="cylinder" size="0.03 0.1" pos="0 0 -0.1"/>`, "cylinder", 0.17, 0.03},
		{`<geom type="box" size="0.02 0.01 0.1" pos="0 0 -0.1"/>`, "box", 0.18, 0.02},
		{`<geom type="mesh" mesh="paw" pos="0 0 -0.3"/>`, "origin of the mesh", 0.3, 0.025},
		{`<body pos="0 0 -0.3"/>`, "origin of the frame", 0.3, 0.025},
		{shin + `<site pos="0 0 -0.3"/><geom size="0.1" pos="0 0 -0.4" contype="0" conaffinity="0"/>`, "origin of the site", 0.3, 0.025},
	} {
		result := mustImport(t, mjcfDog(t, plainFoot, c.foot))
		wantValues(t, result, map[string][]float64{"robot.legs.calf_length": {c.length}, "robot.legs.foot_radius": {c.radius}})
		wantNote(t, result, c.note)
	}
}

func TestTheStanceKeepsClearOfTheStops(t *testing.T) {
	for _, pairs := range [][]string{{kneeRange, `range="-1.8 -0.3"`}, {kneeRange, `range="-2.9 -1.6"`}, {`range="-1 4"`, `range="-1 1"`}} {
		robot, _ := decoded(t, mustImport(t, mjcfDog(t, pairs...)))
		for k, angle := range robot.Stance() {
			if angle < robot.MinAngle[k]+0.349 || angle > robot.MaxAngle[k]-0.349 {
				t.Errorf("with %s the %s stands at %g", pairs[1], legs.Parts[k], angle)
			}
		}
	}
}

func TestAnArmCountsAsTrunk(t *testing.T) {
	for _, joints := range []int{1, 3, 6} {
		link := `<body pos="0.1 0 0.1"><joint/><geom size="0.02" mass="0.5"/>`
		result := mustImport(t, mjcfDog(t, inTrunk(strings.Repeat(link, joints)+strings.Repeat("</body>", joints))...))
		wantValues(t, result, map[string][]float64{"robot.mass": {22 + 0.5*float64(joints)}})
		wantNote(t, result, "part of the trunk")
	}
}

func TestLegsThatCannotBeDrivenAreRefusedByName(t *testing.T) {
	const spare = `<joint/><geom size="0.02"/>`
	middle := func(y string) string {
		return `<body pos="0 ` + y + ` 0">` + spare + `<body>` + spare + `<body>` + spare + `</body></body></body>`
	}
	for cause, pairs := range map[string][]string{
		`"FR0" turns about [0.000 0.000 1.000], which is skew by 90.0°`: {`"FR0" axis="1 0 0"`, `"FR0" axis="0 0 1"`},
		`"RL2" turns about [0.000 0.995 0.100], which is skew by 5.7°`:  {`name="RL2"`, `name="RL2" axis="0 1 0.1"`},

		`"RR0" has an axis of no length`:                   {`"RR0" axis="1 0 0"`, `"RR0" axis="0 0 0"`},
		`"RR2" is 30.0 mm from`:                            {`"RR_calf" pos="0 0 -0.2"`, `"RR_calf" pos="0 0 -0.23"`},
		`foot of joint "RR2" is 20.0 mm from`:              {`"RR_calf" pos="0 0 -0.2"`, `"RR_calf" pos="0 0.02 -0.2"`},
		`"FL0" swings 0.1 m inward`:                        {`"FL_thigh" pos="0 0.1`, `"FL_thigh" pos="0 -0.1`},
		`"wheel" is a fourth joint on the leg of "FR0"`:    {`<joint name="FR2" class="knee"/>`, `<joint name="FR2"/><body><joint name="wheel"/></body>`},
		`"FL0" carries both "rod", "FL1"`:                  {`<body name="FL_thigh"`, `<body><joint name="rod"/></body><body name="FL_thigh"`},
		`the leg of "RL0" has only two joints`:             {`<joint name="RL2" class="knee"/>`, ""},
		"found 6 leg(s)":                                   inTrunk(middle("0.1") + middle("-0.1")),
		`"RL2" is of the type "slide"`:                     {`name="RL2"`, `name="RL2" type="slide"`},
		`"FR1" has no actuator`:                            {`<motor joint="FR1"/>`, ""},
		`"FR1" gets no torque in one direction`:            {`<motor joint="FR1"/>`, `<motor joint="FR1" ctrlrange="0 1"/>`},
		`"FR1" has a <muscle> actuator`:                    {`<motor joint="FR1"/>`, `<muscle joint="FR1"/>`},
		`"FR1" has a spring`:                               {`name="FR1"`, `name="FR1" stiffness="3"`},
		`"RL1" is coupled by a <joint> equality`:           after(`<equality><joint joint1="RL2" joint2="RL1"/></equality>`),
		`"RL2" is also held by the <connect> equality "c"`: after(`<equality><connect name="c" body1="trunk" body2="RL_calf" anchor="0 0 0"/></equality>`),
		`"FR2" is coupled by the tendon "belt"`:            after(`<tendon><fixed name="belt"><joint joint="FR2" coef="1"/></fixed></tendon>`),
		`"FR1" is also held by a tendon`:                   append(after(`<tendon><spatial><site site="s"/></spatial></tendon>`), `<joint name="FR1"`, `<site name="s"/><joint name="FR1"`),
		`"FL2", "FR2" do not let both knees bend`:          {`name="FR2"`, `name="FR2" range="0.5 2.7"`},
		`"FR0" do not let the leg stand upright`:           {`"FR0" axis="1 0 0" range="-1 1"`, `"FR0" axis="1 0 0" range="0.2 1"`},
		`"FL1" and its like on the other legs leave no`:    {`range="-1 4"`, `range="-1 0.2"`},
		"under the ground":                                 {`0.05 0">`, `0.05 0.5">`},
	} {
		if _, err := importText(t, mjcfDog(t, pairs...)); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("want an error with %q, got %v", cause, err)
		}
	}
}
