package quadrotor

import (
	"math"
	"sort"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// brakingPath is the last plan, played ever slower until it stands still. The plan was clear of every obstacle that the
// planner knew, so this is the way to stop clear of them without knowing any.
type brakingPath struct {
	// The guides are spread evenly over the duration, of which elapsed has passed. A duration of 0 is no path.
	duration, elapsed float64
	guides            [33]guide
}

// follow lays the path along the tick's plan, unless there is none or the robot has left it.
func (p *brakingPath) follow(tick *robots.Tick, here *body, b *bounds) {
	const shortest, strayed = 0.5, 0.5 // s, m
	*p = brakingPath{}
	if tick.Plan == nil || tick.Jumped {
		return
	}
	place, velocity := planAt(tick.Plan, tick.PlanTime)
	if place.Sub(here.position).Norm() > strayed || velocity.Sub(here.velocity).Norm() > strayed/shortest {
		return
	}
	// The pace falls as a half cosine, so the braking is hardest once the plan's own turns have faded.
	braking := b.braking(velocity.Scale(1/(velocity.Norm()+1e-9))) / brakingShare
	p.duration = max(math.Pi/2*velocity.Norm()/braking, shortest/b.agility)
	for i := range p.guides {
		g, angle := &p.guides[i], math.Pi*float64(i)/float64(len(p.guides)-1)
		g.position, g.velocity = planAt(tick.Plan, tick.PlanTime+p.duration*(angle+math.Sin(angle))/(2*math.Pi))
		g.velocity, g.yaw = g.velocity.Scale((1+math.Cos(angle))/2), here.heading()
	}
	for i := range p.guides[1:] {
		p.guides[i].acceleration = p.guides[i+1].velocity.Sub(p.guides[i].velocity).Scale(float64(len(p.guides)-1) / p.duration)
	}
}

func (p *brakingPath) running() bool { return p.elapsed < p.duration }

func (p *brakingPath) end() guide { return p.guides[len(p.guides)-1] }

// advance returns the guide after dt. Its acceleration is that of lead later, since the body takes that long to tilt.
func (p *brakingPath) advance(dt, lead float64) guide {
	p.elapsed += dt
	g := p.at(p.elapsed)
	g.acceleration = p.at(p.elapsed + lead).acceleration
	return g
}

func (p *brakingPath) at(time float64) guide {
	index, share := math.Modf(time / p.duration * float64(len(p.guides)-1))
	if index >= float64(len(p.guides)-1) {
		return p.end()
	}
	from, to := &p.guides[int(index)], &p.guides[int(index)+1]
	return guide{
		position: spatial.Mix(from.position, to.position, share), velocity: spatial.Mix(from.velocity, to.velocity, share),
		acceleration: spatial.Mix(from.acceleration, to.acceleration, share), yaw: from.yaw,
	}
}

// planAt reads a plan as its rollout moved: with one acceleration in each step. Past its end it goes straight on.
func planAt(plan *fmppi.Policy, time float64) (place, velocity spatial.Vec) {
	step := max(sort.SearchFloat64s(plan.Times, time)-1, 0)
	from, since := bodyOf(plan.Setpoint[step*plan.States:]), time-plan.Times[step]
	velocity = from.velocity
	if step+1 < len(plan.Times) {
		velocity = spatial.Mix(velocity, bodyOf(plan.Setpoint[(step+1)*plan.States:]).velocity, since/(plan.Times[step+1]-plan.Times[step]))
	}
	return from.position.Add(from.velocity.Add(velocity).Scale(since / 2)), velocity
}
