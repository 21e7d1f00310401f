package sim

import (
	"errors"
	"slices"

	"github.com/fmppi/fmppi/internal/loop/frames"
	"github.com/fmppi/fmppi/internal/loop/surroundings"
)

// sight does for the planner what its node does with clouds and grids, between two ticks.
type sight struct {
	// mapper is that of the present planner, from the first time that something is sensed.
	mapper *surroundings.Mapper
	cloud  surroundings.Cloud
	// grid is the last, which is latched for the next planner.
	grid *surroundings.Occupancy
}

var errNoSight = errors.New("this robot takes no clouds or grids")

// See gives the planner a cloud that is stamped now. The sensor's pose is in the world, and the points are in its frame.
// The next solve has the result. A planner that is killed or frozen misses it.
func (w *World) See(sensor frames.Transform, points [][3]float32) error {
	if w.Configs.Planner.Model.Sight == nil {
		return errNoSight
	}
	if !w.plannerRuns() {
		return nil
	}
	w.sight.cloud.Pack(points)
	defer w.mapper().Update()
	return w.mapper().TakePlacedCloud(&w.sight.cloud, sensor, w.Truth.Position)
}

// SeeGrid gives the planner an occupancy grid in the place of the last. An empty Frame is the world.
func (w *World) SeeGrid(grid surroundings.Occupancy) error {
	if w.Configs.Planner.Model.Sight == nil {
		return errNoSight
	}
	if w.Planner != nil {
		defer w.mapper().Update()
		if err := w.mapper().TakeGrid(&grid); err != nil {
			return err
		}
	}
	grid.Cells = slices.Clone(grid.Cells)
	w.sight.grid = &grid
	return nil
}

func (w *World) mapper() *surroundings.Mapper {
	if w.sight.mapper == nil {
		w.sight.mapper = w.Planner.NewMapper()
	}
	return w.sight.mapper
}

// restartSight serves a new planner.
func (w *World) restartSight() {
	if w.sight.mapper = nil; w.sight.grid != nil {
		_ = w.mapper().TakeGrid(w.sight.grid) // shown as a fault
	}
}

// followRobot rolls the field along.
func (w *World) followRobot() {
	if w.sight.mapper != nil {
		w.sight.mapper.Update()
	}
}
