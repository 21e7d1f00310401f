package control

import (
	"encoding/binary"
	"flag"
	"math"
	"slices"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
)

var hostileSeed = flag.Uint64("seed", 1, "seed of the hostile inputs")

// still is both loops of any robot, which stays a metre up whatever it is told.
type still struct {
	planner  *Planner
	feedback *Feedback
	now      float64

	odometry Odometry
	joints   JointState
	state    []float64
	// policy is the planner's last.
	policy Policy
}

func newStill(t testing.TB, robot string) *still {
	s := &still{
		planner:  NewPlanner(prepare(t, load(t, plannerRole, robot)), 1),
		feedback: NewFeedback(load(t, feedbackRole, robot, "recorder.size=1")),
		now:      1, odometry: Odometry{Frame: "odom", Position: [3]float64{2: 1}, Orientation: [4]float64{1}},
	}
	s.feedback.StartRecorder()
	model := s.feedback.config.Model
	s.state = slices.Clone(model.Rest[:model.Problem.States-model.Estimated])
	s.joints = JointState{Names: model.Joints, Positions: make([]float64, len(model.Joints)), Velocities: make([]float64, len(model.Joints))}
	for i := range s.joints.Positions {
		s.joints.Positions[i] = []float64{0, 0.8, -1.6}[i%3]
	}
	for range 30 {
		s.tick(true)
	}
	if s.feedback.Mode() != Tracking {
		t.Fatalf("%v: %v, %v", s.feedback.Mode(), s.planner.Diagnostics().Warnings, s.feedback.Diagnostics().Warnings)
	}
	return s
}

func (s *still) sense(l *loop) {
	s.odometry.Stamp, s.joints.Stamp = s.now, s.now
	l.JointState(s.now, &s.joints)
	l.Odometry(s.now, &s.odometry)
	l.State(s.now, s.state)
}

// tick runs the feedback loop once, and if planning is true the planner too when it is due.
func (s *still) tick(planning bool) *robots.Command {
	s.now += s.feedback.period
	s.sense(&s.feedback.loop)
	if planning {
		s.sense(&s.planner.loop)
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
func (s *still) resend() {
	s.policy.Stamp, s.policy.Measured, s.policy.Began = s.now, s.now, s.now
	s.policy.Sequence++
	s.feedback.Policy(s.now, &s.policy)
}

func TestTheLoopsDoNotAllocate(t *testing.T) {
	for _, robot := range robots.Names() {
		s := newStill(t, robot)
		move := robots.Order{Kind: robots.Move, Velocity: [3]float64{0.1}}
		moves := s.planner.Obey(s.now, &move) == nil && s.planner.config.Model.Problem.States > 2
		for name, planning := range map[string]bool{"tracking": true, "falling back": false} {
			s.resend()
			run := func() {
				for range 400 {
					if s.tick(planning); planning && moves {
						_ = s.planner.Obey(s.now, &move) // taken above
					}
				}
			}
			if allocations := testing.AllocsPerRun(1, run); allocations > 0 {
				t.Errorf("%s, %s: %g allocations in 400 ticks", robot, name, allocations)
			}
		}
	}
}

// BenchmarkFeedbackTick times a measurement, a step and its recording, with a policy at every tenth.
func BenchmarkFeedbackTick(b *testing.B) {
	for _, robot := range robots.Names() {
		b.Run(robot, func(b *testing.B) {
			s := newStill(b, robot)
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

// FuzzPolicy patches a real policy: each ten bytes pick a field, a place in it and a value.
func FuzzPolicy(f *testing.F) {
	var originals []*still
	for i, robot := range robots.Names() {
		originals = append(originals, newStill(f, robot))
		for field := range byte(14) {
			f.Add(byte(i), binary.LittleEndian.AppendUint64([]byte{field, 1}, math.Float64bits(nasty[(i+int(field))%len(nasty)])))
		}
	}
	f.Fuzz(func(t *testing.T, robot byte, patches []byte) {
		s := *originals[int(robot)%len(originals)]
		original := s.policy
		s.feedback, s.policy = NewFeedback(s.feedback.config), Policy{}
		s.policy.CopyFrom(&original)
		for patch := range slices.Chunk(patches, 10) {
			if len(patch) == 10 {
				patchPolicy(&s.policy, patch[0], int(patch[1]), binary.LittleEndian.Uint64(patch[2:]))
			}
		}
		s.tick(false)
		s.feedback.Policy(s.now, &s.policy)
		for range 5 {
			if command := s.tick(false); command != nil {
				checkCommand(t, s.feedback.config.Model, command)
			}
		}
	})
}

func patchPolicy(p *Policy, field byte, place int, bits uint64) {
	lists := []*[]float64{&p.Law.Times, &p.Law.Input, &p.Law.Setpoint, &p.Law.Gain, &p.Reference}
	list, value := lists[field%5], math.Float64frombits(bits)
	switch field %= 14; {
	case field < 5 && len(*list) > 0:
		(*list)[place%len(*list)] = value
	case field < 10:
		*list = append(*list, value)[:place%(len(*list)+2)]
	case field == 10:
		*[]*float64{&p.Stamp, &p.Measured, &p.Began, &p.Period, &p.Span, &p.Law.Hold}[place%6] = value
	case field == 11:
		*[]*int{&p.Law.States, &p.Law.Inputs}[place%2] = int(bits)
	case field == 12:
		p.Law.Quaternions = append(p.Law.Quaternions, int(bits))
	default:
		p.Law.Angles = append(p.Law.Angles, int(bits))
	}
}
