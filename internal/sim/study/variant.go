package study

import "github.com/fmppi/fmppi/internal/sim"

// Variant is one of the controllers that a study compares.
type Variant struct {
	Label string
	Setup sim.Setup
}

// With returns another variant: this one changed by assignments, as in [sim.Setup.With].
func (v Variant) With(label string, assignments ...string) Variant {
	return Variant{label, v.Setup.With(assignments...)}
}
