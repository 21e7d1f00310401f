package importer

import (
	"slices"
	"strings"
)

// applyParams makes the changes of an include's <experimental:params>.
// Where sdformat would report a change and skip it, the model is refused.
func (r *reader) applyParams(params, model *element) {
	for _, change := range params.Children {
		if among(change.tag(), harmless) {
			continue
		}
		id, action := change.attr("element_id"), change.attr("action")
		change.dropAttr("element_id")
		if action == "add" {
			r.addByID(change, id, model)
			continue
		}
		owner, target := byID(model, id, change.tag())
		switch {
		case target == nil && model.holds(includedURDF):
			r.unsupported(change.where(), "experimental:params on a model in URDF")
		case target == nil:
			r.failParams(change, "the included model has no <"+change.tag()+"> with the element_id "+id)
		case action != "":
			r.act(change, owner, target)
		default:
			for _, part := range change.Children {
				if !among(part.tag(), harmless) {
					r.act(part, target, counterpart(part, target))
				}
			}
		}
	}
}

func (r *reader) failParams(change *element, why string) {
	r.fail("%s: experimental:params: %s", change.where(), why)
}

func (r *reader) addByID(change *element, id string, model *element) {
	owner := model
	if id != "" {
		_, owner = byID(model, id, "")
	}
	if owner == nil || change.attr("name") == "" {
		r.failParams(change, "an added <"+change.tag()+"> needs a name, and the element_id of a part of the included model")
		return
	}
	r.act(change, owner, nil)
}

// byID finds an element by the names that lead to it, as in "arm::hand::palm". An empty tag matches any.
func byID(in *element, id, tag string) (owner, found *element) {
	for _, child := range in.Children {
		name := modelName(child)
		if isMerged(child) {
			owner, found = byID(child, id, tag)
		} else if name != "" && name == id && (tag == "" || tag == child.tag()) {
			owner, found = in, child
		} else if rest, within := strings.CutPrefix(id, name+"::"); within {
			owner, found = byID(child, rest, tag)
		}
		if found != nil {
			break
		}
	}
	return owner, found
}

// counterpart is the child that a change is meant for: the one of its tag and name, or else the first of its tag.
func counterpart(change, owner *element) *element {
	for _, child := range owner.all(change.tag()) {
		if name := change.attr("name"); name == "" || name == modelName(child) {
			return child
		}
	}
	if action := change.attr("action"); action == "modify" {
		return owner.at(change.tag())
	}
	return nil
}

// act carries out a change's action on a child of owner.
func (r *reader) act(change, owner, target *element) {
	action := change.attr("action")
	change.dropAttr("action")
	switch {
	case !among(action, "add modify remove replace"):
		r.failParams(change, "the action of <"+change.tag()+"> must be add, modify, remove or replace")
	case change.tag() == "include" || change.holds("include"):
		r.unsupported(change.where(), "an <include> in experimental:params")
	case action == "add":
		owner.Children = append(owner.Children, change)
	case target == nil:
		r.failParams(change, "there is no <"+change.tag()+"> to "+action)
	case action == "modify":
		r.modify(change, target)
	case action == "replace":
		*target = *change
	case len(change.Children) == 0:
		owner.Children = slices.DeleteFunc(owner.Children, func(e *element) bool { return e == target })
	default:
		for _, part := range change.Children {
			part.setAttr("action", "remove")
			part.Children = nil
			r.act(part, target, counterpart(part, target))
		}
	}
}

func (r *reader) modify(change, target *element) {
	for _, attr := range change.Attrs {
		if attr.Name.Space == "" {
			target.setAttr(attr.Name.Local, attr.Value)
		}
	}
	if change.text() != "" {
		target.Text = change.Text
		return
	}
	for _, part := range change.Children {
		part.setAttr("action", "modify")
		inner := counterpart(part, target)
		switch {
		case among(part.tag(), harmless):
			continue
		case inner == nil && target.tag() == "inertia": // sdformat has filled in the entries that the file leaves out
			part.setAttr("action", "add")
		case inner != nil && part.text() == "" && len(part.Children) == 0:
			inner.Text = "" // back to the default
		}
		r.act(part, target, inner)
	}
}
