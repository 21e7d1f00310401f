package loop_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/config"
	"github.com/fmppi/fmppi/internal/loop/feedback"
	"github.com/fmppi/fmppi/internal/loop/looptest"
	"github.com/fmppi/fmppi/internal/loop/settings"
	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/must"
	"github.com/fmppi/fmppi/internal/recorder"
)

func scriptWalker(t *testing.T, script func(*robots.Tick, *robots.Command)) {
	walkerScript = script
	t.Cleanup(func() { walkerScript = nil })
}

// follow ticks with a fresh policy and no planner.
func (s *fixedRobot) follow() *robots.Command {
	s.resend()
	return s.tick(false)
}

// swing moves the joints a little.
func (s *fixedRobot) swing() {
	for i := range s.joints.Positions {
		s.joints.Velocities[i] = 3 * math.Cos(10*s.now+float64(i))
		s.joints.Positions[i] += s.joints.Velocities[i] * s.feedback.Period
	}
}

func (s *fixedRobot) set(t *testing.T, name string, value any) {
	s.feedback.Swap(looptest.With(t, s.feedback.Config, map[string]any{name: value}))
}

// wantEfforts checks that motors which follow the targets give the efforts.
func (s *fixedRobot) wantEfforts(t *testing.T, command *robots.Command) {
	t.Helper()
	looptest.CheckCommand(t, s.feedback.Config.Model, command)
	for i, effort := range command.Efforts {
		target := command.Targets[i]
		spring, damper := target.Stiffness*(target.Position-s.joints.Positions[i]), target.Damping*(target.Velocity-s.joints.Velocities[i])
		if got := target.Torque + spring + damper; !(math.Abs(got-effort) < 1e-8+1e-14*math.Abs(spring)) {
			t.Fatalf("joint %d gives %g for an effort of %g, by %+v", i, got, effort, target)
		}
	}
}

// replay records the flight so far, and computes its commands again.
func (s *fixedRobot) replay(t *testing.T) (*recorder.Recording, *feedback.Replayed) {
	t.Helper()
	s.set(t, "recorder.directory", t.TempDir())
	s.feedback.RequestRecording()
	s.feedback.WatchClock(s.now, 0)
	return looptest.Replay(t, s.feedback)
}

func TestTargetsGiveTheEffortsThroughABlendAndAFallback(t *testing.T) {
	for _, robot := range []string{"walker", "legged_puck", "quadruped"} {
		s := newFixedRobot(t, robot)
		for range 2 {
			for range 50 {
				s.swing()
				s.wantEfforts(t, s.follow())
			}
			for i := 0; s.feedback.Mode() != wire.Fallback; i++ {
				if s.swing(); i == 1000 {
					t.Fatalf("%s never fell back", robot)
				}
				s.wantEfforts(t, s.tick(false))
			}
		}
	}
}

func TestTargetsMoveOnlyAsFarAsTheLimitNeeds(t *testing.T) {
	s := newFixedRobot(t, "walker") // its first joint rests at 0
	type target = robots.JointTarget
	for _, c := range []struct {
		effort      float64
		given, want target
	}{
		{4, target{}, target{Torque: 4}},
		{4, target{Position: 0.5, Velocity: 2, Stiffness: 10, Damping: 1, Torque: math.NaN()}, target{Position: 0.5, Velocity: 2, Stiffness: 10, Damping: 1, Torque: -3}},
		{4, target{Position: 2, Velocity: 8, Stiffness: 10, Damping: 1}, target{Position: 1, Velocity: 4, Stiffness: 10, Damping: 1, Torque: -10}},
		{4, target{Position: -3, Stiffness: 4}, target{Position: -1.5, Stiffness: 4, Torque: 10}},
		{50, target{Position: -1, Stiffness: 4}, target{Stiffness: 4, Torque: 10}},
		{4, target{Position: 1, Velocity: 1, Stiffness: -5, Damping: -1}, target{Position: 1, Velocity: 1, Torque: 4}},
	} {
		scriptWalker(t, func(_ *robots.Tick, command *robots.Command) {
			command.Efforts[0], command.Targets[0] = c.effort, c.given
		})
		if got := s.follow().Targets[0]; got != c.want {
			t.Errorf("%+v with an effort of %g became %+v, want %+v", c.given, c.effort, got, c.want)
		}
	}
}

func TestHostileTargets(t *testing.T) {
	a := adversary{Rand: rand.New(rand.NewPCG(*hostileSeed, 10)), fixedRobot: newFixedRobot(t, "walker"), badShare: 0.3}
	scriptWalker(t, func(_ *robots.Tick, command *robots.Command) {
		a.spoil(command.Efforts)
		for i := range command.Targets {
			target := &command.Targets[i]
			for _, value := range []*float64{&target.Position, &target.Velocity, &target.Stiffness, &target.Damping, &target.Torque} {
				*value = a.number(*value)
			}
		}
	})
	for range 50_000 {
		a.swing()
		a.wantEfforts(t, a.follow())
	}
	looptest.WantWarning(t, a.feedback.Diagnostics(), "command_not_finite")
}

func TestTargetsThatAreNotFiniteAreRepeatedAndThenSafe(t *testing.T) {
	s := newFixedRobot(t, "walker")
	scriptWalker(t, func(_ *robots.Tick, command *robots.Command) { command.Targets[1].Position = math.Inf(1) })
	s.swing()
	command := s.follow()
	if s.wantEfforts(t, command); command.Targets[1].Position != 0.5 || command.Targets[1].Stiffness != 10 {
		t.Errorf("the last targets were not repeated: %+v", command.Targets)
	}
	for range int(0.15 / s.feedback.Period) {
		command = s.follow()
	}
	if want := []robots.JointTarget{{Damping: 2}, {Damping: 3}}; !slices.Equal(command.Targets, want) {
		t.Errorf("the targets are %+v, want %+v", command.Targets, want)
	}
}

func TestTheSafeCommandOnlyDamps(t *testing.T) {
	for robot, damping := range map[string][]float64{"walker": walkerDamping, "legged_puck": {0, 0}} {
		s := newFixedRobot(t, robot)
		s.set(t, "safety.command", []float64{1, -2})
		wantSafe := func(when string, command *robots.Command) {
			want := []robots.JointTarget{{Damping: damping[0], Torque: 1}, {Damping: damping[1], Torque: -2}}
			if !slices.Equal(command.Targets, want) || !slices.Equal(command.Efforts, []float64{1, -2}) {
				t.Errorf("%s, %s: efforts %v, targets %+v", robot, when, command.Efforts, command.Targets)
			}
		}
		s.swing()
		for range int((looptest.PuckFallback + 2) / s.feedback.Period) {
			s.tick(false)
		}
		wantSafe("after the fallback", s.tick(false))
		wantSafe("on exit", s.feedback.Stop())
	}
}

func TestTheSafeDampingDoesNotOutliveTheSafeCommand(t *testing.T) {
	s := newFixedRobot(t, "legged_puck") // whose Driver never touches the targets
	s.feedback.Config.Model.SafeDamping = walkerDamping
	s.odometry.Position[0] = 0.01
	puck := s.feedback.Config.Robot.(*looptest.Puck)
	puck.Poison = 0
	for range int(0.15 / s.feedback.Period) {
		s.follow()
	}
	if got := s.follow().Targets[0]; got != (robots.JointTarget{Damping: 2}) {
		t.Fatalf("the safe target is %+v", got)
	}
	puck.Poison = 1
	if command := s.follow(); command.Targets[0] != (robots.JointTarget{Torque: command.Efforts[0]}) {
		t.Errorf("the target is %+v, want pure torque", command.Targets[0])
	}
}

func TestABadSafeDampingIsRefused(t *testing.T) {
	defer func(good []float64) { walkerDamping = good }(walkerDamping)
	in, err := config.Read(config.Assignment("robot.type=walker"))
	must.Succeed(t, err)
	for _, walkerDamping = range [][]float64{{1}, {1, -1}, {math.NaN(), 1}, {1, math.Inf(1)}} {
		if _, err := settings.Load(in, config.Node{Role: settings.FeedbackRole}); err == nil || !strings.Contains(err.Error(), "SafeDamping") {
			t.Errorf("%v gave %v", walkerDamping, err)
		}
	}
}

func TestReplayComputesTheTargetsAgain(t *testing.T) {
	scriptWalker(t, func(tick *robots.Tick, command *robots.Command) {
		command.Targets[0].Position = tick.Last.Targets[0].Position + 0.001
		if tick.Time > 1.4 && tick.Time < 1.6 { // long enough for repeats and then the safe command
			command.Targets[1].Damping = math.NaN()
		}
	})
	s := newFixedRobot(t, "walker")
	var sent [][]robots.JointTarget
	for s.now < 1.8 {
		s.swing()
		sent = append(sent, slices.Clone(s.tick(true).Targets))
	}
	recording, replayed := s.replay(t)
	if !recording.FromStart {
		t.Fatal("the recording lacks the start")
	}
	for i, command := range replayed.Commands[len(replayed.Commands)-len(sent):] {
		if !slices.Equal(command.Targets, sent[i]) {
			t.Fatalf("tick %d has %+v, and had %+v", i, command.Targets, sent[i])
		}
	}
	if replayed.LargestError != 0 {
		t.Errorf("the efforts differ by %g", replayed.LargestError)
	}
}
