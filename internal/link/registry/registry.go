// Package registry lists the kinds of link. It is the only place that tells one from another.
package registry

import (
	"fmt"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/link"
	"github.com/fmppi/fmppi/internal/link/joints"
	"github.com/fmppi/fmppi/internal/link/rotors"
	"github.com/fmppi/fmppi/internal/link/vectors"
)

// LinkFor returns the link that a model's Wiring names.
func LinkFor(model *robots.Model) (link.Link, error) {
	switch model.Wiring {
	case robots.Vectors:
		return vectors.New(model), nil
	case robots.Rotors:
		return rotors.New(model), nil
	case robots.Legs:
		return joints.New(model), nil
	}
	return nil, fmt.Errorf("its Wiring is %d, which is none of those in package robots", model.Wiring)
}

// FeedbackSettings returns new tagged structs with the links' parameters. The feedback node declares them all,
// whatever its robot, so that one file serves any link.
func FeedbackSettings() []any { return []any{&joints.Settings{}} }
