package quadrotor

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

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
	// crossingLimit is the time allowed, and crossed the distance from the goal that ends a crossing.
	crossingLimit, crossed = 30.0, 0.2
)

func crossField(setup sim.Setup, seed uint64) (*sim.Outcome, error) {
	return cross(setup, seed, fieldLength, func(robotRadius float64) []robots.Obstacle { return field(seed, robotRadius) })
}

func roundWall(setup sim.Setup, seed uint64) (*sim.Outcome, error) {
	return cross(setup, seed, 4, func(float64) []robots.Obstacle {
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

// cross flies to a goal straight ahead, past obstacles laid out for a robot of a given radius.
func cross(setup sim.Setup, seed uint64, distance float64, layOut func(robotRadius float64) []robots.Obstacle) (*sim.Outcome, error) {
	w, err := sim.NewWorld(setup, seed)
	if err != nil {
		return nil, err
	}
	defer w.Close()
	radius := Of(w).radius()
	obstacles, goal := layOut(radius), robots.Pose{Position: [3]float64{distance, 0, w.Truth.Position[2]}}
	if err := w.Order(robots.Order{Kind: robots.Avoid, Obstacles: obstacles}); err != nil {
		return nil, err
	}
	const handover = 1.0 // s in which the robot is caught and comes to a hover
	w.Run(handover)
	if err := w.GoTo(goal.Position, 0); err != nil {
		return nil, err
	}
	miss := func() float64 { return spatial.Vec(w.Truth.Position).Sub(goal.Position).Norm() }
	w.RunUntil(crossingLimit, func() bool { return miss() < crossed || Of(w).ImpactSpeed > 0 })
	arrived, duration := miss() < crossed, w.Time-handover
	if !arrived {
		duration = math.NaN()
	}
	w.Run(1.5)

	clearance := slices.Min(w.Trace.Column(func(s *sim.Sample) float64 { return gap(obstacles, [2]float64(s.Truth.Position[:])) })) - radius
	step, _ := w.Trace.Since(handover).CommandStep()
	contact := clearance <= 0 || Of(w).ImpactSpeed > 0
	return &sim.Outcome{
		Success: arrived && !contact && miss() < crossed,
		Metrics: map[string]any{
			"contact": contact, "clearance": clearance, "crossing_time": duration, "final_error": miss(), "obstacles": len(obstacles),
			"max_speed":    w.Trace.Max((*sim.Sample).Speed),
			"max_tilt":     w.Trace.Max((*sim.Sample).Tilt),
			"command_step": step, "gains_replaced": float64(w.GainsReplaced) / float64(w.Solves),
		},
		Trace: w.Trace,
		Figures: []chart.Figure{
			{Name: "path", Panels: []chart.Panel{pathPanel(w.Trace, obstacles, radius)}}, flightFigure(w.Trace, goal),
		},
	}, nil
}

func pathPanel(trace *sim.Trace, obstacles []robots.Obstacle, robotRadius float64) chart.Panel {
	panel := chart.Panel{
		Title:  fmt.Sprintf("From above, obstacles widened by the robot's %.2f m", robotRadius),
		XLabel: "x, m", YLabel: "y, m", Map: true,
		Series: []chart.Series{{
			X: trace.Column(func(s *sim.Sample) float64 { return s.Truth.Position[0] }),
			Y: trace.Column(func(s *sim.Sample) float64 { return s.Truth.Position[1] }),
		}},
	}
	for _, o := range obstacles {
		panel.Shapes = append(panel.Shapes, chart.Shape{From: o.From, To: o.To, Radius: o.Radius + robotRadius})
	}
	return panel
}
