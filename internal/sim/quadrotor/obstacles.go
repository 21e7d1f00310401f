package quadrotor

import (
	"math"
	"math/rand/v2"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/chart"
)

var startInAir = []string{"sim.start.position=[0, 0, 2]"}

func init() {
	sim.RegisterScenario(sim.Scenario{
		Name: "quadrotor-obstacles", Robot: "quadrotor", Defaults: startInAir,
		Summary: "Cross a random field of twelve cylinders that blocks the straight line",
		Run:     crossField,
	})
	sim.RegisterScenario(sim.Scenario{
		Name: "quadrotor-wall", Robot: "quadrotor", Defaults: append([]string{"cost.barrier=0", "obstacles.patience=0"}, startInAir...),
		Summary: "Find the way round a wall 2 m wide that only an indicator cost sees",
		Run:     roundWall,
	})
}

const (
	fieldLength, fieldWidth = 6.0, 7.0
	cylinders               = 12
)

func crossField(setup sim.Setup, seed uint64) (*sim.Outcome, error) {
	return crossListed(setup, seed, fieldLength, func(robotRadius float64) []robots.Obstacle { return field(seed, robotRadius) })
}

func roundWall(setup sim.Setup, seed uint64) (*sim.Outcome, error) {
	return crossListed(setup, seed, 4, func(float64) []robots.Obstacle {
		return []robots.Obstacle{{From: [2]float64{2, -0.95}, To: [2]float64{2, 0.95}, Radius: 0.05}}
	})
}

// field scatters cylinders between the start and the goal. The first two stand on the straight line, and
// none is so near another that the robot could not pass with 0.5 m to spare:
// the recommended margins close a narrower gap.
func field(seed uint64, robotRadius float64) (obstacles []robots.Obstacle) {
	random := rand.New(rand.NewPCG(seed, 3))
	for try := 0; len(obstacles) < cylinders; try++ {
		width := fieldWidth * (1 + float64(try/1000)/10) // a large robot needs a wider field
		centre, radius := [2]float64{sim.Uniform(random, 1.2, fieldLength-1.2), sim.Uniform(random, -width/2, width/2)}, sim.Uniform(random, 0.1, 0.25)
		if len(obstacles) < 2 && try < 1000 {
			centre[1] = sim.Uniform(random, -radius, radius)
		}
		if gap(obstacles, centre) > radius+2*robotRadius+0.5 {
			obstacles = append(obstacles, robots.Obstacle{From: centre, To: centre, Radius: radius})
		}
	}
	return obstacles
}

// gap returns the distance from a point to the nearest obstacle's surface.
func gap(obstacles []robots.Obstacle, point [2]float64) float64 {
	nearest := math.Inf(1)
	for _, o := range obstacles {
		nearest = min(nearest, spatial.FromSegment(point, o.From, o.To).Norm()-o.Radius)
	}
	return nearest
}

// radius is that of a disc which covers the propellers, taken to be half an arm long.
func (p *Plant) radius() (radius float64) {
	for _, r := range p.rotors {
		radius = max(radius, 1.5*math.Hypot(r.arm[0], r.arm[1]))
	}
	return radius
}

// crossListed tells the robot of obstacles that are laid out for its radius.
func crossListed(setup sim.Setup, seed uint64, distance float64, layOut func(robotRadius float64) []robots.Obstacle) (*sim.Outcome, error) {
	w, err := sim.NewWorld(setup, seed)
	if err != nil {
		return nil, err
	}
	defer w.Close()
	obstacles := layOut(Of(w).radius())
	if err := w.Order(robots.Order{Kind: robots.Avoid, Obstacles: obstacles}); err != nil {
		return nil, err
	}
	var shapes []chart.Shape
	for _, o := range obstacles {
		shapes = append(shapes, chart.Shape(o))
	}
	outcome, err := cross(w, distance,
		func(place spatial.Vec) float64 { return gap(obstacles, [2]float64(place[:])) },
		func() chart.Panel { return pathPanel(w, 1, shapes) })
	if err == nil {
		outcome.Metrics["obstacles"] = len(obstacles)
	}
	return outcome, err
}
