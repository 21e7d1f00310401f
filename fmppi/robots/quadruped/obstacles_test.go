package quadruped

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// glider is a robot that moves just as its task's twist says.
type glider struct {
	*bench
	task      *task
	pose      robots.Pose
	obstacles []robots.Obstacle
	walked    float64
}

const glideStep = 0.02

func newGlider(t testing.TB, obstacles ...robots.Obstacle) *glider {
	g := &glider{bench: newBench(t)}
	g.task = g.bench.task.(*task)
	g.list(t, obstacles...)
	return g
}

func (g *glider) obey(t testing.TB, order robots.Order) {
	if err := g.task.Obey(&g.situation, &order); err != nil {
		t.Fatal(err)
	}
}

func (g *glider) list(t testing.TB, obstacles ...robots.Obstacle) {
	g.obstacles = obstacles
	g.obey(t, robots.Order{Kind: robots.Avoid, Obstacles: obstacles})
}

func (g *glider) step() (target twist) {
	s, limits := &g.situation, g.task.limits()
	s.Time, g.task.hindered = s.Time+glideStep, false
	target = g.task.avoid(s, g.pose, g.task.steer(s.Time, g.pose))
	g.task.twist = g.task.twist.approach(target, glideStep, &limits)
	g.pose = glide(g.pose, g.task.twist)
	g.walked += g.task.twist.velocity.Norm() * glideStep
	return target
}

func glide(pose robots.Pose, motion twist) robots.Pose {
	return robots.Pose{Position: turn(motion.velocity, pose.Yaw).Scale(glideStep).Add(pose.Position), Yaw: pose.Yaw + motion.yawRate*glideStep}
}

// gap is from the obstacles to the sides of a box round Aliengo's feet and knees.
func (g *glider) gap(pose robots.Pose) float64 {
	const halfLength, halfWidth = 0.44, 0.16
	least := math.Inf(1)
	for i := range 18 {
		edge := turn(spatial.Vec{halfLength * float64(i/2-4) / 4, halfWidth * float64(i%2*2-1)}, pose.Yaw).Add(pose.Position)
		for _, o := range g.obstacles {
			least = min(least, spatial.FromSegment([2]float64(edge[:]), o.From, o.To).Norm()-o.Radius)
		}
	}
	return least
}

// walkTo goes on until the robot arrives or gives up, and returns the least gap on the way.
func (g *glider) walkTo(t testing.TB, goal robots.Pose) (gap float64) {
	g.obey(t, robots.Order{Kind: robots.GoTo, Pose: goal})
	gap = math.Inf(1)
	for i := 0; i < 90/glideStep && (i < 30 || g.task.twist != twist{} || !g.task.arrived && g.task.Notices() == nil); i++ {
		if g.step(); i%5 == 0 {
			gap = min(gap, g.gap(g.pose))
		}
	}
	return gap
}

func post(x, y, radius float64) robots.Obstacle { return fence(x, y, x, y, radius) }

func fence(x, y, toX, toY, radius float64) robots.Obstacle {
	return robots.Obstacle{From: [2]float64{x, y}, To: [2]float64{toX, toY}, Radius: radius}
}

// clutter is posts and walls that may overlap, and leave room to turn at some places.
func clutter(random *rand.Rand, free ...spatial.Vec) (obstacles []robots.Obstacle) {
	for len(obstacles) < 12 {
		from := randomVec(random, 3)
		to := from.Add(randomVec(random, float64(random.IntN(2))*1.5))
		o, clear := fence(from[0], from[1], to[0], to[1], 0.25*random.Float64()), true
		for _, point := range free {
			clear = clear && spatial.FromSegment([2]float64(point[:]), o.From, o.To).Norm()-o.Radius > 0.7
		}
		if clear {
			obstacles = append(obstacles, o)
		}
	}
	return obstacles
}

// passable floods the ground from the origin with a disc.
func passable(obstacles []robots.Obstacle, goal spatial.Vec, radius float64) bool {
	const step, most = 0.1, 45
	seen := map[[2]int]bool{}
	var flood func(i, j int) bool
	flood = func(i, j int) bool {
		if seen[[2]int{i, j}] || max(i, -i, j, -j) > most {
			return false
		}
		seen[[2]int{i, j}] = true
		at := spatial.Vec{step * float64(i), step * float64(j)}
		for _, o := range obstacles {
			if spatial.FromSegment([2]float64(at[:]), o.From, o.To).Norm() < o.Radius+radius {
				return false
			}
		}
		return at.Sub(goal).Norm() < step || flood(i+1, j) || flood(i, j+1) || flood(i-1, j) || flood(i, j-1)
	}
	return flood(0, 0)
}

const clutters = 15

func TestAGoalInClutterIsReachedOrReportedBlocked(t *testing.T) {
	for seed := range uint64(clutters) {
		random := rand.New(rand.NewPCG(seed, 1))
		goal := robots.Pose{Position: turn(spatial.Vec{3.5}, 7*random.Float64()), Yaw: 7 * random.Float64()}
		g := newGlider(t, clutter(random, spatial.Vec{}, goal.Position)...)
		gap := g.walkTo(t, goal)
		// The gaps are those of a doorway 0.5 m wider than the robot.
		if open := passable(g.obstacles, goal.Position, 0.41); gap < 0.05 || !g.task.arrived && (open || g.task.Notices() == nil) {
			t.Errorf("seed %d: at %.2f after %.1f s and %.1f m, with a gap of %.2f m; the way is open: %v; notices %v", seed, g.pose, g.situation.Time, g.walked, gap, open, g.task.Notices())
		}
	}
}

func TestVelocitiesInClutterAreOnlyReducedAndCanBeStopped(t *testing.T) {
	for seed := range uint64(clutters) {
		random := rand.New(rand.NewPCG(seed, 2))
		g := newGlider(t, clutter(random, spatial.Vec{})...)
		for range 8 {
			order := robots.Order{Kind: robots.Move, Velocity: level(randomVec(random, float64(random.IntN(3)))), YawRate: randomVec(random, float64(random.IntN(2)))[0]}
			g.obey(t, order)
			for i := range 120 {
				got, asked := g.step(), spatial.Vec(order.Velocity)
				if got.velocity.Norm() > asked.Norm()+1e-9 || got.velocity.Dot(asked) < 0.49*got.velocity.Norm()*asked.Norm() || got.yawRate*(order.YawRate-got.yawRate) < -1e-9 {
					t.Fatalf("seed %d: %v became %v", seed, order, got)
				}
				if i%10 != 0 {
					continue
				}
				// As the feedback node would, were this the last solve.
				pose, motion := g.pose, g.task.twist
				for time := 0.0; motion != (twist{}); time += glideStep {
					if pose = glide(pose, motion); time > 0.3 {
						motion = motion.approach(twist{}, glideStep, &limits{Acceleration: 1.5})
					}
				}
				if gap := min(g.gap(pose), g.gap(g.pose)); gap <= 0 {
					t.Fatalf("seed %d: at %.1f s, a stop would leave %.3f m", seed, g.situation.Time, gap)
				}
			}
		}
	}
}

func TestAHeldVelocityDoesNotCreepIntoACorner(t *testing.T) {
	for seed := range uint64(clutters) {
		random := rand.New(rand.NewPCG(seed, 5))
		slit, flare := 0.25*random.Float64(), 0.5+1.5*random.Float64()
		g := newGlider(t, fence(1, slit+flare, 2, slit, 0), fence(1, -slit-flare, 2, -slit, 0))
		g.pose = robots.Pose{Position: level(randomVec(random, 0.1)), Yaw: randomVec(random, 2)[0]}
		g.obey(t, robots.Order{Kind: robots.Move, Velocity: turn(spatial.Vec{0.2 + random.Float64()}, -g.pose.Yaw)})
		for range 1000 {
			g.step()
		}
		if gap := g.gap(g.pose); gap < 0.08 || g.task.Notices() == nil {
			t.Errorf("seed %d: at %.2f, with a gap of %.3f m and the notices %v", seed, g.pose, gap, g.task.Notices())
		}
	}
}

func TestTheRobotWalksOutOfTraps(t *testing.T) {
	for name, obstacles := range map[string][]robots.Obstacle{
		"a post dead ahead":       {post(2, 0, 0.4)},
		"a pocket":                {fence(2, -1.5, 2, 1.5, 0.05), fence(-1, 1.5, 2, 1.5, 0.05), fence(-1, -1.5, 2, -1.5, 0.05)},
		"a narrow dead end":       {fence(1, -0.4, 1, 0.4, 0), fence(-1.5, 0.4, 1, 0.4, 0), fence(-1.5, -0.4, 1, -0.4, 0)},
		"the margin at its nose":  {fence(0.5, -1, 0.5, 1, 0)},
		"the margin at its flank": {post(0.1, 0.26, 0.05)},
		"the margin at its side":  {fence(-2, 0.2, 2, 0.2, 0), fence(2, 0.2, 2, -1, 0)},
	} {
		g := newGlider(t, obstacles...)
		before := g.gap(g.pose)
		if gap := g.walkTo(t, robots.Pose{Position: [3]float64{4}}); !g.task.arrived || gap < min(before-0.02, 0.05) || g.walked > 12 {
			t.Errorf("%s: at %.2f after %.1f m, and the gap went from %.3f to %.3f m", name, g.pose, g.walked, before, gap)
		}
	}
}

func TestABlockedGoalWaitsUntilTheWayOpens(t *testing.T) {
	for name, obstacles := range map[string][]robots.Obstacle{
		"in a post":          {post(3, 0, 0.5)},
		"too near a wall":    {fence(3.4, -2, 3.4, 2, 0.05)},
		"behind a long wall": {fence(2.5, -50, 2.5, 50, 0.05)},
		"behind a slit":      {fence(2.5, -50, 2.5, -0.2, 0), fence(2.5, 0.2, 2.5, 50, 0)},
	} {
		g, goal := newGlider(t, obstacles...), robots.Pose{Position: [3]float64{3}}
		gap := g.walkTo(t, goal)
		if miss := level(goal.Position).Sub(g.pose.Position).Norm(); g.task.arrived || g.task.Notices() == nil || gap < 0.05 || miss > 1.3 || g.walked > 4 {
			t.Errorf("%s: at %.2f after %.1f m, with a gap of %.2f m and the notices %v", name, g.pose, g.walked, gap, g.task.Notices())
		}
		for range 200 {
			if g.step() != (twist{}) {
				t.Fatalf("%s: it does not stand still", name)
			}
		}
		g.list(t)
		if g.walkTo(t, goal); !g.task.arrived || g.task.Notices() != nil {
			t.Errorf("%s: with the obstacle gone, it is at %.2f", name, g.pose)
		}
	}
}

func TestObstaclesOutOfTheWayChangeNothing(t *testing.T) {
	alone, among := newGlider(t), newGlider(t, post(2, -2, 0.3), fence(-2, -5, -2, 5, 0.1))
	for _, g := range []*glider{alone, among} {
		g.walkTo(t, robots.Pose{Position: [3]float64{4, 1}, Yaw: 1})
	}
	if alone.pose != among.pose || alone.walked != among.walked {
		t.Errorf("it ends at %v, and with no obstacles at %v", among.pose, alone.pose)
	}
}

func TestAvoidingDoesNotAllocate(t *testing.T) {
	goal := robots.Pose{Position: [3]float64{3.5}}
	g := newGlider(t, append(clutter(rand.New(rand.NewPCG(1, 3)), spatial.Vec{}), post(3.5, 0, 0.2))...)
	walk := func() {
		g.pose = robots.Pose{}
		g.task.aimAt(goal, nil)
		for g.task.detour.end(); g.task.Notices() == nil; {
			g.step()
		}
	}
	if n := testing.AllocsPerRun(1, walk); n > 0 {
		t.Errorf("%g allocations on the way", n)
	}
}

// BenchmarkAvoid is one solve's steering, on walks through clutter.
func BenchmarkAvoid(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 4))
	goal := robots.Pose{Position: [3]float64{3.5}}
	var g *glider
	for b.Loop() {
		if g == nil || g.task.arrived || g.task.Notices() != nil {
			b.StopTimer()
			g = newGlider(b, clutter(random, spatial.Vec{}, goal.Position)...)
			g.obey(b, robots.Order{Kind: robots.GoTo, Pose: goal})
			b.StartTimer()
		}
		g.step()
	}
}
