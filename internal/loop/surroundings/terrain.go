package surroundings

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/robots"
)

const (
	// steepest is the slope that still counts as ground.
	steepest = 0.5
	// groundWithin is how far round a point its ground is looked for, m.
	groundWithin = 0.5
)

// terrain tells what is in a walker's way from what it walks on or under.
type terrain struct{ columns, spread [width * width]ground }

// ground describes a column of the lattice by one of the lowest points round it, in cells. Level is that point's height,
// and highest is what the steepest slope from there would reach. The point is the one that makes this least.
type ground struct{ level, highest float32 }

// mark marks the points that are obstacles.
func (t *terrain) mark(obstacles *plane, m *memory, sight robots.Sight) {
	for i := range t.columns {
		t.columns[i] = ground{math.MaxFloat32, math.MaxFloat32}
	}
	for i := range m.points {
		if at := &m.points[i].at; at[2] < t.under(at).level {
			*t.under(at) = ground{at[2], at[2]}
		}
	}
	within := int(math.Ceil(groundWithin / m.box.spacing))
	spreadGround(&t.spread, &t.columns, within)
	spreadGround(&t.columns, &t.spread, within)
	step, height := float32(sight.Step/m.box.cell()), float32(sight.Height/m.box.cell())
	// A stairwell or a reflection lies far below the floor, and must not make what stands beside it seem overhead.
	body := float32(m.box.layers) // the box's middle
	for i := range m.points {
		at := &m.points[i].at
		if g := t.under(at); at[2] > g.highest+step && at[2] <= max(g.level+height, body) {
			obstacles.mark(int(at[0]), int(at[1]))
		}
	}
}

func (t *terrain) under(at *vec) *ground { return &t.columns[int(at[1])/2*width+int(at[0])/2] }

// spreadGround lets each column take the ground of those within some spacings along one axis, and swaps the axes.
func spreadGround(to, from *[width * width]ground, within int) {
	const rise = 2 * steepest // in cells for each spacing
	for line := range width {
		columns := from[line*width:][:width]
		for i, best := range columns {
			for j := max(i-within, 0); j <= min(i+within, width-1); j++ {
				if highest := columns[j].highest + rise*abs(float32(j-i)); highest < best.highest {
					best = ground{columns[j].level, highest}
				}
			}
			to[i*width+line] = best
		}
	}
}
