package importer

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// An mjcfFile is a MuJoCo model with its includes in place.
type mjcfFile struct {
	*reader
	root      *element
	compiler  attributes
	classes   map[string]class
	keyframes [][]string // each one's qpos
	positions int        // entries of qpos that the joints read so far take
}

// openMJCF reads what bears on the whole file, and lists the bodies of the world.
func (r *reader) openMJCF(root *element, dir string) (f *mjcfFile, trees []placed) {
	r.expand(root, dir, dir, map[string]bool{})
	r.refuseTemplates(root)
	f = &mjcfFile{reader: r, root: root, compiler: attributes{}, classes: map[string]class{mainClass: {}}}
	f.readSettings()
	for _, e := range root.all("default") {
		f.readClass(e, mainClass)
	}
	f.readKeyframes()
	for _, world := range root.all("worldbody") {
		for _, part := range f.contents(world, identity, mainClass) {
			if part.tag() == "body" {
				trees = append(trees, part)
			}
			if slices.Contains(generators, part.tag()) && (part.tag() != "replicate" || part.holds("joint", "freejoint", "attach")) {
				f.unsupported("<worldbody>", "<"+part.tag()+">")
			}
		}
	}
	return f, trees
}

// mjcf hands each jointed or actuated body of the world to keep. A fault of the whole file stays in the reader.
func (r *reader) mjcf(root *element, dir string, keep func(*model)) {
	f, trees := r.openMJCF(root, dir)
	for _, tree := range trees {
		if r.err != nil {
			return
		}
		m := f.tree(tree)
		if m.thrusters != nil || slices.ContainsFunc(f.contents(tree.element, identity, mainClass), placed.articulated) {
			keep(m)
		}
		r.err, r.remarks = nil, nil // of a prop, which gives no figure
	}
}

// generators make bodies that the file does not spell out.
var generators = []string{"replicate", "attach", "composite", "flexcomp"}

func (p placed) articulated() bool {
	return p.tag() == "attach" || p.tag() != "joint" && p.holds("joint", "attach")
}

// expand puts the contents of included files in the place of each <include>.
// As in MuJoCo, a file is looked for beside the main one, then beside the one that names it, and counts once.
func (r *reader) expand(e *element, mainDir, dir string, seen map[string]bool) {
	var children []*element
	for _, child := range e.Children {
		if child.tag() != "include" {
			r.expand(child, mainDir, dir, seen)
			children = append(children, child)
			continue
		}
		name := child.attr("file")
		path := filepath.FromSlash(strings.ReplaceAll(name, `\`, "/"))
		if !filepath.IsAbs(path) {
			if _, err := os.Stat(filepath.Join(mainDir, path)); err == nil {
				path = filepath.Join(mainDir, path)
			} else {
				path = filepath.Join(dir, path)
			}
		}
		if seen[path] {
			r.fail("the file %q is included twice", name)
		}
		if r.err != nil {
			return
		}
		seen[path] = true
		included, err := r.open(path)
		if err != nil {
			r.fail("include %q: %w", name, err)
			return
		}
		r.expand(included, mainDir, filepath.Dir(path), seen)
		children = append(children, included.Children...)
	}
	e.Children = children
}

// section gives the children of all top-level elements with a tag, as MJCF lets each be repeated.
func (f *mjcfFile) section(tag string) (children []*element) {
	for _, e := range f.root.all(tag) {
		children = append(children, e.Children...)
	}
	return children
}

func (f *mjcfFile) readSettings() {
	sections := strings.Fields(`compiler option size visual statistic default extension asset worldbody deformable
		contact equality tendon actuator sensor keyframe custom`)
	for _, e := range f.root.Children {
		if !slices.Contains(sections, e.tag()) {
			f.unsupported("<mujoco>", "<"+e.tag()+">")
		}
	}
	for _, e := range f.section("deformable") {
		if e.tag() != "skin" {
			f.unsupported("<deformable>", "<"+e.tag()+">")
		}
	}
	for _, e := range f.root.all("compiler") {
		f.compiler = f.compiler.with(e)
	}
	const what = "<compiler>"
	f.allow(what, f.compiler, `angle eulerseq autolimits inertiafromgeom inertiagrouprange boundmass boundinertia balanceinertia
		settotalmass coordinate discardvisual fusestatic alignfree meshdir texturedir assetdir strippath usethread fitaabb
		convexhull exactmeshinertia saveinertial conflict`)
	f.choice(what, f.compiler, "angle", "degree", "radian")
	f.choice(what, f.compiler, "coordinate", "local")
	for _, flag := range []string{"autolimits", "balanceinertia", "discardvisual", "alignfree"} {
		f.choice(what, f.compiler, flag, "true", "false")
	}
	f.choice(what, f.compiler, "inertiafromgeom", "auto", "true", "false")
	if order := cmp.Or(f.compiler["eulerseq"], "xyz"); len(order) != 3 || strings.Trim(order, "xyzXYZ") != "" {
		f.fail("%s: eulerseq is %.20q, and must be three of x, y, z, X, Y and Z", what, order)
	}
	if f.scalar(what, f.compiler, "settotalmass", 0) > 0 {
		f.unsupported(what, "settotalmass")
	}
	for _, option := range f.root.all("option") {
		if option.attr("actuatorgroupdisable") != "" {
			f.unsupported("<option>", "actuatorgroupdisable")
		}
		for _, flag := range strings.Fields("constraint limit frictionloss passive damper actuation clampctrl") {
			if option.at("flag").attr(flag) == "disable" {
				f.unsupported("<flag>", fmt.Sprintf(`%s="disable"`, flag))
			}
		}
	}
}

// readKeyframes puts first those that are named like a standing pose.
func (f *mjcfFile) readKeyframes() {
	var standing, others [][]string
	for _, key := range f.section("keyframe") {
		name, qpos := strings.ToLower(key.attr("name")), strings.Fields(key.attr("qpos"))
		if strings.Contains(name, "home") || strings.Contains(name, "stand") {
			standing = append(standing, qpos)
		} else {
			others = append(others, qpos)
		}
	}
	f.keyframes = slices.Concat(standing, others)
}
