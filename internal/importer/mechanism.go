package importer

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fmppi/fmppi/fmppi/rigid"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// Mechanism reads a URDF or MJCF file as a tree, with some joints locked. The notes say what it left out.
func Mechanism(path string, locked []string) (tree *rigid.Tree, notes []string, err error) {
	r := &reader{}
	root, err := r.open(path)
	if err == nil {
		if m := r.mechanism(root, filepath.Dir(path)); r.err == nil {
			tree = r.rigidTree(m, locked)
		}
		if err = r.err; err == nil {
			err = tree.Check()
		}
	}
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, err)
	}
	return tree, r.remarks, nil
}

func (r *reader) mechanism(root *element, dir string) *model {
	switch root.tag() {
	case "mujoco":
		if f, bodies := r.openMJCF(root, dir); r.err == nil {
			return f.mechanism(bodies)
		}
	case "robot":
		if r.checkDocument(root); r.err == nil {
			r.assemble(root, 0)
			m := r.gazebo(root)
			r.applyPlugins(m, &Result{})
			return m
		}
	default:
		r.fail("not MJCF or URDF: the document is a <%s>", root.tag())
	}
	return nil
}

// mechanism reads the bodies of the world that have joints, or failing those a free one. The rest is scenery.
func (f *mjcfFile) mechanism(bodies []placed) *model {
	f.refuseMedium()
	isFree := func(e *element) bool {
		return e.tag() == "freejoint" || e.tag() == "joint" && f.resolve(e, "joint", mainClass)["type"] == "free"
	}
	var jointed, free []placed
	for _, b := range bodies {
		if b.find(func(e *element) bool { return among(e.tag(), "joint attach") && !isFree(e) }) != nil {
			jointed = append(jointed, b)
		} else if b.find(isFree) != nil {
			free = append(free, b)
		}
	}
	if len(jointed) == 0 {
		jointed, free = free, nil
	}
	for _, b := range free {
		f.remark("the free body %q is left out", b.attr("name"))
	}
	floats := slices.ContainsFunc(jointed, func(b placed) bool { return b.find(isFree) != nil })
	if len(jointed) == 0 {
		f.raise(errors.New("it has no joint"))
		return nil
	}
	if floats && len(jointed) > 1 {
		f.fail("it holds more than one mechanism (%q, %q), and one floats: read a file with one", jointed[0].attr("name"), jointed[1].attr("name"))
	}

	m := f.newTree(jointed[0])
	ground := &link{name: world, pose: identity}
	m.links = []*link{ground}
	if floats {
		m.joints, ground = []*joint{{kind: floating, parent: world}}, nil
	}
	for _, b := range jointed {
		m.addBody(b, ground)
	}
	if floats && len(m.links) > 1 {
		m.joints[0].child = m.links[1].name
	}
	m.readActuators()
	m.readCouplings()
	return &m.model
}

// refuseMedium refuses a world that is not a vacuum under the Earth's gravity.
func (f *mjcfFile) refuseMedium() {
	for _, option := range f.root.all("option") {
		const what, rounding = "<option>", 0.015
		earth, a := vec{2: -spatial.Gravity}, attributes{}.with(option)
		if vec(f.numbers(what+": gravity", a["gravity"], earth[:]...)).Sub(earth).Norm() > rounding || option.at("flag").attr("gravity") == "disable" {
			f.unsupported(what, "another gravity than the Earth's")
		}
		for name := range strings.FieldsSeq("density viscosity") {
			if f.scalar(what, a, name, 0) != 0 {
				f.remark("the %s of the air is left out", name)
			}
		}
	}
}
