package released

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
)

const (
	module  = "github.com/fmppi/fmppi/"
	allTags = "ros,mujoco"

	plainAPIFile = "go-api.txt"
	// taggedAPIFile holds what the build tags add.
	taggedAPIFile = "go-api-tagged.txt"
)

func TestGoAPIIsKept(t *testing.T) {
	plain := load(t, "")
	forEachRelease(t, func(t *testing.T, folder string) {
		requireAPI(t, readFacts(t, folder, plainAPIFile), plain)
	})
}

func TestGoAPIIsKeptWithBuildTags(t *testing.T) {
	tagged := load(t, allTags)
	forEachRelease(t, func(t *testing.T, folder string) {
		requireAPI(t, append(readFacts(t, folder, plainAPIFile), readFacts(t, folder, taggedAPIFile)...), tagged)
	})
}

func requireAPI(t *testing.T, released []string, public []*types.Package) {
	t.Helper()
	today := describeAPI(public, released)
	requireKept(t, released, append(today.facts, today.implied...))
}

// load returns the packages that another module can import. It reads declarations only and leaves cgo out, so it
// needs neither ROS nor MuJoCo. That causes type errors, which it ignores: one that reaches the API changes a fact.
func load(t *testing.T, tags string) []*types.Package {
	t.Helper()
	config := &packages.Config{
		Mode:       packages.NeedName | packages.NeedTypes | packages.NeedSyntax | packages.NeedImports | packages.NeedDeps,
		Env:        append(os.Environ(), "CGO_ENABLED=0"),
		BuildFlags: []string{"-tags=" + tags},
		ParseFile:  parseDeclarations,
	}
	loaded, err := packages.Load(config, module+"...")
	if err != nil {
		t.Fatal(err)
	}
	var public []*types.Package
	for _, p := range loaded {
		if p.Name != "main" && len(p.Syntax) > 0 && !slices.Contains(strings.Split(p.PkgPath, "/"), "internal") {
			public = append(public, p.Types)
		}
	}
	return public
}

func parseDeclarations(files *token.FileSet, name string, source []byte) (*ast.File, error) {
	file, err := parser.ParseFile(files, name, source, parser.SkipObjectResolution)
	if err != nil {
		return nil, err
	}
	for _, declaration := range file.Decls {
		if function, ok := declaration.(*ast.FuncDecl); ok {
			function.Body = nil
		}
	}
	return file, nil
}
