package robotfile_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/rigid"
	"github.com/fmppi/fmppi/fmppi/rigid/robotfile"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/must"
)

func numbers(scalars []expr.Scalar) (values []float64) {
	for _, s := range scalars {
		values = append(values, s.Float())
	}
	return values
}

// edited returns the path of a copy of a test file, with pairs of old and new text.
func edited(t *testing.T, name string, pairs ...string) string {
	t.Helper()
	text := string(must.Value(os.ReadFile(filepath.Join("testdata", name))))
	for pair := range slices.Chunk(pairs, 2) {
		if !strings.Contains(text, pair[0]) {
			t.Fatalf("%s has no %q", name, pair[0])
		}
		text = strings.Replace(text, pair[0], pair[1], 1)
	}
	path := filepath.Join(t.TempDir(), name)
	must.Succeed(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func load(t *testing.T, path string, locked ...string) *rigid.Tree {
	t.Helper()
	tree, _, err := robotfile.Load(path, locked...)
	must.Succeed(t, err)
	return tree
}

func place(tree *rigid.Tree, name string, positions ...float64) spatial.Vec {
	p := tree.At(expr.Consts(append(positions, make([]float64, tree.States()-len(positions))...)...)).Position(tree.Points[name])
	return spatial.Vec(numbers(p[:]))
}

func TestJointsKeepTheirNamesAndLimits(t *testing.T) {
	type limits struct {
		name             string
		min, max, effort float64
	}
	for path, want := range map[string][]limits{
		"turret.urdf": {{"pan", 0, 0, 0}, {"tilt", -9, 9, 12}, {"extend", -7, 8, 50}},
		"crane.xml":   {{"slew", -5 * math.Pi, 5 * math.Pi, 30}, {"travel", -6, 6, 0}, {name: "swing"}, {name: "sway"}, {name: "vane"}, {name: "gate"}},
	} {
		var got []limits
		for _, j := range load(t, "testdata/"+path).Joints() {
			got = append(got, limits{j.Name, j.Min, j.Max, j.MaxEffort})
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", path, got, want)
		}
	}
}

func TestPointsAreWhereTheFileDrawsThem(t *testing.T) {
	crane := load(t, edited(t, "crane.xml", ` euler="10 20 30"`, ""))
	// At the joints' references. The frame turns the trolley's z to x, and its x downward.
	if got, want := place(crane, "hook", 25*math.Pi/180, 0.1), (spatial.Vec{0.2 + 0.2, -0.1 + 0.02, 0.5 + 0.3 - 0.05 - 0.3}); got.Sub(want).Norm() > 1e-12 {
		t.Errorf("the hook is at %v, want %v", got, want)
	}
	free, locked := load(t, "testdata/turret.urdf"), load(t, "testdata/turret.urdf", "tilt")
	if got, want := place(locked, "ram", 0.7, 0.2), place(free, "ram", 0.7, 0, 0.2); len(locked.Joints()) != 2 || got.Sub(want).Norm() > 1e-12 {
		t.Errorf("with a joint locked the ram is at %v, want %v", got, want)
	}
}

func TestAFloatingJointFreesTheBase(t *testing.T) {
	tree := load(t, edited(t, "turret.urdf", `type="continuous"`, `type="floating"`))
	if base := tree.Bodies[0]; !tree.Floating || base.Name != "table" || base.Center.Sub(spatial.Vec{0.02, 0, 0.05}).Norm() > 1e-12 {
		t.Errorf("floating: %v, base: %+v", tree.Floating, base)
	}
}

func TestWhatIsLeftOutGetsANote(t *testing.T) {
	_, notes, err := robotfile.Load(edited(t, "hopper.xml", "</worldbody>", `<body name="ball"><freejoint/><geom size="0.1"/></body></worldbody>`,
		"<option", `<option density="1.2"`, "<freejoint/>", `<joint type="free" damping="1"/>`))
	must.Succeed(t, err)
	for _, word := range []string{`"ball"`, "density", "free joint: damping"} {
		if !strings.Contains(strings.Join(notes, "\n"), word) {
			t.Errorf("no note says %s: %q", word, notes)
		}
	}
}

func TestWhatATreeCannotHoldIsRefusedByName(t *testing.T) {
	for _, c := range []struct{ file, old, new, want string }{
		{"crane.xml", `name="sway"`, `name="sway" type="ball"`, `"sway" is of the type ball`},
		{"crane.xml", `name="sway"`, `name="sway" stiffness="3"`, `"sway" has a spring`},
		{"crane.xml", "<actuator>", `<equality><connect body1="vane" body2="gate" anchor="0 0 0"/></equality><actuator>`, "a tree has no loops"},
		{"crane.xml", "<option", `<option gravity="0 0 -1.6"`, "another gravity"},
		{"crane.xml", `<joint name="slew"`, `<freejoint/><joint name="slew"`, "more than one mechanism"},
		{"hopper.xml", `name="battery"`, `name="battery" gravcomp="1"`, "gravcomp"},
		{"turret.urdf", `<axis xyz="0 0 -1"/>`, `<mimic joint="tilt"/>`, `"tilt" is coupled to "extend"`},
		{"turret.urdf", `type="continuous"`, `type="planar"`, "of the type planar"},
		{"turret.urdf", `type="prismatic"`, `type="floating"`, "of the type floating"},
		{"turret.urdf", `<axis xyz="0 0 1"/>`, `<axis xyz="0 0 0"/>`, `axis of joint "pan" is zero`},
		{"turret.urdf", `<mass value="0.5"/>`, `<mass value="0"/>`, `"extend" moves nothing`},
		{"turret.urdf", `lower="-9" upper="9"`, `lower="9" upper="-9"`, "leave it no room"},
		{"turret.urdf", `<link name="stand"/>`, `<link name="stand"/><link name="spare"/>`, `"stand" and "spare"`},
		{"turret.urdf", `<parent link="stand"/>`, `<parent link="ram"/>`, "depends on itself"},
		{"turret.urdf", `xyz="0.2 0 0"`, `xyz="${reach} 0 0"`, "xacro"},
	} {
		_, _, err := robotfile.Load(edited(t, c.file, c.old, c.new))
		must.Fail(t, err, c.file, c.want)
	}
	_, _, err := robotfile.Load("testdata/turret.urdf", "elbow")
	must.Fail(t, err, `no joint "elbow"`)
	// Locking is the way past a joint that is refused.
	load(t, edited(t, "crane.xml", `name="sway"`, `name="sway" type="ball"`), "sway")
}
