// Package config gives each parameter one declaration, which serves files, the command line,
// `ros2 param` and the documentation.
//
// A declaration is a tagged struct field, as package robots describes. [Read] parses files and assignments
// once; [Input.Load] resolves them for one node into immutable [Values]. From weakest to strongest, a value
// comes from the struct, from the built-in params/<robot.type>.yaml, and from the sources in their order.
package config

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
)

// Type is the type of a parameter's value.
type Type int

// The values of these types are bool, int, float64 and string, and slices of those.
const (
	Bool Type = iota
	Int
	Float
	String
	Bools
	Ints
	Floats
	Strings
)

// IsList reports whether values of the type are slices.
func (t Type) IsList() bool { return t >= Bools }

func (t Type) element() Type { return t % Bools }

// String returns the name that ROS 2 has for the type.
func (t Type) String() string {
	name := [...]string{"bool", "integer", "double", "string"}[t.element()]
	if t.IsList() {
		return name + " array"
	}
	return name
}

// Parameter describes one parameter.
type Parameter struct {
	Name string
	Type Type
	// Length is the number of entries that a list must have, or 0 for any.
	Length    int
	Unit, Doc string
	// Min and Max bound a number, or each of a list; they are infinite where there is no bound.
	// Above excludes Min itself.
	Min, Max float64
	Above    bool
	// OneOf lists the words that a string may be, if it is not free.
	OneOf    []string
	ReadOnly bool

	// rank is its place among the declarations.
	rank int
}

// Constraint says in words which values are allowed, or is empty when all of the type are.
func (p Parameter) Constraint() string {
	low, high := !math.IsInf(p.Min, 0), !math.IsInf(p.Max, 0)
	switch {
	case len(p.OneOf) > 0:
		return "one of " + strings.Join(p.OneOf, ", ")
	case p.Above && high:
		return "above " + formatNumber(p.Min) + " and at most " + formatNumber(p.Max)
	case p.Above:
		return "above " + formatNumber(p.Min)
	case low && high:
		return "from " + formatNumber(p.Min) + " to " + formatNumber(p.Max)
	case low:
		return "at least " + formatNumber(p.Min)
	case high:
		return "at most " + formatNumber(p.Max)
	}
	return ""
}

func formatNumber(x float64) string {
	if x == math.Trunc(x) && math.Abs(x) < 1e8 {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// eachField visits the tagged fields of a struct, or of the struct that a pointer points to.
func eachField(holder reflect.Value, visit func(reflect.StructField, reflect.Value) error) error {
	holder = reflect.Indirect(holder)
	if holder.Kind() != reflect.Struct {
		return fmt.Errorf("parameters are declared in a struct, not in %s", holder.Kind())
	}
	for i := range holder.NumField() {
		field := holder.Type().Field(i)
		var err error
		switch name := field.Tag.Get("param"); {
		case name != "" && !field.IsExported():
			err = fmt.Errorf("%s: the field %s must be exported", name, field.Name)
		case name != "":
			err = visit(field, holder.Field(i))
		case field.Type.Kind() == reflect.Struct:
			err = eachField(holder.Field(i), visit)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func describe(field reflect.StructField) (Parameter, error) {
	tag := field.Tag
	p := Parameter{
		Name: tag.Get("param"), Unit: tag.Get("unit"), Doc: tag.Get("doc"), Above: tag.Get("above") != "",
		OneOf: strings.Fields(tag.Get("oneof")), ReadOnly: tag.Get("readonly") == "true",
	}
	var ok bool
	if p.Type, ok = typeOf(field.Type); !ok {
		return p, fmt.Errorf("%s: a parameter cannot have the type %s", p.Name, field.Type)
	}
	if field.Type.Kind() == reflect.Array {
		p.Length = field.Type.Len()
	}
	floor := "-inf"
	if field.Type.Kind() == reflect.Uint64 {
		floor = "0"
	}
	var lowErr, highErr error
	p.Min, lowErr = strconv.ParseFloat(cmp.Or(tag.Get("above"), tag.Get("min"), floor), 64)
	p.Max, highErr = strconv.ParseFloat(cmp.Or(tag.Get("max"), "inf"), 64)
	if err := cmp.Or(lowErr, highErr); err != nil {
		return p, fmt.Errorf("%s: the bound in its tag is not a number: %w", p.Name, err)
	}
	return p, nil
}

func typeOf(t reflect.Type) (Type, bool) {
	switch t.Kind() {
	case reflect.Bool:
		return Bool, true
	case reflect.Int, reflect.Int64, reflect.Uint64:
		return Int, true
	case reflect.Float64:
		return Float, true
	case reflect.String:
		return String, true
	case reflect.Slice, reflect.Array:
		element, ok := typeOf(t.Elem())
		return element + Bools, ok && !element.IsList()
	default:
		return 0, false
	}
}

var goTypes = [...]reflect.Type{
	reflect.TypeFor[bool](), reflect.TypeFor[int](), reflect.TypeFor[float64](), reflect.TypeFor[string](),
	reflect.TypeFor[[]bool](), reflect.TypeFor[[]int](), reflect.TypeFor[[]float64](), reflect.TypeFor[[]string](),
}

// copyAs returns a deep copy of a value in a type of the same shape, such as an array for a slice.
func copyAs(t reflect.Type, value reflect.Value) reflect.Value {
	var list reflect.Value
	switch t.Kind() {
	case reflect.Slice:
		list = reflect.MakeSlice(t, value.Len(), value.Len())
	case reflect.Array:
		list = reflect.New(t).Elem()
	default:
		return value.Convert(t)
	}
	for i := range value.Len() {
		list.Index(i).Set(value.Index(i).Convert(t.Elem()))
	}
	return list
}
