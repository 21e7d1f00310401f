package config

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
)

// Values is a set of parameters with a value for each. It never changes, so goroutines may share it.
type Values struct {
	parameters map[string]Parameter
	values     map[string]any
}

// Declare returns the parameters of tagged structs, with the values that the structs hold.
// A name declared twice with one type is one parameter, and its first declaration counts.
func Declare(structs ...any) (Values, error) {
	v := Values{parameters: map[string]Parameter{}, values: map[string]any{}}
	for _, holder := range structs {
		if err := eachField(reflect.ValueOf(holder), v.declare); err != nil {
			return Values{}, err
		}
	}
	return v, nil
}

func (v Values) declare(field reflect.StructField, value reflect.Value) error {
	p, err := describe(field)
	if err != nil {
		return err
	}
	if first, again := v.parameters[p.Name]; again {
		if first.Type != p.Type {
			return fmt.Errorf("%s is declared both as %s and as %s", p.Name, first.Type, p.Type)
		}
		return nil
	}
	p.rank = len(v.parameters)
	v.parameters[p.Name] = p
	v.values[p.Name] = copyAs(goTypes[p.Type], value).Interface()
	return nil
}

// Names returns the names in order.
func (v Values) Names() []string { return slices.Sorted(maps.Keys(v.parameters)) }

// Parameters describes the parameters in the order of their names.
func (v Values) Parameters() []Parameter {
	all := make([]Parameter, 0, len(v.parameters))
	for _, name := range v.Names() {
		all = append(all, v.parameters[name])
	}
	return all
}

// AsDeclared describes the parameters in the order of their declarations, which suits a reader.
func (v Values) AsDeclared() []Parameter {
	return slices.SortedFunc(maps.Values(v.parameters), func(a, b Parameter) int { return a.rank - b.rank })
}

// Describe returns the declaration of a parameter.
func (v Values) Describe(name string) (Parameter, bool) {
	p, ok := v.parameters[name]
	return p, ok
}

// Get returns a copy of a parameter's value.
func (v Values) Get(name string) (any, bool) {
	value, ok := v.values[name]
	if !ok {
		return nil, false
	}
	return copyAs(reflect.TypeOf(value), reflect.ValueOf(value)).Interface(), true
}

// Decode sets the tagged fields of the structs that the arguments point to.
func (v Values) Decode(targets ...any) error {
	for _, target := range targets {
		if reflect.ValueOf(target).Kind() != reflect.Pointer {
			return fmt.Errorf("parameters are decoded through a pointer, not into %T", target)
		}
		if err := eachField(reflect.ValueOf(target), v.decode); err != nil {
			return err
		}
	}
	return nil
}

func (v Values) decode(field reflect.StructField, target reflect.Value) error {
	name := field.Tag.Get("param")
	value, ok := v.values[name]
	if t, valid := typeOf(field.Type); !ok || !valid || t != v.parameters[name].Type {
		return fmt.Errorf("%s is not declared with the type %s", name, field.Type)
	}
	source := reflect.ValueOf(value)
	if field.Type.Kind() == reflect.Array && source.Len() != field.Type.Len() {
		return fmt.Errorf("%s needs %d entries, and has %d", name, field.Type.Len(), source.Len())
	}
	target.Set(copyAs(field.Type, source))
	return nil
}

// With returns the values after some changes, each converted to its declared type, or the reasons for
// refusing them all. A read-only parameter may only be given the value that it has.
func (v Values) With(changes map[string]any) (Values, error) {
	next := Values{parameters: v.parameters, values: maps.Clone(v.values)}
	var faults []error
	for _, name := range slices.Sorted(maps.Keys(changes)) {
		if err := next.set(name, changes[name]); err != nil {
			faults = append(faults, err)
		} else if v.parameters[name].ReadOnly && !reflect.DeepEqual(v.values[name], next.values[name]) {
			faults = append(faults, fmt.Errorf("%s is read-only: set it when the node starts", name))
		}
	}
	if len(faults) > 0 {
		return Values{}, errors.Join(faults...)
	}
	return next, nil
}

// set changes values that nobody else has seen yet.
func (v Values) set(name string, value any) error {
	p, ok := v.parameters[name]
	if !ok {
		return errors.New(unknownName(name, v.Names()))
	}
	converted, err := p.convert(value)
	if err == nil {
		v.values[name] = converted
	}
	return err
}

// Only returns those of the parameters that the structs declare.
func (v Values) Only(structs ...any) Values {
	kept := Values{parameters: map[string]Parameter{}, values: map[string]any{}}
	for _, holder := range structs {
		// Declare has already refused a struct that cannot be walked.
		_ = eachField(reflect.ValueOf(holder), func(field reflect.StructField, _ reflect.Value) error {
			if p, ok := v.parameters[field.Tag.Get("param")]; ok {
				kept.parameters[p.Name], kept.values[p.Name] = p, v.values[p.Name]
			}
			return nil
		})
	}
	return kept
}

// Changed returns, in order, the names whose values are not those in old.
func (v Values) Changed(old Values) []string {
	return slices.DeleteFunc(v.Names(), func(name string) bool { return reflect.DeepEqual(v.values[name], old.values[name]) })
}

// Text returns the values as one JSON object, keyed by their names. Equal values give equal text.
func (v Values) Text() string {
	text, err := json.Marshal(v.values)
	if err != nil {
		return "{}" // only a default that is not finite gets here, and Load refuses those
	}
	return string(text)
}

// WithText is With for changes in the form of Text.
func (v Values) WithText(text string) (Values, error) {
	if len(text) > maxFileSize {
		return Values{}, fmt.Errorf("the parameters take %d bytes, and the limit is %d", len(text), maxFileSize)
	}
	var changes map[string]any
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	if err := decoder.Decode(&changes); err != nil {
		return Values{}, fmt.Errorf("the parameters are not a JSON object: %w", err)
	}
	return v.With(changes)
}
