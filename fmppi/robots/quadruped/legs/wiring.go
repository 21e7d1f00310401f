package legs

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

// Wiring says which joint is which.
type Wiring struct {
	Joints [12]string `param:"robot.joints" readonly:"true" doc:"Names of the joints, in the order of the commands."`
	ByLeg  []string   `param:"robot.legs.joints" readonly:"true" doc:"The same names as hip, thigh and calf of FL, FR, RL and RR. Needed only where the names do not tell, and robot.joints is in another order."`
}

// Unitree returns the names in Unitree's descriptions.
func Unitree() Wiring {
	var w Wiring
	for i := range w.Joints {
		w.Joints[i] = Names[i/3] + "_" + Parts[i%3] + "_joint"
	}
	return w
}

// Slots gives, for each joint of each leg, its index in Wiring.Joints.
type Slots [4][3]int

// Get returns a leg's entries of values that are in the order of Wiring.Joints.
func (s *Slots) Get(values []float64, leg int) spatial.Vec {
	return spatial.Vec{values[s[leg][0]], values[s[leg][1]], values[s[leg][2]]}
}

// Put sets them.
func (s *Slots) Put(values []float64, leg int, entries spatial.Vec) {
	for j, slot := range s[leg] {
		values[slot] = entries[j]
	}
}

// Slots matches the names to the legs.
func (w *Wiring) Slots() (slots Slots, err error) {
	for i, name := range w.Joints {
		if name == "" || slices.Index(w.Joints[:], name) != i {
			return slots, fmt.Errorf("robot.joints needs twelve different names, and %q is empty or repeated", name)
		}
	}
	byLeg := w.ByLeg
	if len(byLeg) == 0 {
		byLeg = w.sorted()
	}
	if len(byLeg) != len(w.Joints) {
		return slots, fmt.Errorf("robot.legs.joints has %d names, and needs twelve or none", len(byLeg))
	}
	for slot, name := range w.Joints {
		i := slices.Index(byLeg, name)
		if i < 0 {
			return slots, fmt.Errorf("robot.legs.joints lacks %q, which robot.joints has", name)
		}
		slots[i/3][i%3] = slot
	}
	return slots, nil
}

// sorted returns the names by leg and part where they tell, and otherwise as they are. Names that tell
// only the leg keep their order within it.
func (w *Wiring) sorted() []string {
	var sorted []string
	for _, spellings := range [4][]string{{"fl", "lf"}, {"fr", "rf"}, {"rl", "lh", "hl"}, {"rr", "rh", "hr"}} {
		leg := withWord(w.Joints[:], spellings...)
		if len(leg) != len(Parts) {
			return w.Joints[:]
		}
		if parts := slices.Concat(withWord(leg, Parts[0]), withWord(leg, Parts[1]), withWord(leg, Parts[2])); len(parts) == len(Parts) {
			leg = parts
		}
		sorted = append(sorted, leg...)
	}
	return sorted
}

// withWord returns the names that hold one of the words.
func withWord(names []string, words ...string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		held := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return r < 'a' || r > 'z' })
		return !slices.ContainsFunc(held, func(word string) bool { return slices.Contains(words, word) })
	})
}
