//go:build mujoco

package unitree_test

import (
	"math"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/link"
	"github.com/fmppi/fmppi/internal/loop/looptest"
	"github.com/fmppi/fmppi/internal/msg"
	"github.com/fmppi/fmppi/internal/must"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/faulttest"
	"github.com/fmppi/fmppi/internal/sim/quadruped"
)

// go2 is a simulated one at the far end of the link.
type go2 struct {
	*quadruped.Operator
	t *testing.T
	// change, if set, sees each LowState, and drops it by returning false. The CRC is then left empty.
	change func(*msg.LowState) bool
	// commands counts the LowCmd.
	commands int
}

func newGo2(t *testing.T, assignments ...string) *go2 {
	t.Helper()
	return start(t, linked(assignments...))
}

func start(t *testing.T, setup sim.Setup) *go2 {
	t.Helper()
	o, err := quadruped.NewOperator(setup, 1)
	must.Succeed(t, err)
	t.Cleanup(o.Close)
	g := &go2{Operator: o, t: t}
	o.Bus.Intercept = func(_ string, message msg.Message) bool {
		switch m := message.(type) {
		case *msg.LowCmd:
			g.commands++
		case *msg.LowState:
			if g.change != nil {
				m.CRC = 0
				return g.change(m)
			}
		}
		return true
	}
	return g
}

func (g *go2) rise() error { return g.Order(robots.Order{Kind: robots.Rise}) }

func (g *go2) standUp() {
	g.t.Helper()
	must.Succeed(g.t, g.rise())
	g.RunUntil(6, func() bool { return g.Status().State == "standing" })
	if g.Run(0.3); math.Abs(g.Truth.Position[2]-0.28) > 0.015 {
		g.t.Fatalf("it is %s at a height of %.3f m", g.Status().State, g.Truth.Position[2])
	}
}

// trotting returns one in mid-stride.
func trotting(t *testing.T, assignments ...string) *go2 {
	t.Helper()
	g := newGo2(t, append(assignments, "sim.start.posture=standing")...)
	if g.Move(0.5, 0, 0, 1.5); g.Fell || g.Truth.Velocity[0] < 0.3 {
		t.Fatalf("it is %s at %.2f m/s", g.Status().State, g.Truth.Velocity[0])
	}
	return g
}

// wantDown checks that it has come down on its belly since a time, no faster than a speed.
func (g *go2) wantDown(since, fastest float64) {
	g.t.Helper()
	after := g.Trace.Since(since)
	tilt, sink := after.Max((*sim.Sample).Tilt), after.Max(func(s *sim.Sample) float64 { return -s.Truth.Velocity[2] })
	g.t.Logf("tilts by %.2f rad, and sinks at %.2f m/s", tilt, sink)
	if g.Truth.Position[2] > 0.13 || tilt > 0.4 || sink > fastest {
		g.t.Errorf("it is %s at a height of %.2f m", g.Status().State, g.Truth.Position[2])
	}
}

func TestItStandsUpTrotsTurnsAndLiesDown(t *testing.T) {
	plain := sim.NewSetup("quadruped").WithFile("go2.yaml").With("command.output=unitree", "sim.start.posture=lying")
	for name, setup := range map[string]sim.Setup{
		"as launched":             linked(),
		"with two settings":       plain.With("state.source=legs"),
		"with odometry":           linked("state.source=odometry", "sim.odometry.rate=50", "sim.odometry.latency=0.02"),
		"with odometry, no IMU":   plain,
		"with poses":              linked("state.source=pose", "sim.odometry.rate=100"),
		"with 6 ms of round trip": linked("sim.lockstep.measurement_delay=0.002", "sim.lockstep.command_delay=0.004"),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			g := start(t, setup)
			if g.Run(0.5); g.Status().State != "lying" {
				t.Errorf("before any order it is %s", g.Status().State)
			}
			g.standUp()
			began, sent := g.Time, g.commands
			g.Move(0.6, 0, 0, 3)
			rate, trot := float64(g.commands-sent)/(g.Time-began), g.Errors(g.Time-2)
			g.Move(0, 0, 0.8, 2)
			if turn := g.Errors(g.Time - 1); g.Fell || trot.Velocity > 0.05 || turn.YawRate > 0.1 || math.Abs(rate-500) > 1 {
				t.Errorf("fell: %v; at %.0f Hz it trots with the errors %+v, and turns with %+v", g.Fell, rate, trot, turn)
			}
			must.Succeed(t, g.Order(robots.Order{Kind: robots.Settle}))
			g.Run(4)
			g.wantDown(began, 0.4)
			faults := g.Feedback.Diagnostics().Faults()
			if delete(faults, "standing_by"); len(faults) > 0 || len(g.Bus.Log) > 0 {
				t.Errorf("counted %v, and logged %q", faults, g.Bus.Log)
			}
		})
	}
}

func TestWhatASimulatorLeavesEmptyIsNoFault(t *testing.T) {
	t.Parallel()
	g := trotting(t)
	g.change = func(m *msg.LowState) bool {
		*m = msg.LowState{IMUState: m.IMUState, MotorState: m.MotorState}
		for i := range m.MotorState {
			m.MotorState[i].Mode, m.MotorState[i].Temperature = 0, 0
		}
		return true
	}
	if g.Move(0.5, 0, 0, 4); g.Fell || g.Errors(g.Time-1).Velocity > 0.05 {
		t.Errorf("it is %s, and has counted %v", g.Status().State, g.Feedback.Diagnostics().Faults())
	}
}

// A feedback node that is held up gets what has queued all at once, with nothing to say when each was measured.
func TestItTrotsOnStatesThatComeInBursts(t *testing.T) {
	t.Parallel()
	g := trotting(t)
	var queue []msg.LowState
	var late msg.LowState
	publish, passing := g.Bus.Node(g.Now).Advertise("lowstate", link.Reliable, &late), false
	g.change = func(m *msg.LowState) bool {
		if passing {
			return true
		}
		if queue = append(queue, *m); m.Tick%50 < 12 {
			return false
		}
		passing = true
		for _, late = range queue {
			publish()
		}
		passing, queue = false, queue[:0]
		return false
	}
	g.Move(0.5, 0, 0, 4)
	miss := spatial.Vec(g.Feedback.Sensors.Measurement.Position).Sub(g.Truth.Position).Norm()
	if e := g.Errors(g.Time - 3); g.Fell || e.Velocity > 0.05 || miss > 0.1 || len(g.Bus.Log) > 0 {
		t.Errorf("fell: %v, with the errors %+v and an estimate %.2f m off; logged %q", g.Fell, e, miss, g.Bus.Log)
	}
}

func TestASimulatorThatFallsBehindIsNamed(t *testing.T) {
	for factor, named := range map[float64]bool{0.9: false, 0.7: true} {
		g := newGo2(t, "sim.start.posture=standing")
		began := g.Now()
		g.FeedbackClock = func(robot float64) float64 { return began + (robot-began)/factor }
		g.PlannerClock = g.FeedbackClock
		g.Move(0.5, 0, 0, 1)
		if strings.Contains(strings.Join(g.Bus.Log, ""), "falls behind real time") != named {
			t.Errorf("at %g times real time it logged %q", factor, g.Bus.Log)
		}
	}
}

func TestItsRecordingReplays(t *testing.T) {
	t.Parallel()
	g := newGo2(t, "sim.start.posture=standing")
	g.Feedback.StartRecorder()
	g.Move(0.5, 0, 0, 2)
	faulttest.WantReplay(t, g.World, 0.01)
}

func TestNeitherEndAllocates(t *testing.T) {
	g := trotting(t)
	g.Bus.Intercept = nil
	allocations := looptest.AllocationsDuring("link/unitree.", func() {
		g.Move(0.5, 0, 0, 0.5)
		g.Enable(false) // and so asks the motion switcher
		g.Run(0.5)
	})
	if len(allocations) > 0 {
		t.Error(allocations)
	}
}
