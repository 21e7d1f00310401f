package importer

import (
	"slices"

	"github.com/fmppi/fmppi/fmppi/robots/quadruped/legs"
)

// A segment is links that move as one, with the revolute joint that carries them.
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
	visited := map[*link]bool{nil: true}
	var grow func(s *segment, l *link)
	grow = func(s *segment, l *link) {
		if visited[l] {
			return
		}
		visited[l], s.links = true, append(s.links, l)
		for _, j := range children[l.name] {
			into := s
			if j.revolute {
				into = &segment{joint: j}
				s.next = append(s.next, into)
			}
			grow(into, m.link(j.child))
		}
	}
	trunk := new(segment)
	for _, l := range m.links {
		if !carried[l.name] {
			grow(trunk, l)
		}
	}
	return trunk
}

// legs are the chains of exactly three revolute joints on the trunk. Names play no part.
func (m *model) legs() []leg {
	var found []leg
	for _, hip := range m.trunk().next {
		if len(hip.next) == 1 && len(hip.next[0].next) == 1 && len(hip.next[0].next[0].next) == 0 {
			found = append(found, leg{hip, hip.next[0], hip.next[0].next[0]})
		}
	}
	return found
}

// inCornerOrder gives the legs in the order of legs.Names, if there is one at each corner.
func inCornerOrder(found []leg) (sorted [4]leg, ok bool) {
	for i := range sorted {
		front, left := legs.Mirror(i)
		at := slices.IndexFunc(found, func(l leg) bool {
			hip := l[0].joint.position
			return hip[0]*front > 0 && hip[1]*left > 0
		})
		if at < 0 {
			return sorted, false
		}
		sorted[i] = found[at]
	}
	return sorted, len(found) == len(sorted)
}

// foot is the calf's collision sphere that is farthest from the knee, in the model's frame.
func (l leg) foot() (foot sphere, found bool) {
	knee, farthest := l[2].joint.position, 0.0
	for _, part := range l[2].links {
		for _, s := range part.spheres {
			center := part.pose.apply(s.center)
			if distance := center.Sub(knee).Norm(); distance > farthest {
				foot, farthest = sphere{center, s.radius}, distance
			}
		}
	}
	return foot, farthest > 0
}
