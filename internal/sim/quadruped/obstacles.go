package quadruped

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/chart"
)

// course is a walk past obstacles to a goal on the x axis.
type course struct {
	name, summary string
	length        float64
	// layOut returns the numbers of sim.obstacles.cylinders and sim.obstacles.walls, for a robot of some width.
	layOut func(random *rand.Rand, width float64) (cylinders, walls []float64)
}

var courses = []course{
	{"obstacles", "cross a random field of 16 cylinders", 8, field},
	{"wall", "go round a wall 3 to 5 m wide", 5, wall},
	{"doorway", "pass a doorway 0.5 m wider than the robot", 5, doorway},
}

func init() {
	for _, c := range courses {
		sim.RegisterScenario(sim.Scenario{
			Name: "quadruped-" + c.name, Summary: "With a depth camera alone, " + c.summary, Robot: "quadruped",
			Run: func(setup sim.Setup, seed uint64) (*sim.Outcome, error) { return c.walk(setup, seed, true) },
		})
	}
}

// spare is how much wider than the robot the narrowest gap of a course is, m.
const spare = 0.5

// field has its first two cylinders on the straight line.
func field(random *rand.Rand, width float64) (cylinders, _ []float64) {
	for try := 0; len(cylinders) < 3*16; try++ {
		side := 3 * (1 + float64(try/1000)/10) // a large robot needs a wider field
		x, y, radius := sim.Uniform(random, 1.5, 6.5), sim.Uniform(random, -side, side), sim.Uniform(random, 0.05, 0.3)
		if len(cylinders) < 3*2 && try < 1000 {
			y = sim.Uniform(random, -radius, radius)
		}
		fits := true
		for i := 0; i < len(cylinders); i += 3 {
			fits = fits && math.Hypot(x-cylinders[i], y-cylinders[i+1])-radius-cylinders[i+2] > width+spare
		}
		if fits {
			cylinders = append(cylinders, x, y, radius)
		}
	}
	return cylinders, nil
}

// halfThickness is that of a wall, m.
const halfThickness = 0.05

// across returns the numbers of a wall between two distances along a line that crosses the x axis at a slant.
func across(slant, from, to float64) []float64 {
	const crossing = 2.5
	sin, cos := math.Sincos(slant)
	return []float64{crossing + from*sin, from * cos, crossing + to*sin, to * cos, halfThickness}
}

func wall(random *rand.Rand, _ float64) (_, walls []float64) {
	return nil, across(sim.Uniform(random, -0.3, 0.3), -sim.Uniform(random, 1.5, 2.5), sim.Uniform(random, 1.5, 2.5))
}

// doorway is up to 1.5 m to one side, in a wall that is too long to go round.
func doorway(random *rand.Rand, width float64) (_, walls []float64) {
	slant, middle, half := sim.Uniform(random, -0.3, 0.3), sim.Uniform(random, -1.5, 1.5), (width+spare)/2+halfThickness
	return nil, append(across(slant, -11, middle-half), across(slant, middle+half, 11)...)
}

// width is that of the standing robot, over its feet.
func (s *Settings) width() float64 { return 2 * (s.HipPosition[1] + s.ThighOffset + s.FootRadius) }

func list(values []float64) string { return strings.ReplaceAll(fmt.Sprint(values), " ", ", ") }

// walk runs the course. The robot either sees the obstacles or is told of them.
func (c course) walk(setup sim.Setup, seed uint64, sensed bool) (*sim.Outcome, error) {
	const longest, tolerance = 40.0, 0.1 // s, m
	configs, err := setup.Load()
	if err != nil {
		return nil, err
	}
	settings, _ := configs.Sim.Plant.(*Settings)
	cylinders, walls := c.layOut(rand.New(rand.NewPCG(seed+uint64(configs.Sim.Seed), 6)), settings.width())
	o, err := NewOperator(setup.WithDefaults("sim.obstacles.cylinders="+list(cylinders), "sim.obstacles.walls="+list(walls)), seed)
	if err != nil {
		return nil, err
	}
	defer o.Close()
	clearance := o.amongObstacles(seed, sensed)
	o.Wait(0.5)
	began := o.Time
	o.keepError(o.GoTo([3]float64{c.length}, 0))
	miss := func() float64 { return math.Hypot(o.Truth.Position[0]-c.length, o.Truth.Position[1]) }
	o.RunUntil(longest, func() bool { o.Fell = o.down(); return o.Fell || miss() < tolerance })
	arrived, duration := miss() < tolerance, o.Time-began
	o.Wait(1.5)
	contact := Of(o.World).Bumped()
	return &sim.Outcome{
		Success: arrived && !contact && !o.Fell, Trace: o.Trace,
		Metrics: o.WithGainShares(map[string]any{
			"arrived": arrived, "contact": contact, "fell": o.Fell, "clearance": *clearance, "duration": duration, "final_error": miss(),
		}),
		Figures: []chart.Figure{{Name: "path", Panels: []chart.Panel{o.pathPanel()}}},
	}, o.err
}

// amongObstacles lets the planner know of the plant's obstacles from now on, by a camera or by a list.
// It returns where it keeps the least gap between them and the robot, m.
func (o *Operator) amongObstacles(seed uint64, sensed bool) *float64 {
	const period = 0.01 // s
	plant, clearance, next := Of(o.World), 1.0, o.Time
	look := func() {}
	if sensed {
		look = newCamera(o, seed).look
	} else {
		o.keepError(o.Order(robots.Order{Kind: robots.Avoid, Obstacles: plant.Obstacles()}))
	}
	o.OnStep = func() {
		if look(); o.Time >= next {
			clearance, next = plant.Clearance(clearance), next+period
		}
	}
	return &clearance
}

// pathPanel shows the trunk's path from above, and the box round its hips each half second.
func (o *Operator) pathPanel() chart.Panel {
	const around = 3.5 // m; more of a long wall would dwarf the path
	panel := chart.Panel{Title: "From above, with the hips each half second", XLabel: "x, m", YLabel: "y, m", Map: true}
	for _, obstacle := range Of(o.World).Obstacles() {
		from, to := obstacle.From, obstacle.To
		for _, ends := range [][2]*[2]float64{{&from, &to}, {&to, &from}} {
			if end, other := ends[0], ends[1]; math.Abs(end[1]) > around && math.Abs(other[1]) < around {
				share := (math.Copysign(around, end[1]) - other[1]) / (end[1] - other[1])
				*end = [2]float64{other[0] + share*(end[0]-other[0]), other[1] + share*(end[1]-other[1])}
			}
		}
		panel.Shapes = append(panel.Shapes, chart.Shape{From: from, To: to, Radius: obstacle.Radius})
	}
	hips, path, next := chart.Series{Color: chart.Sky}, chart.Series{Color: chart.Blue}, 0.0
	for i := range o.Trace.Samples {
		s := &o.Trace.Samples[i]
		if path.X, path.Y = append(path.X, s.Truth.Position[0]), append(path.Y, s.Truth.Position[1]); s.Time < next {
			continue
		}
		for _, leg := range []int{0, 1, 3, 2, 0} {
			corner := spatial.Quat(s.Truth.Attitude).Rotate(o.settings().Thigh(leg)).Add(s.Truth.Position)
			hips.X, hips.Y = append(hips.X, corner[0]), append(hips.Y, corner[1])
		}
		hips.X, hips.Y, next = append(hips.X, math.NaN()), append(hips.Y, math.NaN()), next+0.5
	}
	panel.Series = []chart.Series{hips, path}
	return panel
}
