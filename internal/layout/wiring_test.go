package layout

import (
	"go/ast"
	"go/types"
	"path"
	"slices"
	"strings"
	"testing"
)

// TestOnlyTheRegistryTellsWiringsApart looks for the values of robots.Wiring. A robot names its own, and no
// other code can branch on a wiring without naming one.
func TestOnlyTheRegistryTellsWiringsApart(t *testing.T) {
	wirings := []string{"robots.Vectors", "robots.Rotors", "robots.Legs", "robots.BodyRates"}
	robots := []string{"fmppi/robots/...", "internal/loop/looptest"}
	var files []string
	eachFile(t, func(name string, file *ast.File) {
		if strings.HasSuffix(name, "_test.go") || matches(robots, path.Dir(name), "") {
			return
		}
		for node := range ast.Preorder(file) {
			if selector, ok := node.(*ast.SelectorExpr); ok && slices.Contains(wirings, types.ExprString(selector)) {
				files = append(files, name)
				return
			}
		}
	})
	if want := []string{"internal/link/registry/registry.go"}; !slices.Equal(files, want) {
		t.Errorf("wirings are named in %v, want only %v: ask the link instead", files, want)
	}
}
