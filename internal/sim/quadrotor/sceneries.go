package quadrotor

import (
	"math"
	"math/rand/v2"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/depth"
)

// scenery is a scene to cross along x, of which the robot is told nothing.
type scenery struct {
	name, title string
	// length is the distance to the goal, and speed the limit on the way.
	length, speed float64
	// layOut takes the height of the start and the goal.
	layOut func(random *rand.Rand, height float64) []depth.Solid
}

var sceneries = []scenery{
	{"forest", "a forest 30 m deep", 36, 4, forest},
	{"window", "a wall with a window beside and above the straight line", 10, 2, window},
	{"low-wall", "an endless wall that rises above the straight line", 10, 2, lowWall},
}

// forest has trunks at places drawn independently, so some gaps are too narrow and some trunks form pockets.
func forest(random *rand.Rand, height float64) (solids []depth.Solid) {
	const nearSide, farSide, width, density, lean = 3, 33, 30, 0.1, 0.15
	for range int(density * (farSide - nearSide) * width) {
		axis := spatial.Vec{sim.Uniform(random, -lean, lean), sim.Uniform(random, -lean, lean), 1}
		solids = append(solids, depth.Trunk{
			Foot: spatial.Vec{sim.Uniform(random, nearSide, farSide), sim.Uniform(random, -width/2, width/2), height},
			Axis: axis.Scale(1 / axis.Norm()), Radius: sim.Uniform(random, 0.1, 0.3),
		})
	}
	return solids
}

// A wall stands halfway to the goal.
const wallFront, wallBack, endless = 5.0, 5.2, 100.0

func wallPart(right, left, bottom, top float64) depth.Solid {
	return depth.Box{Low: spatial.Vec{wallFront, right, bottom}, High: spatial.Vec{wallBack, left, top}}
}

// window is 1.5 m square, and so far to one side that the straight line meets the wall.
func window(random *rand.Rand, height float64) []depth.Solid {
	const half = 0.75
	y, z := math.Copysign(sim.Uniform(random, 0.8, 1.5), random.Float64()-0.5), height+sim.Uniform(random, 0, 0.8)
	return []depth.Solid{
		wallPart(-endless, y-half, -endless, endless), wallPart(y+half, endless, -endless, endless),
		wallPart(y-half, y+half, -endless, z-half), wallPart(y-half, y+half, z+half, endless),
	}
}

func lowWall(random *rand.Rand, height float64) []depth.Solid {
	return []depth.Solid{wallPart(-endless, endless, -endless, height+sim.Uniform(random, 0.2, 0.7))}
}
