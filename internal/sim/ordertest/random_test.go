package ordertest

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/orders"
	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/must"
	"github.com/fmppi/fmppi/internal/sim"
)

// fumbler does things to a robot in no sensible order, and keeps its own account of whether it has asked it to move.
type fumbler struct {
	*pilot
	random *rand.Rand
	// enabled is the feedback node's state, and asked says that an order to move has been given since it became so.
	enabled, asked bool
	// The robot is down below the height low, and up above the height high.
	low, high float64
	down      bool
	// state is the last one seen, and takenOver when the robot was last enabled or a node restarted.
	state     wire.State
	takenOver float64
	// rises counts how often it got up, and history is for the message of a failure.
	rises   int
	history []string
}

func (f *fumbler) watchHeight() {
	switch height := f.position()[2]; {
	case height < f.low && spatial.Vec(f.Truth.Velocity).Norm() < 0.1:
		f.down = true
	case height > f.high && f.down:
		if f.down, f.rises = false, f.rises+1; !f.asked && f.enabled {
			f.Fatalf("at %.2f s it is up unasked, after:\n%s", f.Time, strings.Join(f.history, "\n"))
		}
	}
}

func (f *fumbler) place() spatial.Vec {
	return spatial.Vec{sim.Uniform(f.random, -1, 1), sim.Uniform(f.random, -1, 1), pick(f.random, []float64{0, 0.5, 1, 1.5})}
}

// order gives an order whether or not there is a planner to hear it.
func (f *fumbler) order(moves bool, give func() error) {
	if f.Planner != nil {
		_ = give() // a refusal is as good as any other outcome
		f.asked = f.asked || moves && f.enabled
	}
}

func (f *fumbler) enable(on bool) {
	f.Enable(on)
	f.asked, f.enabled, f.takenOver = f.asked && on, on, f.Time
}

func (f *fumbler) actions() map[string]func() {
	call := func(kind robots.OrderKind) func() {
		return func() { f.order(kind == robots.Rise, func() error { return f.Order(robots.Order{Kind: kind}) }) }
	}
	return map[string]func(){
		"enable": func() { f.enable(true) }, "enable again": func() { f.enable(true) },
		"disable":    func() { f.enable(false) },
		"off and on": func() { f.enable(false); f.wait(pick(f.random, []float64{0, 0.01, 1.5})); f.enable(true) },
		"take_off":   call(robots.Rise), "land": call(robots.Settle),
		"goal": func() { f.order(true, func() error { return f.sendGoal(f.place()) }) },
		"velocity": func() {
			f.order(true, func() error {
				return f.sendVelocity(pick(f.random, []string{"", "odom"}), f.place().Scale(3), 5*f.random.NormFloat64())
			})
		},
		"idle stick": func() { f.order(false, func() error { return f.sendVelocity("", spatial.Vec{}, 0) }) },
		"trajectory": func() {
			interval := pick(f.random, []float64{0.05, 1, 3})
			points := []orders.TrajectoryPoint{waypoint(interval, f.place()), waypoint(2*interval, f.place()), waypoint(3*interval, f.place())}
			f.order(true, func() error {
				return f.Planner.Orders.Follow(f.Now(), &orders.Trajectory{Stamp: f.Now() + f.random.Float64(), Points: points})
			})
		},
		"parameter": func() {
			name := pick(f.random, []string{"limits.speed", "limits.acceleration", "limits.yaw_rate", "command.velocity_timeout"})
			must.Succeed(f, f.Set(fmt.Sprint(name, "=", sim.Uniform(f.random, 0.3, 1.5))))
		},
		"restart the planner": func() { f.restartPlannerAfter(pick(f.random, []float64{0, 0.2, 1.5})); f.takenOver = f.Time },
		"freeze the planner":  func() { f.FreezePlanner(true); f.wait(f.random.Float64()); f.FreezePlanner(false) },
		"restart the feedback node": func() {
			f.RestartFeedback()
			f.asked, f.enabled, f.takenOver = false, f.Configs.Feedback.Feedback.StartEnabled, f.Time
		},
	}
}

// next is the state machine, less the ways into and out of the feedback node's own states.
var next = map[wire.State][]wire.State{
	"ready": {"taking_off", "flying", "landing", "fallen"}, "taking_off": {"flying", "landing", "ready"},
	"flying": {"landing", "ready"}, "landing": {"ready", "flying", "taking_off"}, // ready may last less than a solve
	"lying": {"standing_up", "fallen"}, "standing_up": {"standing", "walking", "lying_down", "lying", "fallen"},
	"standing": {"walking", "standing_up", "lying_down", "fallen"}, "walking": {"standing", "standing_up", "lying_down", "fallen"},
	"lying_down": {"lying", "standing_up", "standing", "walking", "fallen"}, "fallen": {"ready", "standing_up"},
}

// watchState holds the status to that machine, except while a node that has just taken over finds out where the robot is.
func (f *fumbler) watchState() {
	from, to := f.state, f.Status().State
	if f.state = to; from != to && f.Time > f.takenOver+0.1 && next[from] != nil && next[to] != nil && !slices.Contains(next[from], to) {
		f.Errorf("it went from %s to %s, after:\n%s", from, to, strings.Join(f.history, "\n"))
	}
}

// fumble fails the test if a robot that starts down ever gets up unasked. The pilot watches the limits meanwhile.
func fumble(t *testing.T, robot string, ownSeeds int, low, high float64, assignments ...string) {
	rises := make([]int, seeds(ownSeeds))
	t.Cleanup(func() {
		if slices.Max(rises) < 2 {
			t.Errorf("the robots got up only %v times, which shows little", rises)
		}
	})
	for seed := range seeds(ownSeeds) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			enabled := seed%3 == 0
			f := &fumbler{random: rand.New(rand.NewPCG(seed, 3)), enabled: enabled, low: low, high: high, down: true}
			f.pilot = newPilot(t, robot, seed, append([]string{fmt.Sprint("start_enabled=", enabled)}, assignments...)...)
			f.onStep = func() { f.watchHeight(); f.watchState() }
			actions := f.actions()
			names := slices.Sorted(maps.Keys(actions))
			for range 40 {
				name := pick(f.random, names)
				f.history = append(f.history, fmt.Sprintf("%.2f s, %s at %.2f m: %s", f.Time, f.Status().State, f.position()[2], name))
				actions[name]()
				f.wait(pick(f.random, []float64{0, 0.01, 0.3, 1, 2.5}))
			}
			rises[seed] = f.rises
		})
	}
}

func TestAQuadrotorNeverTakesOffUnasked(t *testing.T) { fumble(t, "quadrotor", 12, 1e-6, 0.01) }

func TestAQuadrotorOnBodyRatesNeverTakesOffUnasked(t *testing.T) {
	fumble(t, "quadrotor", 4, 1e-6, 0.01, "command.output=body_rates")
}
