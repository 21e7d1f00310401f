package released

import (
	"fmt"
	"go/types"
	"slices"
	"strings"
)

// api describes packages as facts, one to a line, such that a compatible change only adds facts.
//
// A type of this module that a release's users could not name is hidden. It is described by its shape, and by the
// members that they could reach through it, so it is free to move. apidiff would report such a move as a break.
type api struct {
	facts []string
	// implied are weaker forms of the facts, which a snapshot need not store but may ask for.
	implied []string
	names   map[*types.TypeName]string
	// open are the hidden types being described, which ends the descent into one that refers to itself.
	open []*types.Named
}

// describeAPI knows by name only the types in the released facts, or every public type if there are none.
func describeAPI(public []*types.Package, released []string) *api {
	a := &api{names: map[*types.TypeName]string{}}
	var objects []types.Object
	for _, p := range public {
		// A robot's package exports nothing, and is imported to register the robot.
		a.add(strings.TrimPrefix(p.Path(), module), "package "+p.Name())
		for _, name := range p.Scope().Names() {
			if object := p.Scope().Lookup(name); object.Exported() {
				objects = append(objects, object)
			}
		}
	}
	for _, object := range objects {
		isReleased := func(fact string) bool { return strings.HasPrefix(fact, qualified(object)+": type ") }
		if name, ok := object.(*types.TypeName); ok && (released == nil || slices.ContainsFunc(released, isReleased)) {
			// An alias names its target, so a type may move if it leaves one behind.
			if target, ok := types.Unalias(name.Type()).(*types.Named); ok && (!name.IsAlias() || a.names[target.Obj()] == "") {
				a.names[target.Obj()] = qualified(name)
			}
		}
	}
	for _, object := range objects {
		a.object(qualified(object), object)
	}
	return a
}

func qualified(object types.Object) string {
	return strings.TrimPrefix(object.Pkg().Path(), module) + "." + object.Name()
}

func (a *api) add(path, fact string)   { a.facts = append(a.facts, path+": "+fact) }
func (a *api) imply(path, fact string) { a.implied = append(a.implied, path+": "+fact) }

func (a *api) object(path string, object types.Object) {
	switch object := object.(type) {
	case *types.Const:
		a.add(path, "const "+a.spell(path, object.Type())+" = "+object.Val().ExactString())
	case *types.Var:
		a.add(path, "var "+a.spell(path, object.Type()))
	case *types.Func:
		a.add(path, a.spell(path, object.Type()))
	case *types.TypeName:
		named, ok := types.Unalias(object.Type()).(*types.Named)
		if !ok || a.names[named.Obj()] != path {
			a.add(path, "type = "+a.spell(path, object.Type()))
			return
		}
		a.add(path, "type "+a.typeParameters(path, named.TypeParams())+a.spell(path, named.Underlying()))
		a.methods(path, named)
	}
}

// spell writes a type without the names of parameters, and adds facts about the members reached through it.
func (a *api) spell(path string, t types.Type) string {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		return a.named(path, t)
	case *types.Pointer:
		return "*" + a.spell(path, t.Elem())
	case *types.Slice:
		return "[]" + a.spell(path, t.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), a.spell(path, t.Elem()))
	case *types.Map:
		return "map[" + a.spell(path+".key", t.Key()) + "]" + a.spell(path, t.Elem())
	case *types.Signature:
		return a.signature(path, t)
	case *types.TypeParam:
		return fmt.Sprint("T", t.Index())
	case *types.Struct:
		a.fields(path, t)
		if types.Comparable(t) {
			a.add(path, "comparable")
		}
		return "struct"
	case *types.Interface:
		if !t.IsMethodSet() {
			return t.String()
		}
		// All methods are in one fact, because one more breaks every implementation.
		var methods []string
		for method := range t.Methods() {
			methods = append(methods, method.Name()+" "+a.spell(path+"."+method.Name(), method.Type()))
		}
		return "interface{" + strings.Join(methods, "; ") + "}"
	default:
		return t.String()
	}
}

func (a *api) named(path string, t *types.Named) string {
	name, home := a.names[t.Obj()], t.Obj().Pkg()
	switch {
	case home == nil:
		return t.Obj().Name()
	case !strings.HasPrefix(home.Path(), module):
		name = qualified(t.Obj())
	case name == "" && slices.Contains(a.open, t):
		return "hidden"
	case name == "":
		a.open = append(a.open, t)
		defer func() { a.open = a.open[:len(a.open)-1] }()
		a.methods(path, t)
		return "hidden(" + a.spell(path, t.Underlying()) + ")"
	}
	for argument := range t.TypeArgs().Types() {
		name += "[" + a.spell(path, argument) + "]"
	}
	return name
}

func (a *api) signature(path string, s *types.Signature) string {
	list := func(role string, variables *types.Tuple) string {
		spelled := make([]string, variables.Len())
		for i := range spelled {
			spelled[i] = a.spell(fmt.Sprintf("%s.%s%d", path, role, i), variables.At(i).Type())
		}
		return strings.Join(spelled, ", ")
	}
	text := "func" + a.typeParameters(path, s.TypeParams()) + "(" + list("in", s.Params())
	if s.Variadic() {
		text += "..."
	}
	if s.Results().Len() == 0 {
		return text + ")"
	}
	return text + ") (" + list("out", s.Results()) + ")"
}

func (a *api) typeParameters(path string, parameters *types.TypeParamList) string {
	var text string
	for parameter := range parameters.TypeParams() {
		text += "[" + a.spell(path, parameter.Constraint()) + "]"
	}
	return text
}

// fields tells a promoted field from a struct's own, because only its own can be set in a literal.
func (a *api) fields(path string, s *types.Struct) {
	for _, name := range fieldNames(s, nil) {
		object, index, _ := types.LookupFieldOrMethod(s, true, nil, name)
		field, ok := object.(*types.Var)
		if !ok {
			continue
		}
		member := path + "." + name
		if spelled := a.spell(member, field.Type()); len(index) > 1 {
			a.add(member, "promoted field "+spelled)
		} else {
			a.add(member, "field "+spelled)
			a.imply(member, "promoted field "+spelled)
		}
	}
}

// fieldNames returns the exported names in a struct and in those that it embeds.
func fieldNames(s *types.Struct, outer []*types.Struct) []string {
	var names []string
	for field := range s.Fields() {
		if field.Exported() {
			names = append(names, field.Name())
		}
		inner := field.Type().Underlying()
		if pointer, ok := inner.(*types.Pointer); ok {
			inner = pointer.Elem().Underlying()
		}
		if inner, ok := inner.(*types.Struct); ok && field.Embedded() && !slices.Contains(outer, inner) {
			names = append(names, fieldNames(inner, append(outer, s))...)
		}
	}
	return names
}

func (a *api) methods(path string, t *types.Named) {
	ofValue := types.NewMethodSet(t)
	for selection := range types.NewMethodSet(types.NewPointer(t)).Methods() {
		method := selection.Obj()
		if !method.Exported() {
			continue
		}
		member := path + "." + method.Name()
		if spelled := a.spell(member, method.Type()); ofValue.Lookup(nil, method.Name()) == nil {
			a.add(member, "pointer method "+spelled)
		} else {
			a.add(member, "method "+spelled)
			a.imply(member, "pointer method "+spelled)
		}
	}
}
