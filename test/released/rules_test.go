package released

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"strings"
	"testing"
)

// compile returns a public package of this module. Its unexported types stand for those under internal/.
func compile(t *testing.T, source string) []*types.Package {
	t.Helper()
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, "p.go", "package p\n"+source, 0)
	if err != nil {
		t.Fatal(err)
	}
	p, err := new(types.Config).Check(module+"p", files, []*ast.File{file}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return []*types.Package{p}
}

func TestWhichChangesBreakTheGoAPI(t *testing.T) {
	const released = `
		const Limit = 3
		func Solve(x int, more ...string) error { return nil }
		type Driver interface{ Track() }
		type Pose struct{ X float64 }
		func (Pose) Norm() {}
		type Model struct{ Pose; Legs []leg }
		type leg struct{ Length float64; Next *leg }
		func (*leg) Reach() {}`
	for _, c := range []struct {
		change string
		edits  []string
		breaks bool
	}{
		{"a new name", []string{"const Limit", "var New int; const Limit"}, false},
		{"a new field", []string{"X float64", "X, Y float64"}, false},
		{"a renamed argument", []string{"x int", "y int"}, false},
		{"a renamed hidden type", []string{"leg", "limb"}, false},
		{"a hidden type made public", []string{"leg", "Leg"}, false},
		{"a type moved behind an alias", []string{"type Pose", "type Pose = pose; type pose"}, false},
		{"a pointer method given to the value", []string{"(*leg)", "(leg)"}, false},
		{"a constant's value", []string{"= 3", "= 4"}, true},
		{"a removed function", []string{"Solve", "solve"}, true},
		{"an argument's type", []string{"...string", "[]string"}, true},
		{"a method added to an interface", []string{"Track()", "Track(); Stop()"}, true},
		{"a field's type", []string{"X float64", "X float32"}, true},
		{"a struct that can no longer be compared", []string{"X float64", "X float64; notes []string"}, true},
		{"a field that is now only promoted", []string{"{ X float64 }", "{ point }; type point struct{ X float64 }"}, true},
		{"a method that now needs a pointer", []string{"(Pose)", "(*Pose)"}, true},
		{"a hidden type's field", []string{"Length", "Size"}, true},
		{"a hidden type's method", []string{"Reach", "Span"}, true},
	} {
		t.Run(c.change, func(t *testing.T) {
			facts := describeAPI(compile(t, released), nil).facts
			today := describeAPI(compile(t, strings.NewReplacer(c.edits...).Replace(released)), facts)
			if lost := missing(facts, append(today.facts, today.implied...)); (len(lost) > 0) != c.breaks {
				t.Errorf("a break is %t, and the facts lost are %q", c.breaks, lost)
			}
		})
	}
}
