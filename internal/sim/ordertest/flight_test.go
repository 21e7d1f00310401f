package ordertest

import (
	"math"
	"slices"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/orders"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/must"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/quadrotor"
)

func TestTheStatusTellsAWholeFlight(t *testing.T) {
	p, goal := onGround(t), spatial.Vec{1, 1, 1.5}
	p.Enable(true)
	p.await("ready", 0.1)
	p.takeOff()
	p.goTo(goal)
	if p.wait(0.03); p.Status().GoalReached || p.Status().Goal.Position != goal {
		t.Errorf("on setting out, the status is %+v", p.Status())
	}
	p.awaitGoal(4)
	p.wantAt(goal, 0.11)
	p.call(robots.Settle)
	p.await("ready", 6)
	p.Enable(false)
	p.wait(0.1)
	states := slices.DeleteFunc(p.states, func(s wire.State) bool { return s == "waiting" })
	if want := []wire.State{"disabled", "ready", "taking_off", "flying", "landing", "ready", "disabled"}; !slices.Equal(states, want) {
		t.Errorf("the states were %v", p.states)
	}
}

func TestOrdersFromBeforeEnablingAreVoid(t *testing.T) {
	up := spatial.Vec{0, 0, 1}
	for name, give := range map[string]func(*pilot) error{
		"take_off":   func(p *pilot) error { return p.Order(robots.Order{Kind: robots.Rise}) },
		"a goal":     func(p *pilot) error { return p.sendGoal(up) },
		"a velocity": func(p *pilot) error { return p.sendVelocity("", up, 0) },
		"a trajectory": func(p *pilot) error {
			return p.Planner.Orders.Follow(p.Now(), &orders.Trajectory{Points: []orders.TrajectoryPoint{waypoint(1, up)}})
		},
	} {
		t.Run(name, func(t *testing.T) {
			p := onGround(t, "command.velocity_timeout=100")
			p.wantRefused(give(p), "disabled")
			p.Enable(true)
			p.wantDown(3)

			// The planner hears nothing of this off and on but the new epoch.
			must.Succeed(t, give(p))
			p.FreezePlanner(true)
			p.Enable(false)
			p.Enable(true)
			p.FreezePlanner(false)
			p.wantDown(3)

			must.Succeed(t, give(p))
			p.wait(0.8)
			p.Enable(false)
			p.wait(2)
			p.Enable(true)
			p.wantDown(2)
			p.takeOff()
		})
	}
}

func TestAFaultOfTheOrderItselfIsNamedBeforeTheState(t *testing.T) {
	p := onGround(t)
	p.wantRefused(p.Planner.Orders.GoTo(p.Now(), &orders.Goal{Frame: "moon"}), "moon")
	p.wantRefused(p.Planner.Orders.Follow(p.Now(), &orders.Trajectory{Frame: "mars", Points: lap(8).whole(1)}), "mars")
	p.wantRefused(p.sendVelocity("venus", spatial.Vec{1}, 0), "venus")
}

func TestARestartedFeedbackNodeVoidsTheOrders(t *testing.T) {
	p := newPilot(t, "quadrotor", 1)
	p.goTo(spatial.Vec{0, 0, 0.5})
	p.awaitGoal(3)
	p.Enable(false)
	p.wait(1)
	p.RestartFeedback()
	p.wantDown(2)
}

func TestARobotThatFellForLackOfOdometryStaysDown(t *testing.T) {
	p := onGround(t)
	p.takeOff()
	p.OnReading = func(*sensing.Reading) sim.Delivery { return sim.Delivery{Drop: true} }
	p.wait(4)
	p.OnReading = nil
	p.wantDown(2)
	p.takeOff()
}

func TestTakeOffAndLandingGoByWhereTheGroundIs(t *testing.T) {
	for _, c := range [][]string{{"sim.ground=0.8", "sim.start.position=[0, 0, 0.8]"}, {"sim.ground=-4", "sim.start.position=[0, 0, -4]"},
		{"sim.ground=12", "sim.start.position=[0, 0, 12]", "start_enabled=true", "sim.mass_error=-0.3", "sim.noise.velocity=0.04"}} {
		p := onGround(t, c...)
		floor := p.position()
		p.Enable(true)
		for range 2 {
			if p.wantDown(3); slices.Max(p.Command.Input) > 100 {
				t.Errorf("on a floor at %g m, the rotors turn at %.0f", floor[2], p.Command.Input)
			}
			p.takeOff()
			p.wait(1)
			p.wantAt(floor.Add(spatial.Vec{2: 1}), 0.12)
			p.call(robots.Settle)
			p.await("ready", 5)
		}
	}
}

func TestARobotInAHandIdlesAndIsCaughtWhenLetGo(t *testing.T) {
	p := onGround(t, "sim.start.position=[0, 0, 3]")
	// The plant hangs until a command reaches it.
	fastest, lowered := 0.0, 0.0
	p.OnCommand = func(c *robots.Command) sim.Delivery {
		fastest = max(fastest, slices.Max(c.Input))
		return sim.Delivery{Drop: true}
	}
	p.OnReading = func(r *sensing.Reading) sim.Delivery {
		if since := p.Time - 0.2; since < 4 {
			sin, cos := math.Sincos(math.Pi * since)
			lowered = 0.2 * (1 - cos)
			r.Odometry.Orientation, r.Odometry.Linear[2] = spatial.FromEuler(0.2*sin, 0.1*sin, 0), -0.2*math.Pi*sin
		}
		r.Odometry.Position[2] -= lowered
		return sim.Delivery{}
	}
	p.Enable(true)
	if p.wait(4.5); fastest > 100 || p.Status().State != "ready" {
		t.Errorf("in the hand it is %s, and a rotor reaches %.0f rad/s", p.Status().State, fastest)
	}
	p.OnCommand = nil
	p.wait(2)
	drop := p.Trace.Max(func(s *sim.Sample) float64 { return 3 - s.Truth.Position[2] })
	if t.Logf("let go, it drops by %.3f m", drop); drop > 0.1 || p.Status().State != "flying" {
		t.Errorf("it is %s", p.Status().State)
	}
}

func TestARobotThatIsCaughtTooLowStaysDown(t *testing.T) {
	for _, height := range []float64{0.05, 0.2, 0.5} {
		p := onGround(t)
		p.takeOff()
		p.Enable(false)
		p.RunUntil(3, func() bool { return p.position()[2] < height })
		p.Enable(true)
		if !p.RunUntil(1, func() bool { return quadrotor.Of(p.World).Landed }) {
			t.Fatalf("it missed the floor from %.2f m", height)
		}
		p.wait(0.3)
		p.wantDown(3)
		p.await("ready", 0.1)
	}
}

func TestARobotOnItsBackDoesNotTakeOff(t *testing.T) {
	p := onGround(t)
	p.OnReading = func(r *sensing.Reading) sim.Delivery {
		r.Odometry.Orientation = spatial.FromEuler(3, 0, 0)
		return sim.Delivery{}
	}
	p.Enable(true)
	p.await("fallen", 0.5)
	p.wantRefused(p.Order(robots.Order{Kind: robots.Rise}), "upright")
	p.wantRefused(p.sendGoal(spatial.Vec{2: 1}), "upright")
	p.wantDown(1)
}

func TestLandWinsOverAStreamThatGoesOn(t *testing.T) {
	up := spatial.Vec{0.3, 0, 1}
	for name, c := range map[string]struct {
		rate float64
		send func(*pilot) error
	}{
		"goals":      {20, func(p *pilot) error { return p.sendGoal(up) }},
		"slow goals": {0.25, func(p *pilot) error { return p.sendGoal(up) }},
		"velocities": {10, func(p *pilot) error { return p.sendVelocity("", spatial.Vec{0.1, 0, 0.1}, 0) }},
		"points": {10, func(p *pilot) error {
			return p.Planner.Orders.Follow(p.Now(), &orders.Trajectory{Stamp: p.Now(), Points: []orders.TrajectoryPoint{waypoint(0.2, up)}})
		}},
	} {
		t.Run(name, func(t *testing.T) {
			p := onGround(t)
			send := func() { _ = c.send(p) }
			p.takeOff()
			p.stream(8, c.rate, send)
			p.call(robots.Settle)
			if p.stream(8, c.rate, send); !quadrotor.Of(p.World).Landed || p.Status().State != "ready" {
				t.Fatalf("at %.2f, after %v", p.position(), p.states)
			}
			if c.rate > 1 {
				must.Succeed(t, p.RestartPlanner())
			}
			since := p.Time
			p.stream(4, c.rate, send)
			p.wantRefused(c.send(p), "land", "take_off")
			if p.Trace.Since(since).Max(func(s *sim.Sample) float64 { return s.Truth.Position[2] }) > 0 {
				t.Error("it has taken off again")
			}
			p.call(robots.Rise)
			must.Succeed(t, c.send(p))
		})
	}
}

func TestAStreamDoesNotTakeOffAtEnablingButAFreshGoalDoes(t *testing.T) {
	p, goal := onGround(t), spatial.Vec{0, 0, 1}
	send := func() { _ = p.sendGoal(goal) }
	p.stream(1, 10, send)
	p.Enable(true)
	if p.stream(2, 10, send); p.position()[2] > 0 {
		t.Errorf("it is at %.2f", p.position())
	}
	p.wait(2.6)
	p.goTo(goal)
	p.awaitGoal(3)
}

func TestAnIdleJoystickCancelsNothing(t *testing.T) {
	for _, rest := range []spatial.Vec{{}, {0.004, -0.008}} {
		p, goal := onGround(t), spatial.Vec{2, 0, 1}
		stick := rest
		hold := func(seconds float64) {
			p.stream(seconds, 20, func() { must.Succeed(t, p.sendVelocity("", stick, 0)) })
		}
		p.Enable(true)
		p.call(robots.Rise)
		hold(3)
		p.goTo(goal)
		hold(4)
		p.wantAt(goal, 0.06)
		stick = spatial.Vec{0, 0.5}
		hold(2)
		stick = rest
		hold(2)
		p.wantAt(spatial.Vec{2, 1.05, 1}, 0.15)
		p.goTo(goal)
		hold(3)
		p.wantAt(goal, 0.06)
	}
}

func TestAJoystickThatIsPushedDuringTakeOffStillClimbs(t *testing.T) {
	p := onGround(t)
	p.Enable(true)
	p.call(robots.Rise)
	p.wait(0.3)
	if p.stream(3, 20, func() { must.Succeed(t, p.sendVelocity("", spatial.Vec{0.5}, 0)) }); math.Abs(p.position()[2]-1) > 0.1 {
		t.Errorf("it is at %.2f", p.position())
	}
}

func TestAGoalWithoutAHeightKeepsTheRobots(t *testing.T) {
	p := onGround(t)
	p.Enable(true)
	p.call(robots.Rise)
	p.wait(0.3)
	for _, goal := range []spatial.Vec{{1, 0}, {1, 1}, {0, 1}} {
		p.goTo(goal)
		p.awaitGoal(4)
		p.wantAt(goal.Add(spatial.Vec{2: 1}), 0.11)
	}

	// Where the ground is well below zero, that is a height like any other.
	p = hovering(t, 1, "landing.ground_height=-2", "sim.ground=-2")
	p.goTo(spatial.Vec{})
	p.awaitGoal(5)
	p.wantAt(spatial.Vec{}, 0.11)
}

func TestAVelocitysFrameIsHonoured(t *testing.T) {
	for frame, want := range map[string]spatial.Vec{"": {0, 0.5}, "base_link": {0, 0.5}, "teleop_twist_joy": {0, 0.5}, "odom": {0.5}, "/world": {0.5}} {
		p := newPilot(t, "quadrotor", 1, append([]string{"sim.start.position=[0, 0, 3]", "sim.start.yaw=1.5708", "command.same_frames=[world]"}, quadrotor.Calm...)...)
		p.wait(0.5)
		p.wantRefused(p.sendVelocity("camera", spatial.Vec{0.5}, 0), `"camera"`, `"base_link"`, `"odom"`)
		// One in the world keeps its direction while the robot turns, however seldom it is sent.
		p.stream(3, 2.5, func() { must.Succeed(t, p.sendVelocity(frame, spatial.Vec{0.5}, 2*want[0])) })
		if want.Sub(p.Truth.Velocity).Norm() > 0.04 {
			t.Errorf("in frame %q it moves at %.2f", frame, p.Truth.Velocity)
		}
	}
}
