package surroundings

import (
	"errors"
	"fmt"
	"math"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/bounds"
	"github.com/fmppi/fmppi/internal/loop/frames"
)

const (
	// occupied is the least value of a map's cell that is an obstacle. Unknown cells, which are -1, are free.
	occupied = 65
	// A costmap of Nav2's has lethal for an obstacle, and inscribed wherever its robot would touch one.
	inscribed, lethal = 99, 100
	// MostCells is the size of the largest grid.
	MostCells = 1 << 26
)

// Occupancy is a nav_msgs/OccupancyGrid.
type Occupancy struct {
	Stamp float64
	Frame string
	// Origin is the pose in Frame of the first cell's outer corner. A quaternion of zero is no turn.
	Origin        frames.Transform
	Resolution    float64
	Width, Height uint32
	// Cells has the cell (x, y) at x + Width·y.
	Cells []int8
}

func (o *Occupancy) check() error {
	const finest, coarsest = 1e-3, 1e3 // m
	switch count := uint64(o.Width) * uint64(o.Height); {
	case count > MostCells:
		return fmt.Errorf("it has %d cells, and the most is %d: crop it, or make it coarser", count, MostCells)
	case count != uint64(len(o.Cells)):
		return fmt.Errorf("its data has %d cells, and its info says %d by %d", len(o.Cells), o.Width, o.Height)
	case count == 0:
		return nil
	case !(o.Resolution >= finest && o.Resolution <= coarsest):
		return fmt.Errorf("its resolution is %g, and must be from %g to %g m", o.Resolution, finest, coarsest)
	case !bounds.Within(bounds.Farthest, o.Origin.Position[:]...) || !bounds.Within(bounds.Largest, o.Origin.Attitude[:]...):
		return errors.New("a value of its origin is not finite, or is far too large")
	}
	return nil
}

// threshold is the least value of an obstacle. A costmap is known by the inscribed cells round its lethal ones.
// Its margin is left out, since the robot keeps its own.
func (o *Occupancy) threshold() int8 {
	var padded, bare int
	for i := 1; i < len(o.Cells); i++ {
		if low := min(o.Cells[i-1], o.Cells[i]); max(o.Cells[i-1], o.Cells[i]) != lethal || i%int(o.Width) == 0 {
			continue
		} else if low == inscribed {
			padded++
		} else if low >= 0 && low < inscribed {
			bare++
		}
	}
	if padded > 10*bare {
		return lethal
	}
	return occupied
}

// corner is Origin with a unit quaternion.
func (o *Occupancy) corner() frames.Transform {
	if bounds.Within(bounds.ShortestQuaternion, o.Origin.Attitude[:]...) {
		return frames.Transform{Position: o.Origin.Position, Attitude: spatial.Identity()}
	}
	return frames.Transform{Position: o.Origin.Position, Attitude: o.Origin.Attitude.Normalize()}
}

// mark marks the cells of a box that the grid's obstacles cover, given the pose of its corner in the world.
func (o *Occupancy) mark(obstacles *plane, b box, corner frames.Transform, threshold int8) {
	if len(o.Cells) == 0 {
		return
	}
	// The grid's axes and corner, in the box's cells, as seen from above.
	at := b.inCells(corner.Position)
	axes := newAffine(corner, o.Resolution/b.cell())
	u, v, columns, rows := axes.x, axes.y, float64(o.Width), float64(o.Height)
	area := u[0]*v[1] - u[1]*v[0]
	inGrid := func(x, y float64) (column, row float64) {
		x, y = x-at[0], y-at[1]
		return (x*v[1] - y*v[0]) / area, (y*u[0] - x*u[1]) / area
	}

	// Looking each of the box's cells up fills in a coarse grid.
	for y := range cells {
		for x := range cells {
			column, row := inGrid(float64(x)+0.5, float64(y)+0.5)
			if column >= 0 && column < columns && row >= 0 && row < rows && o.Cells[int(row)*int(o.Width)+int(column)] >= threshold {
				obstacles.mark(x, y)
			}
		}
	}

	// Placing each of the grid's cells keeps the thin walls of a fine one.
	midColumn, midRow := inGrid(cells/2, cells/2)
	reach := 0.75 * cells / math.Sqrt(math.Abs(area))
	first, last := int(spatial.Clamp(midColumn-reach, 0, columns)), int(spatial.Clamp(midColumn+reach+1, 0, columns))
	for row := int(spatial.Clamp(midRow-reach, 0, rows)); row < int(spatial.Clamp(midRow+reach+1, 0, rows)); row++ {
		for i, value := range o.Cells[row*int(o.Width):][first:last] {
			if value < threshold {
				continue
			}
			along, across := float64(first+i)+0.5, float64(row)+0.5
			if x, y := at[0]+along*u[0]+across*v[0], at[1]+along*u[1]+across*v[1]; x >= 0 && x < cells && y >= 0 && y < cells {
				obstacles.mark(int(x), int(y))
			}
		}
	}
}
