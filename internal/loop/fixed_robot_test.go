package loop_test

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/feedback"
	"github.com/fmppi/fmppi/internal/loop/looptest"
	"github.com/fmppi/fmppi/internal/loop/orders"
	"github.com/fmppi/fmppi/internal/loop/planning"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/loop/settings"
	"github.com/fmppi/fmppi/internal/loop/wire"

	"github.com/fmppi/fmppi/internal/must"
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
	feet     []float64
	// imu is sent at each tick if it has a force. The odometry then comes as from a camera: at 20 Hz, and 40 ms late.
	imu   sensing.Imu
	ticks int
	blind bool
	// policy is the planner's last.
	policy wire.Policy
}

// robotsAndSensors are all robots as they come, and then some with a command.output after a plus, or with an IMU and a
// state.source after a slash.
func robotsAndSensors() []string {
	return append(robots.Names(), "quadrotor/odometry", "quadrotor+body_rates", "quadrotor/pose", "quadruped/pose", "quadruped/legs")
}

func newFixedRobot(t testing.TB, name string) *fixedRobot {
	robot, source, hasImu := strings.Cut(name, "/")
	robot, output, _ := strings.Cut(robot, "+")
	output = "command.output=" + cmp.Or(output, "motors")
	source = "state.source=" + cmp.Or(source, sensing.FromOdometry)
	s := &fixedRobot{
		planner:  planning.New(looptest.Prepare(t, looptest.Load(t, settings.PlannerRole, robot, source, output)), 1),
		feedback: feedback.New(looptest.Load(t, settings.FeedbackRole, robot, source, output, "recorder.size=1")),
		now:      1, odometry: sensing.Odometry{Frame: "odom", Position: [3]float64{2: 1}, Orientation: [4]float64{1}},
	}
	s.feedback.StartRecorder()
	model := s.feedback.Config.Model
	s.state = slices.Clone(model.Rest[:model.Problem.States-model.Estimated])
	s.joints = sensing.JointState{Names: model.Joints, Positions: make([]float64, len(model.Joints)), Velocities: make([]float64, len(model.Joints))}
	for i := range s.joints.Positions {
		s.joints.Positions[i] = []float64{0, 0.8, -1.6}[i%3]
	}
	ticks := 30
	if hasImu {
		s.imu.Force[2], ticks = spatial.Gravity, 300
	}
	for range ticks {
		s.tick(true)
	}
	if s.feedback.Mode() != wire.Tracking || s.feedback.Sensors.Inertial() != hasImu {
		t.Fatalf("%v: %v, %v", s.feedback.Mode(), s.planner.Diagnostics().Warnings, s.feedback.Diagnostics().Warnings)
	}
	return s
}

func (s *fixedRobot) sense(l *sensing.Sensors) {
	s.odometry.Stamp, s.joints.Stamp, s.imu.Stamp = s.now, s.now, s.now
	reading := sensing.Reading{Odometry: s.odometry, Imu: s.imu, Joints: s.joints, State: s.state, FootForces: s.feet, HasImu: s.imu.Force[2] != 0}
	if reading.HasImu {
		reading.Odometry.Stamp, reading.NoOdometry = s.now-0.04, s.ticks%int(math.Round(0.05/s.feedback.Period)) != 0
	}
	reading.NoOdometry = reading.NoOdometry || s.blind
	l.Take(s.now, &reading)
}

// tick runs the feedback loop once, and if planning is true the planner too when it is due.
func (s *fixedRobot) tick(planning bool) *robots.Command {
	s.now, s.ticks = s.now+s.feedback.Period, s.ticks+1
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
	for _, robot := range robotsAndSensors() {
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
		s.blind = true
		if allocations := allocationsIn(func() {
			for range 400 {
				s.tick(false)
			}
		}); allocations > 0 {
			t.Errorf("%s, losing its measurements: %d allocations", robot, allocations)
		}
	}
}

func TestFootForcesComeAndGoWithoutAllocating(t *testing.T) {
	s, forces := newFixedRobot(t, "walker"), []float64{10, 20, 30, 40}
	if allocations := allocationsIn(func() {
		for i := range 400 {
			if s.feet = nil; i%100 < 50 {
				s.feet = forces
			}
			s.follow()
		}
	}); allocations > 0 {
		t.Errorf("%d allocations in 400 ticks", allocations)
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
	for _, robot := range robotsAndSensors() {
		b.Run(robot, func(b *testing.B) {
			s := newFixedRobot(b, robot)
			if strings.HasPrefix(robot, "quadrotor") { // whose observer does not run on the ground
				s.odometry.Orientation[1] = 1e-6 // or the odometry is taken for planar, and the take-off is given up
				must.Succeed(b, s.planner.Orders.Obey(s.now, &robots.Order{Kind: robots.Rise}))
				for range 1000 {
					s.tick(true)
				}
			}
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
