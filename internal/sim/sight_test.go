package sim_test

import (
	"math"
	"testing"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/frames"
	"github.com/fmppi/fmppi/internal/loop/looptest"
	"github.com/fmppi/fmppi/internal/loop/surroundings"
	"github.com/fmppi/fmppi/internal/must"
	"github.com/fmppi/fmppi/internal/sim"
)

// watcher is a slider whose task notes the situation.
type watcher struct{ slider }

type watcherTask struct {
	looptest.PuckTask
	situation robots.Situation
}

func (t *watcherTask) Prepare(s *robots.Situation, _ *fmppi.Request) { t.situation = *s }

func (w *watcher) Model() (*robots.Model, error) {
	model, err := w.slider.Model()
	model.Sight = &robots.Sight{Radius: 0.3, Reach: 3, Range: 1}
	model.NewTask = func(robots.Task) robots.Task { return &watcherTask{} }
	return model, err
}

func init() {
	robots.Register("watcher", func() robots.Robot { return &watcher{} })
	sim.RegisterPlant("watcher", func() sim.PlantSettings { return &slider{} })
}

func TestARestartedPlannerHasTheGridAndNotTheClouds(t *testing.T) {
	w := must.Value(sim.NewWorld(sim.NewSetup("watcher", "solver.samples=64", "solver.knots=2"), 1))
	defer w.Close()
	must.Succeed(t, w.See(frames.FromRPY(spatial.Vec{0.5}, spatial.Vec{2: math.Pi / 2}), [][3]float32{{2, 0, 0}}))
	must.Succeed(t, w.SeeGrid(surroundings.Occupancy{Origin: frames.Transform{Position: spatial.Vec{-2}}, Resolution: 0.1, Width: 1, Height: 1, Cells: []int8{100}}))
	for _, hasCloud := range []bool{true, false} {
		w.Run(0.1)
		field := w.Planner.Orders.Task().(*watcherTask).situation.Distances
		toPoint, _ := field.At([3]float64{0.5, 2})
		toCell, _ := field.At([3]float64{-1.95, 0.05})
		if len(field.Values) == 0 || toCell > 0.08 || toPoint < 0.08 != hasCloud {
			t.Errorf("the point is %.2f m off, and the cell %.2f m", toPoint, toCell)
		}
		must.Succeed(t, w.RestartPlanner())
	}
	if newWorld(t, 1).See(frames.Identity(), nil) == nil {
		t.Error("a robot without sight took a cloud")
	}
}
