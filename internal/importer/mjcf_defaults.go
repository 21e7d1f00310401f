package importer

import (
	"cmp"
	"maps"
	"slices"
	"strings"
)

const mainClass = "main"

// attributes are those of an MJCF element, over the defaults of its class.
type attributes map[string]string

// A class has defaults for each kind of element.
type class map[string]attributes

// rotations are the ways besides quat to spell an orientation.
var rotations = []string{"axisangle", "euler", "xyaxes", "zaxis"}

// shortcuts has the attributes of a general actuator that each other kind stands for.
var shortcuts = map[string]attributes{
	"general":     {},
	"motor":       {"gaintype": "fixed", "gainprm": "1", "biastype": "none", "dyntype": "none"},
	"position":    {"gaintype": "fixed", "biastype": "affine"},
	"velocity":    {"gaintype": "fixed", "biastype": "affine"},
	"intvelocity": {"gaintype": "fixed", "biastype": "affine"},
	"damper":      {"gaintype": "affine"},
	"cylinder":    {"gaintype": "cylinder"},
	"muscle":      {"gaintype": "muscle"},
	"adhesion":    {"gaintype": "adhesion"},
}

// with returns the attributes under those of an element.
func (a attributes) with(e *element) attributes {
	merged := attributes{}
	maps.Copy(merged, a)
	maps.Copy(merged, shortcuts[e.tag()])
	for _, attr := range e.Attrs {
		name, value := attr.Name.Local, strings.TrimSpace(attr.Value)
		if attr.Name.Space != "" || name == "xmlns" {
			continue
		}
		if given, held := strings.Fields(value), strings.Fields(a[name]); among(name, "size gear") && len(given) < len(held) {
			value = strings.Join(append(given, held[len(given):]...), " ")
		}
		// A quat does not clear them: in MuJoCo a class's euler holds over an element's quat.
		if slices.Contains(rotations, name) {
			maps.DeleteFunc(merged, func(name, _ string) bool { return slices.Contains(rotations, name) })
		}
		merged[name] = value
	}
	return merged
}

// readClass reads a <default>. Its own settings come first, wherever they stand among the classes that inherit them.
func (f *mjcfFile) readClass(e *element, name string) {
	for _, child := range e.Children {
		kind := child.tag()
		if shortcuts[kind] != nil {
			kind = "actuator" // a class has one, whatever it is written as
		}
		if kind != "default" {
			f.classes[name][kind] = f.classes[name][kind].with(child)
		}
	}
	for _, child := range e.all("default") {
		inner := child.attr("class")
		if _, taken := f.classes[inner]; taken || inner == "" {
			f.fail("the class name %q is empty or used twice", inner)
			return
		}
		f.classes[inner] = maps.Clone(f.classes[name])
		f.readClass(child, inner)
	}
}

// resolve gives an element's attributes over the defaults for its kind, from its own class or the inherited one.
func (f *mjcfFile) resolve(e *element, kind, inherited string) attributes {
	name := cmp.Or(e.attr("class"), inherited)
	defaults, known := f.classes[name]
	if !known {
		f.fail("<%s> %q: there is no default class %q", e.tag(), e.attr("name"), name)
	}
	return defaults[kind].with(e)
}

// allow refuses any attribute that is neither read nor known to leave the figures alone.
func (f *mjcfFile) allow(what string, a attributes, known string) {
	names := strings.Fields(known)
	for _, name := range slices.Sorted(maps.Keys(a)) {
		if !slices.Contains(names, name) {
			f.unsupported(what, "the attribute "+name)
		}
	}
}

// choice reads a keyword. The first is the default.
func (f *mjcfFile) choice(what string, a attributes, name string, keywords ...string) string {
	value := cmp.Or(a[name], keywords[0])
	if !slices.Contains(keywords, value) {
		f.fail("%s: %s is %.40q, and must be %s", what, name, value, strings.Join(keywords, " or "))
		return keywords[0]
	}
	return value
}

func (f *mjcfFile) scalar(what string, a attributes, name string, fallback float64) float64 {
	return f.numbers(what+": "+name, a[name], fallback)[0]
}

// leading reads a list that may stop short, and gives the rest as zeros.
func (f *mjcfFile) leading(what, text string, count int) []float64 {
	values := make([]float64, count)
	copy(values, f.numbers(what, text, make([]float64, min(count, len(strings.Fields(text))))...))
	return values
}

// bounds reads a range, and whether its flag or the compiler's autolimits put it in force.
func (f *mjcfFile) bounds(what string, a attributes, name, flag string) (lower, upper float64, limited bool) {
	v := f.numbers(what+": "+name, a[name], 0, 0)
	mode, given := f.choice(what, a, flag, "auto", "true", "false"), v[0] != 0 || v[1] != 0
	if mode == "auto" && given && f.compiler["autolimits"] == "false" {
		f.fail("%s: has a %s but no %s, and the compiler's autolimits is false", what, name, flag)
	}
	limited = mode == "true" || mode == "auto" && given
	if limited && v[0] >= v[1] {
		f.fail("%s: its %s from %g to %g is empty", what, name, v[0], v[1])
	}
	return v[0], v[1], limited
}
