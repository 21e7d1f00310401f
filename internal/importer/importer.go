// Package importer turns a robot's SDF, URDF or MJCF description into the robot.* figures of a parameter file.
// It reads local files only, and guesses nothing in silence: a figure that the model lacks is reported as missing,
// and what is assumed or averaged gets a note.
package importer

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
)

// File imports the multirotor or quadruped in a URDF file, an SDF model or world, or a model's folder,
// or the quadruped in an MJCF file.
func File(path string) (*Result, error) { return FileWithKnees(path, [2]string{}) }

// FileWithKnees is File for a quadruped whose front and rear knees are to point these ways:
// legs.Backward, legs.Forward, or empty to go by the model.
func FileWithKnees(path string, knees [2]string) (*Result, error) {
	r := &reader{knees: knees}
	path = r.modelFile(path)
	root, err := r.open(path)
	if err == nil {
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
	models = slices.DeleteFunc(models, func(m *model) bool { return len(m.motors) == 0 && !m.legged() })
	switch {
	case len(models) > 1:
		return nil, fmt.Errorf("holds more than one robot (%q, %q): import a file with one", models[0].name, models[1].name)
	case len(models) == 0 && err != nil:
		return nil, err
	case len(models) == 0 && root.tag() == "mujoco":
		return nil, errors.New("found no legs (chains of three hinge joints), and only a quadruped is read from MJCF")
	case len(models) == 0:
		return nil, errors.New("found neither rotors (motor model plugins) nor legs (chains of three revolute joints)")
	}
	m := models[0]
	result := &Result{Model: m.name, Parameters: map[string]any{}, Missing: []string{}, Notes: []string{}}
	if err != nil {
		result.note("left out another model of the world: %v", err)
	}
	if combine(m.links).Mass <= 0 {
		return nil, errors.New("no link has a mass")
	}
	if len(m.motors) > 0 {
		if r.knees != [2]string{} {
			return nil, errors.New("holds a multirotor, which has no knees to point")
		}
		r.multirotor(m, result)
	} else {
		r.quadruped(m, result)
	}
	return result, r.err
}

// models reads the models of a document. It gives those that it could read, and the first fault.
func (r *reader) models(root *element, dir string) (models []*model, fault error) {
	keep := func(m *model) {
		if r.err == nil {
			models = append(models, m)
		} else if fault == nil {
			fault = r.err
		}
		r.err = nil
	}
	switch root.tag() {
	case "robot":
		keep(r.urdf(root))
	case "sdf":
		world := root.at("world")
		for _, e := range slices.Concat(root.all("model"), world.all("model"), world.all("include")) {
			keep(r.sdf(e, dir))
		}
	case "mujoco":
		r.mjcf(root, dir, keep)
		fault = cmp.Or(r.err, fault)
	default:
		fault = fmt.Errorf("not MJCF, SDF or URDF: the document is a <%s>", root.tag())
	}
	return models, fault
}
