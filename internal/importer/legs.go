package importer

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fmppi/fmppi/fmppi/robots/quadruped/legs"
)

// A segment is links that move as one, with the joint that carries them.
type segment struct {
	joint *joint
	links []*link
	next  []*segment
}

// A leg is its hip, thigh and calf.
type leg [3]*segment

// trunk sorts the links into a tree of segments, from the link that no joint carries.
func (m *model) trunk() *segment {
	children, carried := map[string][]*joint{}, map[string]bool{}
	for _, j := range m.joints {
		if m.link(j.parent) != nil {
			children[j.parent], carried[j.child] = append(children[j.parent], j), true
		}
	}
	trunk, visited := new(segment), map[*link]bool{nil: true}
	var grow func(s *segment, l *link)
	grow = func(s *segment, l *link) {
		if visited[l] {
			return
		}
		visited[l], s.links = true, append(s.links, l)
		for _, j := range children[l.name] {
			into := s
			if j.kind != fixed && (j.kind != floating || s != trunk) {
				into = &segment{joint: j}
				s.next = append(s.next, into)
			}
			grow(into, m.link(j.child))
		}
	}
	for _, l := range m.links {
		if !carried[l.name] {
			grow(trunk, l)
		}
	}
	return trunk
}

// chain is the segment and those that follow it, as far as they do not branch.
func (s *segment) chain() []*segment {
	chain := []*segment{s}
	for len(s.next) == 1 {
		s = s.next[0]
		chain = append(chain, s)
	}
	return chain
}

// isLeg holds for a chain of exactly three joints. Names play no part.
func (s *segment) isLeg() bool {
	chain := s.chain()
	return len(chain) == len(leg{}) && len(chain[2].next) == 0
}

// limbs are the branches of the trunk that have more than one joint.
func (m *model) limbs() []*segment {
	return slices.DeleteFunc(m.trunk().next, func(s *segment) bool { return len(s.next) == 0 })
}

// legged holds for what is meant to walk, whether or not it can be driven.
func (m *model) legged() bool {
	limbs := m.limbs()
	return len(limbs) >= len(legs.Names) || slices.ContainsFunc(limbs, (*segment).isLeg)
}

// hasTwin tells a leg from an arm or a head: another limb starts across the trunk from it.
func (s *segment) hasTwin(limbs []*segment) bool {
	return slices.ContainsFunc(limbs, func(other *segment) bool {
		apart := other.joint.position.Sub(s.joint.position)
		return other != s && math.Hypot(apart[0], apart[2]) <= 0.1*math.Abs(apart[1])
	})
}

// findLegs gives the legs in the order of legs.Names.
func (r *reader) findLegs(m *model) (sorted [4]leg) {
	r.refuseLoops(m)
	limbs := m.limbs()
	hips := slices.DeleteFunc(slices.Clone(limbs), func(s *segment) bool { return !s.isLeg() })
	if len(hips) != len(sorted) {
		hips = slices.DeleteFunc(hips, func(s *segment) bool { return len(limbs) > len(sorted) && !s.hasTwin(limbs) })
	}
	if len(hips) != len(sorted) {
		r.fail("found %d leg(s) of three joints, and a quadruped needs four%s", len(hips), whyNotFour(limbs, hips))
		return sorted
	}
	// The hips may lie on the middle line, so the thigh joints have a small say.
	place := func(hip *segment) vec { return hip.joint.position.Add(hip.next[0].joint.position.Scale(0.01)) }
	var middle vec
	for _, hip := range hips {
		middle = middle.Add(place(hip).Scale(0.25))
	}
	for i := range sorted {
		front, left := legs.Mirror(i)
		at := slices.IndexFunc(hips, func(hip *segment) bool {
			from := place(hip).Sub(middle)
			return from[0]*front > 0 && from[1]*left > 0
		})
		if at < 0 {
			r.fail("the legs of %s are not one at each corner of a trunk with x forward and z up", jointNames(hips))
			return sorted
		}
		sorted[i] = leg(hips[at].chain())
		r.refuseObstacles(sorted[i])
	}
	return sorted
}

// whyNotFour names the joint that keeps a limb from being a leg, or else the legs that there are.
func whyNotFour(limbs, hips []*segment) string {
	others := slices.DeleteFunc(slices.Clone(limbs), (*segment).isLeg)
	if len(hips) > len(legs.Names) || len(others) == 0 {
		return ": they start at " + jointNames(hips)
	}
	chain := others[max(0, slices.IndexFunc(others, func(s *segment) bool { return s.hasTwin(limbs) }))].chain()
	first, last := chain[0].joint.name, chain[len(chain)-1]
	switch {
	case len(chain) > len(leg{}):
		return fmt.Sprintf(": joint %q is a fourth joint on the leg of %q, and a wheel or an ankle cannot be driven", chain[3].joint.name, first)
	case len(last.next) > 1:
		return fmt.Sprintf(": joint %q carries both %s, and a parallel linkage or a jointed spine cannot be driven", last.joint.name, jointNames(last.next))
	}
	return fmt.Sprintf(": the leg of %q has only two joints", first)
}

func jointNames(segments []*segment) string {
	names := make([]string, len(segments))
	for i, s := range segments {
		names[i] = fmt.Sprintf("%q", s.joint.name)
	}
	return strings.Join(names, ", ")
}

// refuseLoops is for SDF, where a link may be the child of two joints.
func (r *reader) refuseLoops(m *model) {
	carriers := map[string]*joint{}
	for _, j := range m.joints {
		if m.link(j.parent) == nil {
			continue
		}
		if other := carriers[j.child]; other != nil && (j.kind != fixed || other.kind != fixed) {
			r.fail("joints %q and %q both carry the link %q, and a parallel linkage cannot be driven", other.name, j.name, j.child)
		}
		carriers[j.child] = j
	}
}

func (r *reader) refuseObstacles(l leg) {
	for _, part := range l[2].links {
		r.raise(part.shapeFault)
	}
	for _, s := range l {
		j := s.joint
		r.raise(j.fault)
		switch {
		case j.kind != revolute:
			r.fail("joint %q is of the type %q, and a leg's joints must be revolute", j.name, j.kind)
		case j.obstacle != "" || j.undriven != "":
			r.fail("joint %q %s, and each joint of a leg must turn freely under a motor of its own", j.name, cmp.Or(j.obstacle, j.undriven))
		case j.axis.Norm() < 1e-9:
			r.fail("joint %q has an axis of no length", j.name)
		case j.lower >= j.upper && (j.lower != 0 || j.upper != 0):
			r.fail("joint %q cannot turn: its limits are %g and %g", j.name, j.lower, j.upper)
		}
		for _, part := range s.links {
			if part.tie != "" {
				r.fail("the link %q of joint %q is also held by %s, and a parallel linkage cannot be driven", part.name, j.name, part.tie)
			}
		}
	}
}
