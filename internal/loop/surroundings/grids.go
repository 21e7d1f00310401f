package surroundings

import (
	"fmt"
	"math"

	"github.com/fmppi/fmppi/internal/loop/faults"
	"github.com/fmppi/fmppi/internal/loop/frames"
)

// grids holds the occupancy grid in force, and a newer one that waits for its frame: a latched map comes before
// odometry and TF do, and never again.
type grids struct {
	current, next Occupancy
	// threshold is the current one's.
	threshold int8
	// kept and waiting say that there are such grids. The second has waited since a time of Robot.Elapsed.
	kept, waiting bool
	since         float64
	// corner is the pose of the current one's in the odometry's frame, if placed says so. One that was sent in
	// the robot's frame is carried, and stays where it was first put.
	corner          frames.Transform
	placed, carried bool
}

// unplace forgets what depends on the odometry so far.
func (g *grids) unplace() { g.placed, g.kept = false, g.kept && !g.carried }

// TakeGrid takes a grid in the place of the last, or says why not. It keeps a copy.
func (m *Mapper) TakeGrid(grid *Occupancy) error {
	if err := grid.check(); err != nil {
		return m.refuse(faults.GridRefused, err)
	}
	m.listen()
	g := &m.grids
	cells := append(g.next.Cells[:0], grid.Cells...)
	g.next, g.next.Cells = *grid, cells
	if !g.waiting {
		g.waiting, g.since = true, m.robot.Elapsed
	}
	return nil
}

// placeGrid takes up the grid that waits, and has the current one follow its frame. It needs a measurement.
func (m *Mapper) placeGrid() {
	g := &m.grids
	if g.waiting {
		m.admitGrid()
	}
	if !g.kept || g.carried {
		return
	}
	frame, found := m.inWorld(g.current.Frame, m.robot.trail.back(0).time)
	if corner := frame.Mul(g.current.corner()); found && (!g.placed || m.displaces(g.corner, corner)) {
		g.corner, g.placed, m.sensed, m.stale = corner, true, true, true
	}
}

func (m *Mapper) admitGrid() {
	const patience, leastUpright = 2.0, 0.7 // s, and the cosine of a tilt
	g := &m.grids
	if len(g.next.Cells) == 0 {
		g.waiting, g.kept, g.placed, m.stale = false, false, false, true
		return
	}
	place, err := m.locate(g.next.Frame, g.next.Stamp)
	if err != nil {
		if m.robot.Elapsed-g.since > patience {
			m.exchange.note(faults.GridRefused, note{lasts: true, cause: err.Error()})
		}
		return
	}
	g.waiting = false
	corner := place.frame.Mul(g.next.corner())
	if math.Abs(newAffine(corner, 1).z[2]) < leastUpright {
		_ = m.refuse(faults.GridRefused, fmt.Errorf("it does not lie level, by its origin and its frame, %.80q", g.next.Frame)) // shown as a fault
	} else if !place.early {
		g.current, g.next, g.threshold = g.next, g.current, g.next.threshold()
		g.corner, g.kept, g.placed, g.carried, m.sensed, m.stale = corner, true, true, place.carried, true, true
	}
}

// displaces reports whether a change of a grid's pose moves the part of it that is in the box by much of a cell.
func (m *Mapper) displaces(before, after frames.Transform) bool {
	change, robot := after.Mul(before.Inverse()), m.robot.trail.back(0).Position
	return change.Point(robot).Sub(robot).Norm()+change.Attitude.RotationVector().Norm()*width*m.box.cell() > m.box.cell()/4
}
