package ordertest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/orders"
	"github.com/fmppi/fmppi/internal/sim"
)

// path is a smooth curve from rest to rest, as a function of the share of its length that has been covered.
type path struct {
	shape    func(share float64) spatial.Vec
	duration float64
}

// lap is once round a level circle of 1 m from home. In 8 s it is within the limits.
func lap(duration float64) path {
	return path{func(share float64) spatial.Vec {
		sin, cos := math.Sincos(2 * math.Pi * share)
		return home.Add(spatial.Vec{sin, 1 - cos})
	}, duration}
}

// randomPath is a sum of waves, and takes as long as keeps it to a share of the default limits.
func randomPath(random *rand.Rand, start spatial.Vec, load float64) path {
	var waves [3][2][3]float64
	for axis, size := range [3]float64{1.5, 1.5, 0.5} {
		for i := range waves[axis] {
			waves[axis][i] = [3]float64{size * sim.Uniform(random, 0.3, 1) / float64(1+2*i), sim.Uniform(random, 2, 5) * float64(1+i), sim.Uniform(random, -3, 3)}
		}
	}
	p := path{func(share float64) spatial.Vec {
		position := start
		for axis := range waves {
			for _, w := range waves[axis] {
				position[axis] += w[0] * (math.Sin(w[1]*share+w[2]) - math.Sin(w[2]))
			}
		}
		return position
	}, 1}
	needed := 0.0
	for time := 0.0; time < 1; time += 0.005 {
		needed = max(needed, p.velocity(time).Norm()/2, math.Sqrt(p.acceleration(time).Norm()/2.9))
	}
	p.duration = needed / load
	return p
}

func (p path) at(time float64) spatial.Vec {
	phase := 2 * math.Pi * spatial.Clamp(time/p.duration, 0, 1)
	return p.shape((phase - math.Sin(phase)) / (2 * math.Pi))
}

func (p path) velocity(time float64) spatial.Vec {
	return p.at(time + 1e-4).Sub(p.at(time - 1e-4)).Scale(5e3)
}

func (p path) acceleration(time float64) spatial.Vec {
	return p.velocity(time + 1e-3).Sub(p.velocity(time - 1e-3)).Scale(500)
}

// points returns those from one time to another, with true derivatives, and times counted from zero.
func (p path) points(from, to, spacing, zero float64) (points []orders.TrajectoryPoint) {
	for time := from; time < to+spacing-1e-6; time += spacing {
		points = append(points, orders.TrajectoryPoint{
			After: time - zero, Position: p.at(time), Orientation: spatial.Identity(),
			Velocity: p.velocity(time), Acceleration: p.acceleration(time), HasVelocity: true, HasAcceleration: true,
		})
	}
	return points
}

func (p path) whole(spacing float64) []orders.TrajectoryPoint {
	return p.points(0, p.duration, spacing, 0)
}

func (p path) outline() (outline []spatial.Vec) {
	for i := range 801 {
		outline = append(outline, p.shape(float64(i)/800))
	}
	return outline
}

// line returns points along straight legs.
func line(corners ...spatial.Vec) (outline []spatial.Vec) {
	for leg := 1; leg < len(corners); leg++ {
		for i := range 201 {
			outline = append(outline, spatial.Mix(corners[leg-1], corners[leg], float64(i)/200))
		}
	}
	return outline
}

// offShape is how far the robot has been from an outline since a time, from any part of it, or now is from its end.
func (p *pilot) offShape(since float64, outline []spatial.Vec) float64 {
	worst, nearest := outline[len(outline)-1].Sub(p.position()).Norm(), make([]float64, len(outline))
	for i := range nearest {
		nearest[i] = math.Inf(1)
	}
	samples := p.Trace.Since(since).Samples
	for i := 0; i < len(samples); i += 2 {
		position, distance := spatial.Vec(samples[i].Truth.Position), math.Inf(1)
		if p.Configs.Planner.RobotType == "quadruped" {
			position[2] = outline[0][2]
		}
		for j, point := range outline {
			gap := point.Sub(position)
			squared := gap.Dot(gap)
			distance, nearest[j] = min(distance, squared), min(nearest[j], squared)
		}
		worst = max(worst, math.Sqrt(distance))
	}
	for _, squared := range nearest {
		worst = max(worst, math.Sqrt(squared))
	}
	return worst
}

// offSchedule is how far the robot has been from where a path that began at a time had it.
func (p *pilot) offSchedule(began float64, way path) float64 {
	return p.Trace.Since(began).Max(func(s *sim.Sample) float64 { return way.at(s.Time - began).Sub(s.Truth.Position).Norm() })
}

func (p *pilot) wantShape(since float64, outline []spatial.Vec, tolerance float64) {
	p.Helper()
	if off := p.offShape(since, outline); off > tolerance {
		p.Errorf("%.2f m off the shape, and may be %g", off, tolerance)
	}
}

func (p *pilot) awaitGoal(limit float64) {
	p.Helper()
	if p.wait(0.05); !p.RunUntil(limit, func() bool { return p.Status().GoalReached }) {
		p.Errorf("the goal is not reached after %g s: at %.2f, with %+v", limit, p.position(), p.Status())
	}
}

// spoiler changes a point as some sender would.
type spoiler struct {
	name  string
	spoil func(*orders.TrajectoryPoint, *rand.Rand)
}

func rounded(step float64) spoiler {
	return spoiler{fmt.Sprint("rounded to ", step), func(p *orders.TrajectoryPoint, _ *rand.Rand) {
		for i, x := range p.Position {
			p.Position[i] = step * math.Round(x/step)
		}
	}}
}

func scaled(factor float64) spoiler {
	return spoiler{fmt.Sprint("derivatives times ", factor), func(p *orders.TrajectoryPoint, _ *rand.Rand) {
		p.Velocity, p.Acceleration = spatial.Vec(p.Velocity).Scale(factor), spatial.Vec(p.Acceleration).Scale(factor)
	}}
}

var (
	untouched          = spoiler{"true", func(*orders.TrajectoryPoint, *rand.Rand) {}}
	absent             = spoiler{"no derivatives", func(p *orders.TrajectoryPoint, _ *rand.Rand) { p.HasVelocity, p.HasAcceleration = false, false }}
	derivativeSpoilers = []spoiler{
		untouched, absent, scaled(0), scaled(0.7), scaled(2), scaled(-1),
		{"noisy velocities", func(p *orders.TrajectoryPoint, r *rand.Rand) { p.Velocity = sim.Noise(r, 0.3).Add(p.Velocity) }},
		{"velocities in the body", func(p *orders.TrajectoryPoint, _ *rand.Rand) {
			p.Velocity = spatial.Vec{spatial.Vec(p.Velocity).Norm()}
		}},
		{"some velocities", func(p *orders.TrajectoryPoint, r *rand.Rand) { p.HasVelocity = r.IntN(2) == 0 }},
		{"accelerations with gravity", func(p *orders.TrajectoryPoint, _ *rand.Rand) { p.Acceleration[2] += spatial.Gravity }},
	}
	positionSpoilers = []spoiler{untouched, rounded(0.001), rounded(0.01),
		{"jittered", func(p *orders.TrajectoryPoint, r *rand.Rand) { p.Position = sim.Noise(r, 0.004).Add(p.Position) }}}
)

// sender gives a pilot a path that starts now, in messages, and returns when it has sent the last.
type sender struct {
	name string
	send func(p *pilot, way path, spacing float64, send func(stamp float64, points []orders.TrajectoryPoint))
}

// windows sends the part of a path that lies between two times ahead, at a rate.
func windows(rate, from, to float64, stamped bool) sender {
	return sender{fmt.Sprintf("%g to %g s ahead at %g Hz", from, to, rate), func(p *pilot, way path, spacing float64, send func(float64, []orders.TrajectoryPoint)) {
		began := p.Time
		p.stream(way.duration+0.3, rate, func() {
			now, stamp := p.Time-began, 0.0
			if stamped {
				stamp = p.Now()
			}
			send(stamp, way.points(now+from, now+to, min(spacing, 0.1), now))
		})
	}}
}

var senders = []sender{
	{"whole", func(p *pilot, way path, spacing float64, send func(float64, []orders.TrajectoryPoint)) {
		send(p.Now(), way.whole(spacing))
	}},
	{"whole and unstamped, each second", func(p *pilot, way path, spacing float64, send func(float64, []orders.TrajectoryPoint)) {
		p.stream(way.duration-1, 1, func() { send(0, way.whole(spacing)) })
	}},
	{"in two halves", func(p *pilot, way path, spacing float64, send func(float64, []orders.TrajectoryPoint)) {
		began, half := p.Now(), way.duration/2
		send(began, way.points(0, half, spacing, 0))
		p.wait(half / 2)
		send(began+half, way.points(half, way.duration, spacing, half))
	}},
	windows(50, 0, 0, true), windows(20, 0, 0, false), windows(10, 0.3, 0.3, true),
	windows(20, 0, 0.5, true), windows(5, 0, 2, false), windows(10, 0.2, 1, true),
}

func pick[T any](random *rand.Rand, from []T) T { return from[random.IntN(len(from))] }

// flySpoilt returns how far the robot was from the path's shape, and from its schedule.
func flySpoilt(p *pilot, way path, spacing float64, s sender, spoilers ...spoiler) (offShape, offSchedule float64) {
	began, outline := p.Time, append(line(home, way.at(0)), way.outline()...)
	s.send(p, way, spacing, func(stamp float64, points []orders.TrajectoryPoint) {
		for i := range points {
			// A point that is sent again is spoilt in the same way.
			random := rand.New(rand.NewPCG(math.Float64bits(points[i].Position[0]), math.Float64bits(points[i].Position[1])))
			for _, spoiler := range spoilers {
				spoiler.spoil(&points[i], random)
			}
		}
		p.follow(stamp, points...)
	})
	p.awaitGoal(40)
	return p.offShape(began, outline), p.offSchedule(began, way)
}

func TestEachFaultOfATrajectoryAloneLeavesItOnTime(t *testing.T) {
	fly := func(s sender, spacing float64, spoilers ...spoiler) {
		t.Run(fmt.Sprint(s.name, ", ", spacing, " s apart, ", spoilers[0].name), func(t *testing.T) {
			t.Parallel()
			p := hovering(t, 1)
			if _, off := flySpoilt(p, lap(8), spacing, s, spoilers...); off > 0.1 || p.warned("trajectory_late") {
				t.Errorf("%.2f m off its schedule, with %v", off, p.Planner.Diagnostics().Faults())
			} else {
				t.Logf("%.3f m off its schedule", off)
			}
		})
	}
	for _, spoiler := range derivativeSpoilers {
		fly(senders[0], 0.05, spoiler)
	}
	for _, spoiler := range positionSpoilers[1:] {
		fly(senders[0], 0.01, spoiler, absent)
	}
	for _, s := range senders[1:] {
		fly(s, 0.1, absent)
	}
	fly(senders[3], 0.1, rounded(0.01), absent)
	fly(senders[3], 0.1, rounded(0.01), untouched)
	fly(senders[4], 0.1, rounded(0.001), scaled(0))
	fly(senders[0], 0.5, scaled(0))
	fly(senders[0], 1, untouched)
}

func TestSpoiltPathsAreFlownWithin15cm(t *testing.T) {
	for seed := range seeds(30) {
		random := rand.New(rand.NewPCG(seed, 7))
		start, load := home, pick(random, []float64{0.5, 0.8, 0.8, 1.5, 3})
		if random.IntN(4) == 0 {
			start = home.Add(sim.Noise(random, 0.7).Limit(1.5))
		}
		way, spacing := randomPath(random, start, load), pick(random, []float64{0.01, 0.02, 0.05, 0.1, 0.25})
		s, derivatives, positions := pick(random, senders), pick(random, derivativeSpoilers), pick(random, positionSpoilers)
		t.Run(fmt.Sprintf("%d: %s, %g s apart, %s, %s, %g of the limits, %.1f m away", seed, s.name, spacing, derivatives.name, positions.name, load, start.Sub(home).Norm()), func(t *testing.T) {
			t.Parallel()
			p := hovering(t, seed)
			off, _ := flySpoilt(p, way, spacing, s, derivatives, positions)
			if t.Logf("%.3f m off the shape", off); off > 0.15 {
				t.Fail()
			}
			if load > 2 && !p.warned("trajectory_late") {
				t.Error("nothing says that it is late")
			}
		})
	}
}
