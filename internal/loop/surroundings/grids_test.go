package surroundings

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/faults"
	"github.com/fmppi/fmppi/internal/loop/frames"
	"github.com/fmppi/fmppi/internal/must"
)

// strip is a grid of one row of cells of 0.1 m, whose first is centred on a place.
func strip(frame string, x, y float64, values ...int8) *Occupancy {
	origin := frames.Transform{Position: spatial.Vec{x - 0.05, y - 0.05}}
	return &Occupancy{Frame: frame, Origin: origin, Resolution: 0.1, Width: uint32(len(values)), Height: 1, Cells: values}
}

func (r *rig) show(grid *Occupancy) {
	r.Helper()
	must.Succeed(r, r.TakeGrid(grid))
	r.Update()
}

func TestAGridAgreesWithBruteForceAsTheRobotMoves(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	for _, sight := range []robots.Sight{flier, walker} {
		for _, resolution := range []float64{0.02, 0.05, 0.7} {
			origin := frames.FromRPY(spatial.Vec{-3, -12, 5}, spatial.Vec{2: 0.6})
			grid := Occupancy{Frame: "odom", Origin: origin, Resolution: resolution, Width: uint32(40 / resolution), Height: uint32(20 / resolution)}
			grid.Cells = make([]int8, grid.Width*grid.Height)
			var centres []spatial.Vec
			for range 200 {
				x, y := random.Uint32N(grid.Width), random.Uint32N(grid.Height)
				grid.Cells[y*grid.Width+x], centres = 100, append(centres, spatial.Vec{float64(x) + 0.5, float64(y) + 0.5}.Scale(resolution))
			}
			r := newRig(t, sight, spatial.Vec{})
			r.show(&grid)
			for _, robot := range []spatial.Vec{{0, 0, 1}, {12, 9, 30}, {25, 14, 1}} {
				r.moveTo(robot)
				spacing := r.box.spacing
				for range 500 {
					place := robot.Add(randomVec(random, spatial.Vec{3.5, 3.5, 2}))
					place[0], place[1] = spacing*math.Round(place[0]/spacing), spacing*math.Round(place[1]/spacing)
					want, inGrid := sight.Range, origin.Inverse().Point(place)
					for _, c := range centres {
						want = min(want, math.Hypot(max(math.Abs(inGrid[0]-c[0])-resolution/2, 0), max(math.Abs(inGrid[1]-c[1])-resolution/2, 0)))
					}
					if got := min(r.distance(place), sight.Range); math.Abs(got-want) > 0.6*spacing {
						t.Fatalf("with cells of %g m, %.3f m at %.2f, want %.3f", resolution, got, place, want)
					}
				}
			}
		}
	}
}

func TestWhichCellsAreObstacles(t *testing.T) {
	r := newRig(t, flier, spatial.Vec{})
	for _, c := range []struct {
		values []int8
		first  int
	}{
		{[]int8{-1, 0, 50, 64, 64, 65, 80}, 5},
		{[]int8{0, 0, 70, 99, 99, 100, 80}, 2},
		{[]int8{40, 70, 90, 99, 99, 100, 99, 99, 90}, 5}, // a costmap
	} {
		r.show(strip("odom", 2, 0, c.values...))
		if got, want := r.distance(spatial.Vec{1.3}), 0.65+0.1*float64(c.first); math.Abs(got-want) > 0.07 {
			t.Errorf("%v is %.2f m off, want %.2f", c.values, got, want)
		}
	}
}

func TestAGridReplacesTheLastAndCombinesWithClouds(t *testing.T) {
	r := newRig(t, flier, spatial.Vec{2: 1.5})
	r.show(strip("odom", 2, 2, 100))
	r.show(strip("odom", 3, 0, 100))
	r.film(4, wallAt(6))
	r.wantFree("the first grid", spatial.Vec{2, 2, 1.5}, 1)
	r.wantObstacle("the second, which the camera sees through", spatial.Vec{3, 0, 1.5})
	r.show(&Occupancy{})
	r.wantFree("after an empty grid", spatial.Vec{3, 0, 1.5}, 1)
	r.wantObstacle("the wall", spatial.Vec{6, 0, 1.5})
}

func TestAGridWaitsForItsFrameAndFollowsIt(t *testing.T) {
	r := newRig(t, flier, spatial.Vec{})
	r.show(strip("odom", -2, 0, 100))
	r.show(strip("map", 2, 0, 100))
	if r.pass(1); r.warning(faults.GridRefused) != "" {
		t.Error("TF has had no time")
	}
	if r.pass(2); !strings.Contains(r.warning(faults.GridRefused), `"map"`) {
		t.Error("the frame is not named")
	}
	r.wantObstacle("the last grid", spatial.Vec{-2})
	for _, y := range []float64{1, 3} {
		must.Succeed(t, r.tree.Add("map", "odom", frames.FromRPY(spatial.Vec{1: -y}, spatial.Vec{}), false))
		r.pass(0.1)
		r.wantObstacle("the map", spatial.Vec{2, y})
		r.wantFree("where it was", spatial.Vec{2, y - 2}, 1)
	}
	r.loop.Era++
	r.pass(0.1)
	r.wantObstacle("after a jump", spatial.Vec{2, 3})
}

func TestAGridInTheRobotsFrameStaysWhereItWasSeen(t *testing.T) {
	r := newRig(t, walker, spatial.Vec{1, 1, 0.3})
	r.show(strip("base_link", 2, 0, 100))
	r.moveTo(spatial.Vec{2, 1, 0.3})
	r.wantObstacle("the cell", spatial.Vec{3, 1})
}

func TestABadGridIsRefusedByNameAndChangesNothing(t *testing.T) {
	r := newRig(t, flier, spatial.Vec{})
	r.show(strip("odom", -2, 0, 100))
	for reason, change := range map[string]func(*Occupancy){
		"the most is":       func(o *Occupancy) { o.Width, o.Height = 1<<16, 1<<16 },
		"says 1 by 2":       func(o *Occupancy) { o.Height = 2 },
		"resolution is 0":   func(o *Occupancy) { o.Resolution = 0 },
		"resolution is NaN": func(o *Occupancy) { o.Resolution = math.NaN() },
		"not finite":        func(o *Occupancy) { o.Origin.Position[0] = math.Inf(1) },
		"level":             func(o *Occupancy) { o.Origin.Attitude = spatial.FromEuler(math.Pi/2, 0, 0) },
	} {
		grid := strip("odom", 2, 0, 100)
		change(grid)
		_ = r.TakeGrid(grid)
		if r.Update(); !strings.Contains(r.warning(faults.GridRefused), reason) {
			t.Errorf("want %q in %q", reason, r.warning(faults.GridRefused))
		}
		r.wantObstacle(reason, spatial.Vec{-2})
		r.wantFree(reason, spatial.Vec{2}, 1)
	}
}
