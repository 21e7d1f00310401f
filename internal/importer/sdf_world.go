package importer

import (
	"fmt"
	"slices"
	"strings"
)

// sdf hands each model of a document to keep. A model that is merged into a world gives those within it.
func (r *reader) sdf(root *element, keep func(*model)) {
	var models []*model
	var names []string
	var ties []worldTie
	var visit func(owner *element)
	visit = func(owner *element) {
		for _, e := range owner.Children {
			switch e.tag() {
			case "world":
				visit(e)
			case "joint":
				ties = append(ties, worldTie{[2]string{e.text("parent"), e.text("child")}, fmt.Sprintf("the world's <joint> %q", e.attr("name"))})
			case "include", "model":
				holder := &element{Children: []*element{e}}
				r.assemble(holder, 0)
				if e = holder.Children[0]; isMerged(e) && e.at("link") == nil {
					visit(e)
					continue
				}
				m := r.gazebo(e)
				keep(m)
				models, names = append(models, m), append(names, modelName(e))
				for _, p := range m.pluginsOf(detachablePlugin) {
					ties = append(ties, worldTie{[2]string{modelName(e), p.text("child_model")}, "a DetachableJoint plugin"})
				}
			}
		}
	}
	visit(root)
	for _, tie := range ties {
		var ends [2]int
		for i, end := range tie.ends {
			name, _, _ := strings.Cut(end, "::")
			ends[i] = slices.Index(names, name)
		}
		if a, b := ends[0], ends[1]; a >= 0 && b >= 0 && a != b {
			fault := r.aside(func() { r.unsupported(fmt.Sprintf("models %q and %q", names[a], names[b]), tie.by+" between them") })
			models[a].fault, models[b].fault = fault, fault
		}
	}
}

// A worldTie joins two models of a world, so that each carries the other's mass.
type worldTie struct {
	ends [2]string
	by   string
}
