package importer

import (
	"math"
	"slices"
)

// A foot is the ball that stands in for the end of a calf, in the model's frame.
type foot struct {
	center vec
	radius float64 // 0 where the model tells only the place
	kind   string  // of the shape that it comes from; empty if there is none
	link   string
}

// foot is what reaches farthest from the knee, among the calf's shapes and frames.
func (l leg) foot() (best foot) {
	knee := l[2].joint
	axis := unit(knee.axis)
	reach := func(f foot) float64 { return f.center.Sub(knee.position).Cross(axis).Norm() + f.radius }
	// What is nearer to the knee than this is the knee's own housing.
	shortest := 0.3 * knee.position.Sub(l[1].joint.position).Cross(axis).Norm()
	farthest := 0.0
	for _, part := range l[2].links {
		for _, s := range slices.Concat(part.shapes, []shape{{kind: "frame", pose: identity}}) {
			for _, f := range s.balls(part, axis) {
				if score := reach(f) * f.merit(); score > farthest && reach(f)-f.radius > shortest {
					best, farthest = f, score
				}
			}
		}
	}
	return best
}

// merit lets a sphere win over a shin, and any shape over a frame at the sole, that ends a little beyond it.
func (f foot) merit() float64 {
	switch {
	case f.radius == 0:
		return 1
	case f.kind == "sphere":
		return 1.2
	}
	return 1.03
}

// balls are the largest ones that fit into the ends of a shape, seen along the knee's axis.
func (s shape) balls(on *link, axis vec) []foot {
	at := on.pose.then(s.pose)
	var ends []vec
	radius := math.Inf(1)
	for i, half := range s.half {
		var along vec
		along[i] = 1
		if along = at.rotation.Rotate(along); math.Abs(along.Dot(axis)) < 0.8 {
			ends, radius = append(ends, along.Scale(half), along.Scale(-half)), min(radius, half)
		}
	}
	if radius <= 0 || s.kind == "cone" {
		return []foot{{at.position, 0, s.kind, on.name}}
	}
	balls := make([]foot, len(ends))
	for i, end := range ends {
		balls[i] = foot{at.position.Add(end).Sub(unit(end).Scale(radius)), radius, s.kind, on.name}
	}
	return balls
}

func unit(v vec) vec { return v.Scale(1 / v.Norm()) }
