package quadrotor

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/looptest"
	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/msg"
	"github.com/fmppi/fmppi/internal/must"
	"github.com/fmppi/fmppi/internal/sim"
)

var throughMavros = sim.NewSetup("quadrotor").WithFile("links/mavros.yaml")

// piloted is a world with an autopilot, and its pilot.
type piloted struct {
	*sim.World
	t       *testing.T
	setMode func(mode string)
	arm     func(armed bool)
	// silent has the starts of the topics that are lost. setpoint is the last that was sent, at the time sent.
	silent   []string
	setpoint msg.AttitudeTarget
	sent     float64
	state    msg.AutopilotState
}

func newPiloted(t *testing.T, assignments ...string) *piloted {
	t.Helper()
	f := &piloted{World: must.Value(sim.NewWorld(throughMavros.With("sim.autopilot.pilot=false", "start_enabled=false").With(assignments...), 1)), t: t}
	t.Cleanup(f.Close)
	pilot, mode, armed := f.Bus.Node(f.Now), &msg.SetMode{}, &msg.CommandBool{}
	setMode := pilot.Client("mavros/set_mode", mode, &msg.ModeSent{}, func() {})
	arm := pilot.Client("mavros/cmd/arming", armed, &msg.CommandAck{}, func() {})
	f.setMode, f.arm = func(name string) { mode.CustomMode = name; setMode() }, func(value bool) { armed.Value = value; arm() }
	f.Bus.Intercept = func(topic string, message msg.Message) bool {
		if topic == "mavros/setpoint_raw/attitude" {
			f.setpoint, f.sent = *message.(*msg.AttitudeTarget), f.Time
		} else if state, ok := message.(*msg.AutopilotState); ok {
			f.state = *state
		}
		return !slices.ContainsFunc(f.silent, func(start string) bool { return strings.HasPrefix(topic, start) })
	}
	return f
}

// flownByThePilot hovers in a wind, on a hover throttle that is far from the guess.
func flownByThePilot(t *testing.T, assignments ...string) *piloted {
	f := newPiloted(t, slices.Concat(Calm, []string{"sim.start.position=[3, 2, 10]", "sim.start.yaw=2", "sim.autopilot.hover_throttle=0.35", "sim.wind=[1.5, 0, 0]"}, assignments)...)
	f.Enable(true)
	f.Run(7.01) // just after a heartbeat, so that the next change goes unheard for longest
	f.want("standby")
	return f
}

func (f *piloted) want(state wire.State) {
	f.t.Helper()
	if got := f.Status().State; got != state {
		f.t.Fatalf("at %.2f s the state is %s, want %s; the faults are %v", f.Time, got, state, f.Feedback.Diagnostics().Faults())
	}
}

func (f *piloted) streaming() bool { return f.Time-f.sent < 0.02 }

func (f *piloted) handOver() {
	f.setMode("OFFBOARD")
	f.Run(2)
}

// wantCalm runs for some seconds, in which the robot must stay within a distance of where it is.
func (f *piloted) wantCalm(what string, distance float64, run func()) {
	f.t.Helper()
	from, start := f.Truth, f.Time
	run()
	since := f.Trace.Since(start)
	strayed, rate := since.Max(distanceFrom(from.Position)), since.Max(func(s *sim.Sample) float64 { return spatial.Vec(s.Truth.AngularVelocity).Norm() })
	turned := math.Abs(spatial.WrapAngle(spatial.Quat(f.Truth.Attitude).Yaw() - spatial.Quat(from.Attitude).Yaw()))
	if f.t.Logf("%s: %.3f m, %.2f rad/s", what, strayed, rate); strayed > distance || rate > 0.5 || turned > 0.05 {
		f.t.Errorf("%s moved it by %.3f m, at up to %.2f rad/s, and turned it by %.2f rad", what, strayed, rate, turned)
	}
}

func TestItTakesOverInAHoverWithoutAJump(t *testing.T) {
	for name, silent := range map[string][]string{"all topics": nil, "no landed state": {"mavros/extended_state"}} {
		f := flownByThePilot(t)
		f.silent = silent
		wantText(t, f.GoTo([3]float64{2: 5}, 0).Error(), "the pilot is in charge")
		f.Run(3)
		f.wantCalm("the take-over with "+name, 0.05, func() { f.handOver(); f.Run(3) })
		f.want("flying")
		if m := f.setpoint; m.TypeMask != 128 || m.Orientation != (msg.Quaternion{W: 1}) || math.Abs(float64(m.Thrust)-0.35) > 0.02 {
			t.Errorf("the setpoint is %+v", m)
		}
	}
}

func TestWithoutTheAutopilotsThrottleAWrongGuessMovesItLittle(t *testing.T) {
	for _, hover := range []string{"0.42", "0.6"} {
		f := flownByThePilot(t, "sim.autopilot.hover_throttle="+hover)
		f.silent = []string{"mavros/setpoint_raw/target"}
		f.RestartFeedback()
		f.Enable(true)
		f.Run(3)
		looptest.WantWarning(t, f.Feedback.Diagnostics(), "standing_by", "ask for ATTITUDE_TARGET")
		from := f.Truth.Position
		f.handOver()
		f.Run(3)
		f.want("flying")
		strayed := f.Trace.Since(f.Time - 5).Max(distanceFrom(from))
		if t.Logf("on %s it strayed by %.2f m", hover, strayed); strayed > 0.5 {
			t.Fail()
		}
	}
}

func TestItTakesOverAtSpeedAndStopsAhead(t *testing.T) {
	f := flownByThePilot(t)
	from := spatial.Vec(f.Truth.Position)
	f.setMode("OFFBOARD")
	Of(f.World).Kick(spatial.Vec{0, 4, 0}, spatial.Vec{})
	f.Run(7)
	f.want("flying")
	since := f.Trace.Since(f.Time - 7)
	back := since.Max(func(s *sim.Sample) float64 { return s.Truth.Position[1] }) - f.Truth.Position[1]
	sunk := since.Max(func(s *sim.Sample) float64 { return math.Abs(s.Truth.Position[2] - from[2]) })
	if speed := spatial.Vec(f.Truth.Velocity).Norm(); back > 0.2 || sunk > 0.3 || speed > 0.05 {
		t.Errorf("it flew back by %.2f m, left its height by %.2f m, and moves at %.2f m/s", back, sunk, speed)
	}
}

func TestThePilotTakesBackAndHandsOverAgain(t *testing.T) {
	f := flownByThePilot(t)
	f.handOver()
	must.Succeed(t, f.GoTo([3]float64{60, 2, 10}, 2))
	f.Run(3)
	f.setMode("POSCTL")
	f.RunUntil(1, func() bool { return f.state.Mode == "POSCTL" })
	f.Run(0.01)
	f.want("standby")

	// Held far from its goal for long, it must neither wind up, nor ask for the mode, nor remember that goal.
	f.Run(15)
	if f.state.Mode != "POSCTL" || !f.streaming() || f.Truth.Position[0] > 15 {
		t.Fatalf("the mode is %s at %.1f, and the last setpoint came at %.2f s", f.state.Mode, f.Truth.Position, f.sent)
	}
	f.wantCalm("the second take-over", 0.05, func() { f.handOver(); f.Run(3) })
	goal := spatial.Vec{8, 4, 9}
	must.Succeed(t, f.GoTo(goal, 0))
	if f.Run(6); goal.Sub(f.Truth.Position).Norm() > 0.03 {
		t.Errorf("it is at %.2f", f.Truth.Position)
	}
}

// Until the next heartbeat, a robot that the pilot holds while it is being landed seems to stand on the ground.
func TestAPilotWhoInterruptsALandingIsNotTakenForTheGround(t *testing.T) {
	for held, what := range map[float64]string{5: "heard", 0.95: "too short to be heard"} {
		f := flownByThePilot(t)
		f.handOver()
		order(t, f.World, robots.Order{Kind: robots.Settle})
		f.Run(2)
		f.setMode("POSCTL")
		f.Run(held)
		from := f.Truth.Position[2]
		f.handOver()
		sunk, heard := from-f.Truth.Position[2], held > 1
		if t.Logf("%s: it sank by %.2f m", what, sunk); heard && sunk > 0.05 || sunk > 1.5 || f.Status().State == "ready" {
			t.Errorf("after an interruption that was %s, it is %s", what, f.Status().State)
		}
	}
}

func TestAStreamOfGoalsFromBeforeTheTakeOverDoesNotMoveIt(t *testing.T) {
	f := flownByThePilot(t)
	f.setMode("OFFBOARD")
	f.wantCalm("the stream", 0.05, func() {
		for range 40 {
			if f.Run(0.1); f.GoTo([3]float64{2: 5}, 0) == nil {
				t.Fatalf("a goal was taken at %.1f s", f.Time)
			}
		}
	})
	f.want("flying")
}

func TestADisarmInFlightIsFinal(t *testing.T) {
	f := flownByThePilot(t, "mavros.arm=true")
	f.handOver()
	must.Succeed(t, f.GoTo([3]float64{3, 2, 12}, 2))
	f.Run(3)
	f.arm(false)
	f.Run(10)
	f.want("standby")
	looptest.WantWarning(t, f.Feedback.Diagnostics(), "standing_by", "disarmed")
	if f.state.Armed || f.state.Mode != "OFFBOARD" || f.setpoint.Thrust != 0 || !Of(f.World).Landed {
		t.Fatalf("the autopilot is %+v, and gets %+v", f.state, f.setpoint)
	}

	// Armed again, it stays down until it is told otherwise, and has learned nothing from the fall.
	f.arm(true)
	f.wantCalm("arming", 0, func() { f.Run(3) })
	f.want("ready")
	order(t, f.World, robots.Order{Kind: robots.Rise})
	if f.Run(5); !f.Status().GoalReached || f.Trace.Since(f.Time-5).Max(climbRate) > 1.6 {
		t.Errorf("the take-off ended at %.2f m", f.Truth.Position[2])
	}
}

func TestASilentAutopilotIsLeftToItsFailsafe(t *testing.T) {
	for name, silent := range map[string][]string{"its state": {"mavros/state"}, "all that it says": {"mavros/state", "mavros/ext", "mavros/local", "mavros/imu", "mavros/setpoint_raw/target"}} {
		f := flownByThePilot(t)
		f.handOver()
		f.silent = silent
		f.Run(8)
		f.want("standby")
		looptest.WantWarning(t, f.Feedback.Diagnostics(), "standing_by", "no mavros/state")
		last, lowest := f.setpoint, -f.Trace.Max(func(s *sim.Sample) float64 { return -s.Truth.Position[2] })
		if t.Logf("without %s it sank to %.2f m", name, lowest); f.Time-f.sent < 5 || f.state.Mode != "POSCTL" || last.BodyRate != (msg.Vector3{}) || math.Abs(float64(last.Thrust)-0.35) > 0.02 || lowest < 7 {
			t.Errorf("without %s, the last setpoint was %+v at %.1f s of %.1f, and the mode is %s", name, last, f.sent, f.Time, f.state.Mode)
		}
		f.silent = nil
		if f.Run(3); f.state.Mode != "POSCTL" || !f.streaming() {
			t.Errorf("once %s is heard again, the mode is %s", name, f.state.Mode)
		}
		f.want("standby")
	}
}

func TestEndingInFlightHandsBackAndDoesNotCutTheThrust(t *testing.T) {
	for name, end := range map[string]func(*piloted){
		"disabling":   func(f *piloted) { f.Enable(false) },
		"a restart":   func(f *piloted) { f.RestartFeedback() },
		"no odometry": func(f *piloted) { f.silent = []string{"mavros/local"} },
	} {
		f := flownByThePilot(t, "safety.on_measurement_loss=stop")
		f.handOver()
		end(f)
		f.wantCalm(name, 0.5, func() { f.Run(5) })
		if f.state.Mode != "POSCTL" || f.streaming() {
			t.Errorf("after %s the mode is %s, and the last setpoint came at %.1f s", name, f.state.Mode, f.sent)
		}
	}
}

func TestItArmsOnlyIfAllowedAndHandedTheRobot(t *testing.T) {
	for arms, assignment := range map[bool]string{false: "mavros.arm=false", true: "mavros.arm=true"} {
		f := newPiloted(t, assignment)
		if f.Run(2); f.sent > 0 {
			t.Errorf("disabled, it sent a setpoint at %.2f s", f.sent)
		}
		f.Enable(true)
		if f.Run(3); f.state.Armed || f.state.Mode != "POSCTL" || !f.streaming() || f.setpoint.Thrust != 0 {
			t.Errorf("before the hand-over, the autopilot is %+v and gets %+v", f.state, f.setpoint)
		}
		f.wantCalm("the hand-over", 0, func() { f.handOver(); f.Run(2) })
		if f.state.Armed != arms {
			t.Errorf("with %s, the autopilot is %+v", assignment, f.state)
		}
	}
}

func TestWithoutAPlannerItOffersNoSetpoints(t *testing.T) {
	f := flownByThePilot(t)
	f.KillPlanner()
	f.Run(3)
	if f.handOver(); f.state.Mode != "POSCTL" || f.streaming() {
		t.Errorf("the mode is %s, and the last setpoint came at %.1f s", f.state.Mode, f.sent)
	}
}

func TestALandingIsNotUndoneByAnAutopilotThatIsSlowToNoticeIt(t *testing.T) {
	f := newPiloted(t, "sim.start.position=[0, 0, 1]", "safety.hold_time=0")
	f.Enable(true)
	f.Run(2)
	f.handOver()
	inspect := f.Bus.Intercept
	f.Bus.Intercept = func(topic string, message msg.Message) bool {
		if m, ok := message.(*msg.ExtendedState); ok {
			m.LandedState = msg.InAir
		}
		return inspect(topic, message)
	}
	f.KillPlanner()
	f.RunUntil(10, func() bool { return f.Feedback.Mode() == wire.Stopped })
	if f.wantCalm("the wait", 0, func() { f.Run(3) }); f.setpoint.Thrust != 0 {
		t.Errorf("on the ground it sends %+v", f.setpoint)
	}
}

func TestAFlightWithATakeOverReplays(t *testing.T) {
	f := newPiloted(t, "sim.start.position=[0, 0, 5]", "sim.autopilot.hover_throttle=0.35", "recorder.directory="+t.TempDir())
	f.Feedback.StartRecorder()
	f.Enable(true)
	f.Run(2)
	f.handOver()
	f.Enable(false)
	f.Feedback.RequestRecording()
	f.Run(0.5)
	if _, replayed := looptest.Replay(t, f.Feedback); replayed.Compared < 500 || replayed.LargestError > 1e-9 {
		t.Errorf("%d commands differ by up to %.2g of their range", replayed.Compared, replayed.LargestError)
	}
}
