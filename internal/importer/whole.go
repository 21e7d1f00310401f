package importer

import (
	"cmp"
	"slices"
)

// world is what a joint names as its parent to hold a link in place.
const world = "world"

// moves holds for a joint that is neither fixed nor locked. Two limits of zero are how old models fix a link.
func (j *joint) moves() bool {
	return j.kind != fixed && j.kind != floating && (j.kind != revolute || j.lower != 0 || j.upper != 0)
}

// spins holds for a revolute joint that can go round and round.
func (j *joint) spins() bool {
	lower, upper := j.stops()
	return j.kind == revolute && upper-lower > 100*turn
}

// hinge gives the nearest joint that lets a link move against the body, or nil.
func (m *model) hinge(l *link) *joint {
	if l == nil {
		return nil
	}
	name := l.name
	for range m.joints {
		i := slices.IndexFunc(m.joints, func(j *joint) bool { return j.child == name })
		if i < 0 {
			break
		}
		if m.joints[i].moves() {
			return m.joints[i]
		}
		name = m.joints[i].parent
	}
	return nil
}

// checkWhole refuses a model whose links do not all fall and turn as one robot.
func (r *reader) checkWhole(m *model) {
	neighbours := map[string][]string{}
	for _, j := range m.joints {
		if j.kind != floating && j.parent != world {
			neighbours[j.parent], neighbours[j.child] = append(neighbours[j.parent], j.child), append(neighbours[j.child], j.parent)
		}
	}
	trunk := slices.MaxFunc(m.links, func(a, b *link) int { return cmp.Compare(len(neighbours[a.name]), len(neighbours[b.name])) })
	joined := map[string]bool{trunk.name: true}
	for queue := []string{trunk.name}; len(queue) > 0; queue = queue[1:] {
		for _, name := range neighbours[queue[0]] {
			if !joined[name] {
				joined[name], queue = true, append(queue, name)
			}
		}
	}
	mass, weightless := combine(m.links).Mass, 0.0
	for _, l := range m.links {
		if !joined[l.name] && l.body.Mass > 1e-6*mass {
			r.fail("no joint holds the link %q to %q, or only a floating one, so its %.4g kg are not the robot's: join it or take it out", l.name, trunk.name, l.body.Mass)
		}
		if l.weightless == "" {
			continue
		}
		// Models often spare a sensor's token mass from gravity.
		if weightless += l.body.Mass; weightless > 1e-3*mass {
			r.unsupported("link "+l.name, l.weightless+", which takes its weight away,")
		}
	}
}

// followFloatingBase moves the model's frame to the link that a URDF's floating joint carries, which odometry follows.
func (m *model) followFloatingBase() {
	trunk := m.trunk()
	for _, j := range m.joints {
		base := m.link(j.child)
		if j.kind != floating || !slices.Contains(trunk.links, base) || m.carried(j.parent) {
			continue
		}
		back := base.pose.inverse()
		for _, l := range m.links {
			l.pose = back.then(l.pose)
		}
		for _, moved := range m.joints {
			moved.position, moved.axis = back.apply(moved.position), back.rotation.Rotate(moved.axis)
		}
		return
	}
}

func (m *model) carried(link string) bool {
	return slices.ContainsFunc(m.joints, func(j *joint) bool { return j.child == link })
}
