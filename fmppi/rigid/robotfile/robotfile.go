// Package robotfile reads a mechanism from a URDF or MJCF file.
package robotfile

import (
	"github.com/fmppi/fmppi/fmppi/rigid"
	"github.com/fmppi/fmppi/internal/importer"
)

// Load returns the tree in a file, which has passed Check, and notes on what the file has and the tree leaves out.
//
// The joints come depth first in the file's order, as MuJoCo numbers them. Links that a fixed joint holds together become
// one body, and so do those of the joints named in locked, which stay as the file draws them. Tree.Points has the origin of every
// link and MJCF site, by its name. The base floats if it has a floating or free joint; set Tree.Floating to free another.
//
// Shapes are not read, so the model must add its own contacts. What a tree cannot hold, such as a ball joint, a spring,
// a mimic joint or a loop, is refused by name.
func Load(path string, locked ...string) (tree *rigid.Tree, notes []string, err error) {
	return importer.Mechanism(path, locked)
}
