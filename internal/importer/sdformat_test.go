package importer

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/must"
)

// These tests hold the importer against sdformat, the library with which Gazebo reads SDF and URDF.

// gzSDF writes files into a new folder, and runs `gz sdf` on one of them.
func gzSDF(t *testing.T, files map[string]string, option, file string) (folder, output string) {
	t.Helper()
	if _, err := exec.LookPath("gz"); err != nil {
		const why = "there is no gz command on the PATH: `make test` installs one"
		if os.Getenv("CI") != "" {
			t.Fatal(why)
		}
		t.Skip(why)
	}
	folder = t.TempDir()
	for name, text := range files {
		must.Succeed(t, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600))
	}
	var complaints strings.Builder
	command := exec.Command("gz", "sdf", option, filepath.Join(folder, file))
	command.Dir, command.Stderr = folder, &complaints
	command.Env = append(os.Environ(), "HOME="+folder) // for its log
	printed, err := command.Output()
	if err != nil || strings.Contains(complaints.String(), "Error") {
		t.Fatalf("gz sdf: %v\n%s\n%s", err, &complaints, files[file])
	}
	return folder, string(printed)
}

// dice choose among spellings and figures.
type dice struct{ *rand.Rand }

func newDice(seed uint64) dice { return dice{rand.New(rand.NewPCG(seed, 0))} }

func (d dice) within(size float64) float64 { return size * (2*d.Float64() - 1) }

func (d dice) vec(size float64) vec { return vec{d.within(size), d.within(size), d.within(size)} }

func (d dice) oneOf(texts ...string) string { return texts[d.IntN(len(texts))] }

func words(v vec) string { return fmt.Sprint(v[0], v[1], v[2]) }

// An sdfWriter makes up a tree of models, in the spellings that one version of SDF has.
type sdfWriter struct {
	dice
	minor int
	files map[string]string
	count int
}

// parts is the text of a model's content. `gz sdf --inertial-stats` overlooks nested models,
// so each of their links is listed, to get a stand-in at the top that sdformat places on it.
type parts struct {
	text   string
	frames []string          // that others may refer to, a link first
	hidden map[string]string // the content of each nested link, by its name
}

func (w *sdfWriter) name(kind string) string {
	w.count++
	return fmt.Sprint(kind, w.count)
}

func (w *sdfWriter) pose(frames ...string) string {
	attributes, angles := "", words(w.vec(3))
	if len(frames) > 0 && w.IntN(4) > 0 {
		attributes = fmt.Sprintf(` %s="%s"`, map[bool]string{true: "relative_to", false: "frame"}[w.minor >= 7], w.oneOf(frames...))
	}
	switch choice := w.IntN(3); {
	case w.minor >= 9 && choice == 0:
		attributes, angles = attributes+` degrees="`+w.oneOf("true", "True", "1")+`"`, words(w.vec(180))
	case w.minor >= 9 && choice == 1:
		q := spatial.FromRotationVector(w.vec(2)) // of unit length, as sdformat misplaces a placement_frame by any other
		attributes, angles = attributes+` rotation_format="quat_xyzw"`, fmt.Sprint(q[1], q[2], q[3], q[0])
	}
	return fmt.Sprintf("<pose%s>%s %s</pose>", attributes, words(w.vec(0.4)), angles)
}

func (w *sdfWriter) inertial() string {
	v := w.vec(0.01)
	return fmt.Sprintf("<inertial>%s<mass>%g</mass><inertia><ixx>0.1</ixx><iyy>0.12</iyy><izz>0.15</izz><ixy>%g</ixy><ixz>%g</ixz><iyz>%g</iyz></inertia></inertial>",
		w.pose(), 1+w.within(0.9), v[0], v[1], v[2])
}

func (w *sdfWriter) matter() string {
	if w.minor < 11 || w.IntN(2) == 0 {
		return w.oneOf(w.inertial(), w.inertial(), w.inertial(), "", "<inertial><mass>0.3</mass></inertial>")
	}
	text := `<inertial auto="` + w.oneOf("true", "TRUE", "1") + `">` + w.oneOf("", "<density>300</density>", "<mass>0.8</mass>") + `</inertial>`
	for range 1 + w.IntN(3) {
		round := strings.ReplaceAll("<*><radius>0.05</radius><length>0.2</length></*>", "*", w.oneOf("cylinder", "capsule", "cone"))
		text += fmt.Sprintf(`<collision name="%s">%s%s<geometry>%s</geometry></collision>`, w.name("c"), w.pose(), w.oneOf("", "<density>700</density>"),
			w.oneOf(round, round, "<box><size>0.1 0.2 0.05</size></box>", "<sphere><radius>0.06</radius></sphere>",
				"<ellipsoid><radii>0.1 0.04 0.06</radii></ellipsoid>"))
	}
	return text
}

func (w *sdfWriter) join(p *parts, child string) {
	name := w.name("joint")
	p.text += fmt.Sprintf(`<joint name="%s" type="fixed">%s<parent>%s</parent><child>%s</child></joint>`, name, w.pose(), p.frames[0], child)
	p.frames = append(p.frames, child, name)
}

// model makes two links, a frame, and models within. Nested links are weighed by their stand-ins.
func (w *sdfWriter) model(depth int, nested bool) parts {
	p := parts{hidden: map[string]string{}}
	for i := range 2 {
		name, matter := w.name("link"), w.matter()
		if i == 0 {
			matter = w.inertial()
		}
		p.text += fmt.Sprintf(`<link name="%s">%s%s</link>`, name, w.pose(p.frames...), matter)
		if nested {
			p.hidden[name] = matter
		}
		if i == 0 {
			p.frames = []string{name}
		} else {
			w.join(&p, name)
		}
	}
	if w.minor >= 7 {
		name := w.name("frame")
		p.text += fmt.Sprintf(`<frame name="%s" attached_to="%s">%s</frame>`, name, w.oneOf(p.frames...), w.pose(p.frames...))
		p.frames = append(p.frames, name)
	}
	for range depth {
		w.addModel(&p, depth-1, nested)
	}
	return p
}

func (w *sdfWriter) addModel(p *parts, depth int, nested bool) {
	how, name := w.oneOf("inline", "include", "merge"), w.name("model")
	merged := how == "merge" && w.minor >= 9
	inner, prefix := w.model(depth, nested || !merged), name+"::"
	placement, at := w.oneOf("", w.oneOf(inner.frames...)), w.pose(p.frames...)
	if how == "inline" {
		p.text += fmt.Sprintf(`<model name="%s" placement_frame="%s">%s%s</model>`, name, placement, at, inner.text)
	} else {
		w.files[name+".sdf"] = w.document(w.name("file"), w.pose()+inner.text)
		if placement != "" {
			at += "<placement_frame>" + placement + "</placement_frame>"
		}
		p.text += fmt.Sprintf(`<include merge="%t"><uri>%s.sdf</uri><name>%[2]s</name>%s%s</include>`, merged, name, w.oneOf(at, at, ""), w.params(inner, !nested && merged))
	}
	if merged {
		prefix = ""
	}
	for link, matter := range inner.hidden {
		p.hidden[prefix+link] = matter
	}
	w.join(p, prefix+inner.frames[0])
	p.frames = append(p.frames, prefix+w.oneOf(inner.frames...))
}

// params changes the first link of an included model: its pose, and its mass where sdformat will weigh the link itself.
func (w *sdfWriter) params(of parts, weighed bool) string {
	acting := func(action, text string) string {
		i := strings.IndexAny(text, " >")
		return text[:i] + ` action="` + action + `"` + text[i:]
	}
	change := w.oneOf("", acting("replace", w.pose()), `<pose action="remove"/>`)
	if weighed {
		change += w.oneOf(acting("replace", w.inertial()), `<inertial action="modify"><mass>2.5</mass><inertia><ixx>0.11</ixx></inertia></inertial>`,
			`<inertial action="remove"><pose/></inertial>`)
	}
	change = fmt.Sprintf(`<link element_id="%s">%s</link>`, of.frames[0], change)
	if weighed {
		change += fmt.Sprintf(`<link element_id="" name="%s" action="add">%s%s</link>`, w.name("added"), w.pose(of.frames[0]), w.inertial())
	}
	return "<experimental:params>" + change + "</experimental:params>"
}

func (w *sdfWriter) document(name, content string) string {
	return fmt.Sprintf(`<sdf version="1.%d" xmlns:experimental="http://sdformat.org/schemas/experimental"><model name="%s">%s</model></sdf>`, w.minor, name, content)
}

// weighsAsInSDFormat compares the mass, centre and inertia of one file with those that sdformat gives another.
func weighsAsInSDFormat(t *testing.T, files map[string]string, ours, theirs string) {
	t.Helper()
	folder, output := gzSDF(t, files, "--inertial-stats", theirs)
	_, output, _ = strings.Cut(output, "Total mass")
	var want []float64
	for _, number := range regexp.MustCompile(`-?\d[\d.e+-]*`).FindAllString(output, -1) {
		want = append(want, must.Value(strconv.ParseFloat(number, 64)))
	}
	r := new(reader)
	models, err := r.models(must.Value(r.open(filepath.Join(folder, ours))), folder)
	must.Succeed(t, err)
	b := combine(models[0].links)
	got := slices.Concat([]float64{b.Mass}, b.Center[:], b.Inertia[0][:], b.Inertia[1][:], b.Inertia[2][:])
	// It prints six digits.
	if !floats.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= 1e-5*math.Abs(b)+2e-6 }) {
		t.Errorf("mass, centre and inertia are\n%.6g\nand in sdformat\n%.6g\nfor\n%s", got, want, files[ours])
	}
}

func TestSDFWeighsWhatItDoesInSDFormat(t *testing.T) {
	for seed, minor := range []int{5, 6, 7, 8, 8, 9, 9, 9, 10, 10, 10, 11, 11, 11, 11, 11, 11, 11, 11, 11} {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			w, depth := &sdfWriter{dice: newDice(uint64(seed)), minor: minor, files: map[string]string{}}, 2
			if minor < 8 {
				depth = 0
			}
			p, standIns := w.model(depth, false), ""
			for link, matter := range p.hidden {
				standIns += fmt.Sprintf(`<link name="%s"><pose relative_to="%s"/>%s</link>`, w.name("stand_in"), link, matter)
			}
			p.text += w.pose()
			w.files["ours.sdf"], w.files["theirs.sdf"] = w.document("top", p.text), w.document("top", p.text+standIns)
			weighsAsInSDFormat(t, w.files, "ours.sdf", "theirs.sdf")
		})
	}
}

// scrambledURDF has a tree of links, some of which sdformat lumps together, and one more in an extension.
func scrambledURDF(w *sdfWriter) string {
	text, origin := `<robot name="m">`, func() string { return fmt.Sprintf(`<origin xyz="%s" rpy="%s"/>`, words(w.vec(0.3)), words(w.vec(3))) }
	for i := range 8 {
		v := w.vec(0.01)
		text += fmt.Sprintf(`<link name="l%d"><inertial>%s<mass value="%g"/><inertia ixx="0.1" iyy="0.12" izz="0.15" ixy="%g" ixz="%g" iyz="%g"/></inertial></link>`,
			i, w.oneOf(origin(), origin(), ""), 1+w.within(0.9), v[0], v[1], v[2])
		if i > 0 {
			text += fmt.Sprintf(`<joint name="j%d" type="%s">%s<parent link="l%d"/><child link="l%[1]d"/></joint><gazebo reference="j%[1]d">%[5]s</gazebo>`,
				i, w.oneOf("fixed", "continuous"), origin(), w.IntN(i), w.oneOf("", "<preserveFixedJoint>true</preserveFixedJoint>"))
		}
	}
	return text + `<gazebo><link name="load">` + w.pose("l3", "l6", "j5") + w.inertial() + `</link></gazebo></robot>`
}

func TestURDFWeighsWhatItDoesInSDFormat(t *testing.T) {
	for seed := range uint64(8) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			w := &sdfWriter{dice: newDice(seed), minor: 9}
			files := map[string]string{
				"robot.urdf": scrambledURDF(w),
				"model.sdf":  w.document("top", `<include merge="true"><uri>robot.urdf</uri>`+w.pose()+`<placement_frame>l4</placement_frame></include>`),
			}
			file := []string{"robot.urdf", "model.sdf"}[seed%2]
			weighsAsInSDFormat(t, files, file, file)
		})
	}
}

// turnedDog is a quadruped in SDF whose links and joints each have a frame that is turned at random.
func turnedDog(d dice, minor int) string {
	text := `<link name="trunk"><inertial><mass>10</mass></inertial></link>`
	spell := func(p pose) string {
		roll, pitch, yaw := p.rotation.Euler()
		return fmt.Sprintf("<pose>%s %g %g %g</pose>", words(p.position), roll, pitch, yaw)
	}
	for leg, corner := range [][2]float64{{1, 1}, {1, -1}, {-1, 1}, {-1, -1}} {
		parent := "trunk"
		for k, limits := range [][2]float64{{-1, 1}, {-1, 3}, {-2.7, -0.5}} {
			name, at := fmt.Sprint("link", leg, k), vec{0.3 * corner[0], 0.1 * corner[1], -0.2 * float64(k/2)}
			own, joint := pose{at, spatial.FromRotationVector(d.vec(2))}, pose{rotation: spatial.FromRotationVector(d.vec(2))}
			axis := []vec{{0: 1}, {1: 1}, {1: 1}}[k]
			inJoint := "<xyz>" + words(own.then(joint).rotation.Conj().Rotate(axis)) + "</xyz>"
			inModel := "<xyz>" + words(axis) + "</xyz>"
			const flag = "<use_parent_model_frame>True</use_parent_model_frame>"
			spelt := map[int]string{
				4: inModel, 6: d.oneOf(inJoint, inModel+flag), 9: d.oneOf(inJoint, inJoint+flag, `<xyz expressed_in="trunk">`+words(axis)+"</xyz>"),
			}[minor]
			text += fmt.Sprintf(`<link name="%s">%s<collision name="foot">%s<geometry><sphere><radius>0.02</radius></sphere></geometry></collision></link>
				<joint name="to_%[1]s" type="revolute">%[4]s<parent>%s</parent><child>%[1]s</child>
				<axis>%[6]s<limit><lower>%g</lower><upper>%g</upper><effort>30</effort></limit></axis></joint>`,
				name, spell(own), spell(own.inverse().then(pose{at.Add(vec{2: -0.2}), spatial.Identity()})), spell(joint), parent, spelt, limits[0], limits[1])
			parent = name
		}
	}
	return fmt.Sprintf(`<sdf version="1.%d"><model name="dog">%s</model></sdf>`, minor, text)
}

// sdformat rewrites old SDF and URDF in its newest version, where the frame of each axis is spelt out.
func TestLegsAreTheSameAfterSDFormatConvertsThem(t *testing.T) {
	urdf := strings.NewReplacer(`izz="0.01"`, `izz="0.01" ixy="0" ixz="0" iyz="0"`, "effort=", `velocity="9" effort=`,
		`0.1 0"/><axis`, `0.1 0" rpy="0 0.4 0"/><axis`).Replace(testQuadruped)
	for name, text := range map[string]string{
		"1.4": turnedDog(newDice(1), 4), "1.6": turnedDog(newDice(2), 6), "1.9": turnedDog(newDice(3), 9), "URDF": urdf,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			_, converted := gzSDF(t, map[string]string{"model": text}, "--print", "model")
			ours, theirs := mustImport(t, text), mustImport(t, converted)
			wantValues(t, ours, map[string][]float64{"robot.legs.calf_length": {0.2}, "robot.legs.directions": slices.Repeat([]float64{1}, 12)})
			wantSameFigures(t, ours, theirs)
		})
	}
}
