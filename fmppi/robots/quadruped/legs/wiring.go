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

	Directions []float64 `param:"robot.legs.directions" min:"-1" max:"1" readonly:"true" doc:"For each of robot.joints, 1 if it turns about +x or +y while the leg points straight down, and otherwise −1. None means all 1."`
	ZeroAngles []float64 `param:"robot.legs.zero_angles" unit:"rad" min:"-6.3" max:"6.3" readonly:"true" doc:"What each of robot.joints reads while the leg points straight down. None means all 0."`
}

// Unitree returns the names in Unitree's descriptions.
func Unitree() Wiring {
	var w Wiring
	for i := range w.Joints {
		w.Joints[i] = Names[i/3] + "_" + Parts[i%3] + "_joint"
	}
	return w
}

// Slots converts between the legs' joints and values that are in the order and the sense of Wiring.Joints.
type Slots [4][3]slot

type slot struct {
	index      int
	sign, zero float64
}

// Index is a joint's place in Wiring.Joints.
func (s *Slots) Index(leg, joint int) int { return s[leg][joint].index }

// Get returns a leg's rates or torques.
func (s *Slots) Get(values []float64, leg int) (entries spatial.Vec) {
	for j, slot := range s[leg] {
		entries[j] = slot.sign * values[slot.index]
	}
	return entries
}

// Put sets them.
func (s *Slots) Put(values []float64, leg int, entries spatial.Vec) {
	for j, slot := range s[leg] {
		values[slot.index] = slot.sign * entries[j]
	}
}

// Angles returns a leg's angles, given the joints' readings.
func (s *Slots) Angles(readings []float64, leg int) (angles spatial.Vec) {
	for j, slot := range s[leg] {
		angles[j] = slot.sign * (readings[slot.index] - slot.zero)
	}
	return angles
}

// Reading returns what a joint reads at an angle, and its rate's sign.
func (s *Slots) Reading(leg, joint int, angle float64) (reading, sign float64) {
	slot := s[leg][joint]
	return slot.zero + slot.sign*angle, slot.sign
}

// PutAngles sets a leg's readings.
func (s *Slots) PutAngles(readings []float64, leg int, angles spatial.Vec) {
	for j, slot := range s[leg] {
		readings[slot.index], _ = s.Reading(leg, j, angles[j])
	}
}

// Slots matches the names to the legs of a robot.
func (w *Wiring) Slots(p *Parameters) (slots Slots, err error) {
	if err := w.checkSenses(); err != nil {
		return slots, err
	}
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
	for index, name := range w.Joints {
		i := slices.Index(byLeg, name)
		if i < 0 {
			return slots, fmt.Errorf("robot.legs.joints lacks %q, which robot.joints has", name)
		}
		axis := p.Axes(i / 3)[i%3]
		joint := slot{index: index, sign: axis[0] + axis[1]}
		if len(w.Directions) > 0 {
			joint.sign *= w.Directions[index]
		}
		if len(w.ZeroAngles) > 0 {
			joint.zero = w.ZeroAngles[index]
		}
		slots[i/3][i%3] = joint
	}
	return slots, nil
}

func (w *Wiring) checkSenses() error {
	if n := len(w.ZeroAngles); n != 0 && n != len(w.Joints) {
		return fmt.Errorf("robot.legs.zero_angles has %d entries, and needs twelve or none", n)
	}
	if n := len(w.Directions); n != 0 && n != len(w.Joints) {
		return fmt.Errorf("robot.legs.directions has %d entries, and needs twelve or none", n)
	}
	if i := slices.IndexFunc(w.Directions, func(d float64) bool { return d != 1 && d != -1 }); i >= 0 {
		return fmt.Errorf("robot.legs.directions has %g for %s, and each entry must be 1 or -1", w.Directions[i], w.Joints[i])
	}
	return nil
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
