package layout

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/internal/must"
)

const module = "github.com/fmppi/fmppi/"

// edge is one import of one file. Paths within the module are relative to its root.
type edge struct{ file, imported string }

// eachFile parses the files rather than asking the go tool, so that every build tag and platform counts.
func eachFile(t *testing.T, do func(name string, file *ast.File)) {
	t.Helper()
	root := os.DirFS("../..")
	visit := func(name string, _ fs.DirEntry, err error) error {
		if err != nil || path.Ext(name) != ".go" {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, must.Value(fs.ReadFile(root, name)), parser.SkipObjectResolution)
		if err == nil {
			do(name, file)
		}
		return err
	}
	for _, folder := range []string{"bench", "cmd", "fmppi", "internal", "nodes"} {
		must.Succeed(t, fs.WalkDir(root, folder, visit))
	}
}

func readImports(t *testing.T) (edges []edge) {
	t.Helper()
	eachFile(t, func(name string, file *ast.File) {
		for _, spec := range file.Imports {
			imported := must.Value(strconv.Unquote(spec.Path.Value))
			if host, _, _ := strings.Cut(imported, "/"); strings.Contains(host, ".") {
				edges = append(edges, edge{name, strings.TrimPrefix(imported, module)})
			}
		}
	})
	return edges
}

func matches(patterns []string, name, robot string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool {
		pattern, tree := strings.CutSuffix(strings.ReplaceAll(pattern, "{robot}", robot), "/...")
		parts := strings.Split(name, "/")
		if tree {
			parts = parts[:min(len(parts), strings.Count(pattern, "/")+1)]
		}
		return must.Value(path.Match(pattern, path.Join(parts...)))
	})
}

func (r rule) binds(file string) bool {
	folder := path.Dir(file)
	return matches(r.from, folder, "") && !matches(r.except, folder, "") && (!r.testsExempt || !strings.HasSuffix(file, "_test.go"))
}

func (r rule) brokenBy(e edge) bool {
	var robot string
	if rest, ok := strings.CutPrefix(path.Dir(e.file), "fmppi/robots/"); ok {
		robot, _, _ = strings.Cut(rest, "/")
	}
	return r.binds(e.file) && matches(r.forbid, e.imported, robot) && !matches(r.allow, e.imported, robot)
}

func TestImportsPointOneWay(t *testing.T) {
	edges := readImports(t)
	for _, r := range rules {
		if !slices.ContainsFunc(edges, func(e edge) bool { return r.binds(e.file) }) {
			t.Errorf("no file is bound by the rule that %s: has its folder moved?", r.why)
		}
		for _, e := range edges {
			if r.brokenBy(e) {
				t.Errorf("%s imports %s, but %s", e.file, e.imported, r.why)
			}
		}
	}
}

func TestTheRulesCatchWrongImports(t *testing.T) {
	for _, e := range []edge{
		{"fmppi/solver_test.go", "internal/config"},
		{"fmppi/solver.go", "fmppi/robots"},
		{"fmppi/solver.go", "gopkg.in/yaml.v3"},
		{"fmppi/spline/spline.go", "fmppi"},
		{"fmppi/expr/scalar.go", "fmppi/spline"},
		{"fmppi/robots/model.go", "fmppi/robots/hopper"},
		{"fmppi/robots/hopper/hopper.go", "fmppi/internal/graph"},
		{"fmppi/robots/hopper/hopper.go", "fmppi/robots/quadruped/legs"},
		{"fmppi/robots/quadruped/legs/wiring.go", "internal/config"},
		{"internal/sim/world.go", "nodes"},
		{"cmd/fmppi/main.go", "internal/must"},
		{"nodes/feedback.go", "internal/link/joints"},
		{"internal/link/rotors/rotors.go", "internal/loop/feedback"},
		{"internal/loop/sensing/odometry.go", "internal/msg"},
		{"internal/loop/planning/loop.go", "internal/loop/feedback"},
	} {
		if !slices.ContainsFunc(rules, func(r rule) bool { return r.brokenBy(e) }) {
			t.Errorf("%s may import %s", e.file, e.imported)
		}
	}
}
