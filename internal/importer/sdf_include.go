package importer

import (
	"cmp"
	"encoding/xml"
	"path/filepath"
	"slices"
)

// An included model takes the place of its <include>, with these marks. No file can spell them, as XML has no # in names.
const (
	includedAs   = "#name"   // the attribute with the name that the include gives
	includedFlat = "#merged" // the attribute of a model whose parts go without its name
	includedURDF = "#robot"  // the only part of a model that comes from a URDF file
)

func modelName(e *element) string { return cmp.Or(e.attr(includedAs), e.attr("name")) }

func isMerged(e *element) bool { return e.attr(includedFlat) != "" }

// assemble puts a model in the place of each <include> within an element.
func (r *reader) assemble(e *element, depth int) {
	for i, child := range e.Children {
		switch {
		case r.err != nil:
			return
		case child.tag() == "include":
			e.Children[i] = r.included(child, depth+1)
		case child.tag() == "model", child.tag() == includedURDF, child.tag() == "gazebo" && child.attr("reference") == "":
			r.assemble(child, depth)
		}
	}
}

// included reads the model that an <include> names, with all that the include changes in it.
func (r *reader) included(include *element, depth int) *element {
	const maxDepth = 16
	if depth > maxDepth {
		r.fail("models nest more than %d deep: does one include itself?", maxDepth)
	}
	r.check(sdfGrammar, include)
	model := r.includedFile(include)
	if r.err != nil {
		return include
	}
	r.assemble(model, depth)
	model.setAttr(includedAs, include.text("name"))
	if r.boolean(include.where()+": merge", include.attr("merge"), false) {
		model.setAttr(includedFlat, "true")
	}
	if frame := include.text("placement_frame"); frame != "" {
		if include.at("pose") == nil {
			r.fail("%s: an include with a placement_frame needs a <pose>", include.where())
		}
		model.setAttr("placement_frame", frame)
	}
	for _, child := range include.Children {
		if among(child.tag(), "pose static") && child == include.at(child.tag()) {
			model.Children = slices.DeleteFunc(model.Children, func(own *element) bool { return own.tag() == child.tag() })
		}
		if among(child.tag(), "pose static plugin model_state") {
			model.Children = append(model.Children, child)
		}
	}
	if params := include.at("experimental:params"); params != nil {
		r.applyParams(params, model)
	}
	return model
}

// includedFile gives a light or an actor as an empty model.
func (r *reader) includedFile(include *element) *element {
	uri := include.text("uri")
	path := locate(uri, filepath.Dir(include.file.path))
	if path == "" {
		r.fail("cannot find the included model %q: put its folder beside this model, or on GZ_SIM_RESOURCE_PATH", uri)
	}
	if r.err != nil {
		return nil
	}
	root, err := r.openModel(path)
	if err != nil {
		r.fail("include %q: %w", uri, err)
		return nil
	}
	r.checkDocument(root)
	model := &element{XMLName: xml.Name{Local: "model"}, file: root.file, line: root.line}
	switch models, prop := root.all("model"), cmp.Or(root.at("light"), root.at("actor")); {
	case root.tag() == "robot":
		model.setAttr("name", root.attr("name"))
		root.XMLName.Local, model.Children = includedURDF, []*element{root}
	case len(models) == 1:
		return models[0]
	case len(models) == 0 && prop != nil:
		model.setAttr("name", prop.attr("name"))
	default:
		r.fail("include %q holds %d SDF models, and must hold one", uri, len(models))
	}
	return model
}
