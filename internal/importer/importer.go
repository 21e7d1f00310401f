// Package importer turns a robot's SDF, URDF or MJCF description into the robot.* figures of a parameter file,
// or into a tree of package rigid.
// It reads local files only, and guesses nothing in silence: a figure that the model lacks is reported as missing,
// what is assumed or averaged gets a note, and what could change a figure and is not implemented is refused by name.
package importer

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
)

// File imports the multirotor or quadruped in a URDF or MJCF file, an SDF model or world, or a model's folder.
func File(path string) (*Result, error) { return FileWithKnees(path, [2]string{}) }

// FileWithKnees is File for a quadruped whose front and rear knees are to point these ways:
// legs.Backward, legs.Forward, or empty to go by the model.
func FileWithKnees(path string, knees [2]string) (*Result, error) {
	r := &reader{knees: knees}
	root, err := r.openModel(path)
	if err == nil {
		path = root.file.path
		var result *Result
		if result, err = r.robot(root, filepath.Dir(path)); err == nil {
			return result, nil
		}
	}
	return nil, fmt.Errorf("%s: %w", path, err)
}

// robot imports the one robot in a document.
func (r *reader) robot(root *element, dir string) (*Result, error) {
	models, err := r.models(root, dir)
	bladed := slices.ContainsFunc(models, func(m *model) bool { return len(m.pluginsOf(liftDragPlugin)) > 0 })
	models = slices.DeleteFunc(models, func(m *model) bool { return !m.flies() && !m.legged() })
	switch {
	case len(models) > 1:
		return nil, fmt.Errorf("holds more than one robot (%q, %q): import a file with one", models[0].name, models[1].name)
	case len(models) == 0 && err != nil:
		return nil, err
	case len(models) == 0 && root.tag() == "mujoco":
		return nil, errors.New("found neither rotors (actuators on the sites of a body with a free joint) nor legs (chains of three hinge joints)")
	case len(models) == 0 && bladed:
		return nil, errors.New("found LiftDrag plugins, but no ArduPilotPlugin whose <control> channels would make rotors of them")
	case len(models) == 0:
		return nil, errors.New("found neither rotors (motor model or LiftDrag plugins) nor legs (chains of three revolute joints)")
	}
	m := models[0]
	result := &Result{Model: m.name, Parameters: map[string]any{}, Missing: []string{}, Notes: append([]string{}, m.remarks...)}
	if err != nil {
		result.note("left out another model of the world: %v", err)
	}
	if combine(m.links).Mass <= 0 {
		return nil, errors.New("no link has a mass")
	}
	r.raise(m.fault)
	r.applyPlugins(m, result)
	m.followFloatingBase()
	if m.flies() {
		if r.knees != [2]string{} {
			return nil, errors.New("holds a multirotor, which has no knees to point")
		}
		r.multirotor(m, result)
	} else {
		r.quadruped(m, result)
	}
	r.checkWhole(m)
	return result, r.err
}

// models reads the models of a document. It gives those that it could read, and the first fault.
func (r *reader) models(root *element, dir string) (models []*model, fault error) {
	keep := func(m *model) {
		if m.remarks = r.remarks; r.err == nil {
			models = append(models, m)
		} else if fault == nil {
			fault = r.err
		}
		r.err, r.remarks = nil, nil
	}
	switch root.tag() {
	case "robot", "sdf":
		if r.checkDocument(root); r.err != nil {
			return nil, r.err
		}
		if root.tag() == "sdf" {
			r.sdf(root, keep)
		} else {
			r.assemble(root, 0)
			keep(r.gazebo(root))
		}
	case "mujoco":
		r.mjcf(root, dir, keep)
		fault = cmp.Or(r.err, fault)
	default:
		fault = fmt.Errorf("not MJCF, SDF or URDF: the document is a <%s>", root.tag())
	}
	return models, fault
}
