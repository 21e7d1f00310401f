package quadruped

import (
	"fmt"
	"math"
	"slices"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

// box is a platform that the robot may jump onto and off.
type box struct {
	// top is the middle of its top, and half is half its length and width.
	top, half   spatial.Vec
	height, yaw float64
}

func readBoxes(numbers []float64) (boxes []box, err error) {
	const size, most = 7, 100
	if len(numbers)%size != 0 || len(numbers) > most*size {
		return nil, fmt.Errorf("jump.boxes has %d numbers, and needs %d for each of at most %d boxes", len(numbers), size, most)
	}
	for entry := range slices.Chunk(numbers, size) {
		if slices.Min(entry[3:6]) <= 0 {
			return nil, fmt.Errorf("jump.boxes has a length, width or height that is not positive, in %v", entry)
		}
		boxes = append(boxes, box{spatial.Vec(entry), spatial.Vec{entry[3] / 2, entry[4] / 2}, entry[5], entry[6]})
	}
	return boxes, nil
}

func (b *box) local(p spatial.Vec) spatial.Vec { return turn(level(p.Sub(b.top)), -b.yaw) }

func (b *box) covers(p spatial.Vec) bool {
	p = b.local(p)
	return math.Abs(p[0]) <= b.half[0] && math.Abs(p[1]) <= b.half[1]
}

// edge is a side of a box, as a robot comes to it.
type edge struct {
	box *box
	// distance is along the robot's way, and facing is the heading that is square to the side.
	distance, facing float64
	// crossing is where a jump would cross it: opposite the robot, but clear of the corners.
	crossing spatial.Vec
}

// meet returns the first side that a level ray crosses, into the box or out of it. Its distance is infinite if there is none.
func (b *box) meet(from, direction spatial.Vec, margin float64) edge {
	from, direction = b.local(from), turn(direction, -b.yaw)
	first := edge{box: b, distance: math.Inf(1)}
	for axis := range 2 {
		for _, side := range [...]float64{-b.half[axis], b.half[axis]} {
			way, along := (side-from[axis])/direction[axis], 1-axis
			if way > 0 && way < first.distance && math.Abs(from[along]+way*direction[along]) <= b.half[along] {
				var square, crossing spatial.Vec
				square[axis], crossing[axis], crossing[along] = direction[axis], side, within(from[along], max(b.half[along]-margin, 0))
				first = edge{b, way, b.yaw + math.Atan2(square[1], square[0]), b.top.Add(turn(crossing, b.yaw))}
			}
		}
	}
	return first
}

// surface returns a point beside an edge, at the height of the highest box there or else of the ground that the edge's box stands on.
func (r *robot) surface(e *edge, ahead, left float64) spatial.Vec {
	p := e.crossing.Add(turn(spatial.Vec{ahead, left}, e.facing)).Sub(spatial.Vec{2: e.box.height})
	for i := range r.boxes {
		if b := &r.boxes[i]; b.covers(p) {
			p[2] = max(p[2], b.top[2])
		}
	}
	return p
}

// levelAt says that all four feet would be at one height, were the robot to stand so far beyond an edge.
func (r *robot) levelAt(e *edge, ahead float64) bool {
	const unevenness = 0.1 // stance heights
	for leg := range legCount {
		foot := r.underThigh(leg).Scale(1.25)
		if math.Abs(r.surface(e, ahead+foot[0], foot[1])[2]-r.surface(e, ahead, 0)[2]) > unevenness*r.StanceHeight {
			return false
		}
	}
	return true
}
