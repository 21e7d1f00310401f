package loop_test

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/loop/feedback"
	"github.com/fmppi/fmppi/internal/loop/looptest"
	"github.com/fmppi/fmppi/internal/loop/orders"
	"github.com/fmppi/fmppi/internal/loop/planning"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/loop/settings"
	"github.com/fmppi/fmppi/internal/loop/wire"

	_ "github.com/fmppi/fmppi/internal/sim/all" // so that the tests go through the built-in robots too
)

// fixedRobot is both loops of any robot, which stays a metre up whatever it is told.
type fixedRobot struct {
	planner  *planning.Loop
	feedback *feedback.Loop
	now      float64

	odometry sensing.Odometry
	joints   sensing.JointState
	state    []float64
	// policy is the planner's last.
	policy wire.Policy
}

func newFixedRobot(t testing.TB, robot string) *fixedRobot {
	s := &fixedRobot{
		planner:  planning.New(looptest.Prepare(t, looptest.Load(t, settings.PlannerRole, robot)), 1),
		feedback: feedback.New(looptest.Load(t, settings.FeedbackRole, robot, "recorder.size=1")),
		now:      1, odometry: sensing.Odometry{Frame: "odom", Position: [3]float64{2: 1}, Orientation: [4]float64{1}},
	}
	s.feedback.StartRecorder()
	model := s.feedback.Config.Model
	s.state = slices.Clone(model.Rest[:model.Problem.States-model.Estimated])
	s.joints = sensing.JointState{Names: model.Joints, Positions: make([]float64, len(model.Joints)), Velocities: make([]float64, len(model.Joints))}
	for i := range s.joints.Positions {
		s.joints.Positions[i] = []float64{0, 0.8, -1.6}[i%3]
	}
	for range 30 {
		s.tick(true)
	}
	if s.feedback.Mode() != wire.Tracking {
		t.Fatalf("%v: %v, %v", s.feedback.Mode(), s.planner.Diagnostics().Warnings, s.feedback.Diagnostics().Warnings)
	}
	return s
}

func (s *fixedRobot) sense(l *sensing.Sensors) {
	s.odometry.Stamp, s.joints.Stamp = s.now, s.now
	l.JointState(s.now, &s.joints)
	l.Odometry(s.now, &s.odometry)
	l.State(s.now, s.state)
}

// tick runs the feedback loop once, and if planning is true the planner too when it is due.
func (s *fixedRobot) tick(planning bool) *robots.Command {
	s.now += s.feedback.Period
	s.sense(s.feedback.Sensors)
	if planning {
		s.sense(s.planner.Sensors)
		if policy := s.planner.Step(s.now); policy != nil {
			s.policy.CopyFrom(policy)
			s.feedback.Policy(s.now, policy)
		}
	}
	command, state := s.feedback.Step(s.now)
	if planning && state != nil {
		s.planner.FeedbackState(s.now, state)
	}
	return command
}

// resend gives the feedback loop the last policy as a new one.
func (s *fixedRobot) resend() {
	s.policy.Stamp, s.policy.Measured, s.policy.Began = s.now, s.now, s.now
	s.policy.Sequence++
	s.feedback.Policy(s.now, &s.policy)
}

func TestTheLoopsDoNotAllocate(t *testing.T) {
	for _, robot := range robots.Names() {
		s := newFixedRobot(t, robot)
		move := robots.Order{Kind: robots.Move, Velocity: [3]float64{0.1}}
		moves := s.planner.Orders.Obey(s.now, &move) == nil && s.planner.Config.Model.Problem.States > 2
		for name, planning := range map[string]bool{"tracking": true, "falling back": false} {
			s.resend()
			run := func() {
				for range 400 {
					if s.tick(planning); planning && moves {
						_ = s.planner.Orders.Obey(s.now, &move) // taken above
					}
				}
			}
			run()
			if allocations := allocationsIn(run); allocations > 0 {
				t.Errorf("%s, %s: %d allocations in 400 ticks", robot, name, allocations)
			}
		}
	}
}

func TestFollowingAStreamOfTrajectoriesDoesNotAllocate(t *testing.T) {
	for _, robot := range []string{"quadrotor", "quadruped"} {
		s, message := newFixedRobot(t, robot), orders.Trajectory{Points: make([]orders.TrajectoryPoint, 20)}
		var checked orders.CheckedTrajectory
		var err error
		run := func() {
			for range 100 {
				for i := range message.Points {
					after := 0.05 * float64(i)
					message.Points[i] = orders.TrajectoryPoint{After: after, Position: [3]float64{0.1 * math.Sin(s.now+after), 0, 1}}
				}
				err = cmp.Or(err, checked.Check(&message, false), s.planner.Orders.FollowChecked(s.now, &checked))
				for range 10 {
					s.tick(true)
					s.planner.Bequeath()
				}
			}
		}
		run()
		if allocations := allocationsIn(run); allocations > 0 || err != nil || !s.planner.Orders.Path().Active() {
			t.Errorf("%s: %d allocations, and %v", robot, allocations, err)
		}
	}
}

// BenchmarkFeedbackTick times a measurement, a step and its recording, with a policy at every tenth.
func BenchmarkFeedbackTick(b *testing.B) {
	for _, robot := range robots.Names() {
		b.Run(robot, func(b *testing.B) {
			s := newFixedRobot(b, robot)
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				if i%10 == 0 {
					s.resend()
				}
				if s.tick(false) == nil {
					b.Fatal("no command")
				}
			}
		})
	}
}
