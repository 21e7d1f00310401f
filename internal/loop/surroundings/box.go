package surroundings

import (
	"math"
	"math/bits"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

const (
	// width counts the lattice's points along x and along y, and cells the cells there.
	width, cells = 128, 2 * width
	// halfWidth is how many spacings the box is sure to reach from the robot, short of its rim.
	halfWidth = width/2 - 2
	// These bound the work of an update. The second also keeps a squared distance within 15 bits.
	mostLayers, longestRange = 63, 30
)

// box is the part of the lattice that is kept. Point i of an axis lies between its cells 2i and 2i+1.
type box struct {
	spacing float64
	layers  int
	// first is the box's first point, in spacings from the world's origin.
	first [3]float64
}

// newBox coarsens the lattice until it holds the robot's reach, but no further than the robot's size allows.
func newBox(sight robots.Sight) box {
	const finest, coarsestForSmall, leastHeight = 0.08, 0.1, 2.4 // m
	spacing := spatial.Clamp((sight.Reach+sight.Range)/halfWidth, finest, max(sight.Radius/2, coarsestForSmall))
	spacing = max(spacing, sight.Range/longestRange)
	above := math.Ceil(max(leastHeight, 2*sight.Range)/spacing - 1e-9)
	return box{spacing: spacing, layers: min(2*int(above)+3, mostLayers)}
}

// around returns the box with its middle at a place.
func (b box) around(place spatial.Vec) box {
	for axis, size := range [...]int{width, width, b.layers} {
		b.first[axis] = math.Round(place[axis]/b.spacing - float64(size-1)/2)
	}
	return b
}

// cell is the length of a cell's side.
func (b box) cell() float64 { return b.spacing / 2 }

// inCells returns a place of the world in cells from the box's corner.
func (b box) inCells(place spatial.Vec) spatial.Vec {
	return place.Scale(1 / b.cell()).Sub(spatial.Vec(b.first).Scale(2)).Add(spatial.Vec{1, 1, 1})
}

// plane has a bit for each cell of a level slice of the box, by y and then x.
type plane [cells][cells / 64]uint64

// mark sets a cell's bit, and reports whether it was clear.
func (p *plane) mark(x, y int) bool {
	word, bit := &p[uint8(y)][uint8(x)/64], uint64(1)<<(x&63)
	before := *word
	*word |= bit
	return before&bit == 0
}

func (p *plane) has(x, y int) bool { return p[uint8(y)][uint8(x)/64]>>(x&63)&1 != 0 }

// marked yields the x of each marked cell at a y.
func (p *plane) marked(y int) func(yield func(int) bool) {
	return func(yield func(int) bool) {
		for i, word := range &p[y] {
			for ; word != 0; word &= word - 1 {
				if !yield(64*i + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}
