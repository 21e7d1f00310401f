//go:build mujoco

package unitree_test

import (
	"math"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/link"
	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/msg"
	"github.com/fmppi/fmppi/internal/must"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/faulttest"
)

// wantDamped checks that the motors are left with damping alone, and the loop disabled for a cause.
func (g *go2) wantDamped(cause ...string) {
	g.t.Helper()
	for i, t := range g.Command.Targets {
		if t.Damping < 1 || t.Damping > 3 || t != (robots.JointTarget{Damping: t.Damping}) {
			g.t.Errorf("joint %d is left with %+v", i, t)
		}
	}
	if must.Fail(g.t, g.Feedback.Objection(), cause...); g.Feedback.Mode() != wire.Disabled {
		g.t.Errorf("the loop is %v", g.Feedback.Mode())
	}
}

func (g *go2) wantSilenceFor(seconds float64) {
	g.t.Helper()
	before := g.commands
	if g.Run(seconds); g.commands != before {
		g.t.Errorf("%d more commands were sent", g.commands-before)
	}
}

// startAgain enables it, and checks that it stays down until it is told to get up.
func (g *go2) startAgain() {
	g.t.Helper()
	must.Succeed(g.t, g.Feedback.Objection())
	g.Enable(true)
	if g.Run(1.5); g.Status().State != "lying" {
		g.t.Errorf("once enabled it is %s", g.Status().State)
	}
	g.standUp()
}

func TestItListensBeforeItCommands(t *testing.T) {
	t.Parallel()
	if g := newGo2(t); g.Time < 1 || g.Time > 1.1 || g.Trace.Samples[len(g.Trace.Samples)*9/10].Command.Targets != nil {
		t.Errorf("it was driving after %.2f s", g.Time)
	}
}

func TestItWaitsForTheBuiltInControllerToBeReleased(t *testing.T) {
	for name, hidden := range map[string]string{"heard on lowcmd": "api/motion_switcher/response", "named by the switcher": "lowcmd"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			g := newGo2(t, "sim.unitree.controller=true")
			g.Bus.Intercept = func(topic string, _ msg.Message) bool { return topic != hidden }
			g.OnCommand = func(*robots.Command) sim.Delivery {
				t.Fatal("it has sent a command")
				return sim.Delivery{}
			}
			g.Run(3)
			must.Fail(t, g.Feedback.Objection(), "release its built-in controller", "api_id: 1003")
			must.Fail(t, g.rise(), "disabled")

			release := link.Advertise[msg.UnitreeRequest](g.Bus.Node(g.Now), "api/motion_switcher/request", link.Reliable)
			release.Message.Header.Identity.APIID = 1003
			release.Publish()
			g.Run(2)
			g.OnCommand, g.Bus.Intercept = nil, nil
			g.startAgain()
		})
	}
}

func TestAnotherPublisherStopsATrot(t *testing.T) {
	t.Parallel()
	g := trotting(t)
	began := g.Time
	link.Advertise[msg.LowCmd](g.Bus.Node(g.Now), "lowcmd", link.Reliable).Publish()
	g.Run(0.01)
	g.wantDamped("something else is publishing on lowcmd")
	g.wantSilenceFor(2)
	g.wantDown(began, 1)
	g.startAgain()
}

func TestARealRobotBesideASimulatorIsNotCommanded(t *testing.T) {
	t.Parallel()
	g := newGo2(t, "start_enabled=false")
	other := link.Advertise[msg.LowState](g.Bus.Node(g.Now), "lowstate", link.Reliable)
	other.Message.Tick = 5e6
	other.Publish()
	g.Run(0.2)
	must.Succeed(t, g.Feedback.Objection()) // one step back is a restart
	g.OnStep = other.Publish
	g.Enable(true)
	g.wantSilenceFor(3)
	must.Fail(t, g.Feedback.Objection(), "two robots")
}

func TestAButtonStopsATrot(t *testing.T) {
	t.Parallel()
	g := trotting(t, "sim.unitree.press_time=3")
	if g.Move(0.5, 0, 0, 2.99-g.Time); g.Feedback.Mode() != wire.Tracking {
		t.Errorf("before the press it is %v", g.Feedback.Mode())
	}
	g.Run(0.02)
	g.wantDamped("B was pressed")
	g.wantSilenceFor(2)
	g.wantDown(3, 1)
	g.startAgain()
}

func TestOnlyTheChosenButtonsStopIt(t *testing.T) {
	t.Parallel()
	g := trotting(t, "unitree.stop_buttons=[select, left]")
	press := func(low, high uint8) {
		g.change = func(m *msg.LowState) bool {
			m.WirelessRemote[2], m.WirelessRemote[3], g.change = low, high, nil // for one message
			return true
		}
		g.Run(0.01)
	}
	press(0xF7, 0x7F)
	must.Succeed(t, g.Feedback.Objection())
	press(0, 0x80)
	g.wantDamped("left was pressed")
}

func TestItLiesDownUntilTheCauseHasPassed(t *testing.T) {
	for cause, c := range map[string]struct {
		set func(m *msg.LowState, value uint8)
		// The values are the last that is fit, the first that is not, the last that still is not, and the first that is again.
		fit, unfit, stillUnfit, fitAgain uint8
	}{
		"RL_thigh_joint has reached 80 °C": {func(m *msg.LowState, value uint8) {
			for i := range m.MotorState {
				m.MotorState[i].Temperature = min(int8(value), 40)
			}
			m.MotorState[10].Temperature, m.MotorState[12].Temperature = int8(value), 100 // which is no leg's
		}, 79, 80, 71, 70},
		"battery is down to 10 %": {func(m *msg.LowState, value uint8) { m.BmsState.SOC = value }, 11, 10, 14, 15},
	} {
		t.Run(cause, func(t *testing.T) {
			t.Parallel()
			g, value := trotting(t), c.fit
			g.change = func(m *msg.LowState) bool {
				c.set(m, value)
				return true
			}
			if g.Move(0.5, 0, 0, 0.5); g.Status().State != "walking" {
				t.Errorf("at %d it is %s", value, g.Status().State)
			}
			value = c.unfit
			began := g.Time
			g.Move(0.5, 0, 0, 2)
			g.Run(2)
			g.wantDown(began, 0.4)
			for _, value = range []uint8{c.unfit, 0, c.stillUnfit} {
				g.Run(3)
				must.Fail(t, g.rise(), cause)
			}
			value = c.fitAgain
			if g.Run(0.5); g.Status().State != "lying" {
				t.Errorf("it is %s unasked", g.Status().State)
			}
			g.standUp()
		})
	}
}

func TestTheSimulatedRobotHeatsAndDischarges(t *testing.T) {
	for cause, assignments := range map[string][]string{
		"has reached 60 °C": {"sim.unitree.temperature=40", "sim.unitree.heating=10", "unitree.max_temperature=60"},
		"is down to 30 %":   {"sim.unitree.charge=50", "sim.unitree.discharge=10", "unitree.min_charge=30"},
	} {
		g := newGo2(t, assignments...)
		g.Run(1.9 - g.Time)
		must.Succeed(t, g.rise())
		g.Run(0.2)
		must.Fail(t, g.rise(), cause)
	}
}

func TestWithoutAPlannerAHotRobotStillComesDown(t *testing.T) {
	t.Parallel()
	g := trotting(t, "sim.unitree.temperature=77", "sim.unitree.heating=1")
	g.KillPlanner()
	if g.Run(12.5 - g.Time); g.Truth.Position[2] < 0.25 {
		t.Errorf("the fallback has let it sink to %.2f m", g.Truth.Position[2])
	}
	g.Run(1)
	g.wantDamped("did not lie down")
	g.Run(1)
	g.wantDown(12, 1)
}

func TestItLiesDownWhenTheRemoteIsLost(t *testing.T) {
	t.Parallel()
	g, remote := trotting(t), uint8(1)
	g.change = func(m *msg.LowState) bool {
		m.WirelessRemote[0] = remote
		return true
	}
	g.Move(0.5, 0, 0, 0.1)
	remote = 0
	if g.Move(0.5, 0, 0, 2.9); g.Status().State != "walking" {
		t.Errorf("it is %s too soon", g.Status().State)
	}
	began := g.Time
	g.Run(4)
	g.wantDown(began, 0.4)
	must.Fail(t, g.rise(), "the remote has been silent for 3 s")
	g.Enable(false)
	g.Run(0.1)
	g.startAgain()
}

func TestATrotGoesOnAfterAShortSilence(t *testing.T) {
	for _, phase := range []float64{0.1, 0.17, 0.24} {
		g := trotting(t)
		g.Move(0.5, 0, 0, phase)
		end := g.Time + 0.14
		g.change = func(*msg.LowState) bool { return g.Time > end }
		if g.Move(0.5, 0, 0, 2); g.Fell || g.Errors(g.Time-0.5).Velocity > 0.1 {
			t.Errorf("it is %s", g.Status().State)
		}
	}
}

func TestItStopsWhenItsStateIsLost(t *testing.T) {
	var frozen msg.LowState
	for name, c := range map[string]struct {
		spoil func(*msg.LowState) bool
		log   string
	}{
		"silent": {func(*msg.LowState) bool { return false }, ""},
		"corrupt": {func(m *msg.LowState) bool {
			m.MotorState[3].Q++
			return true
		}, "dropped a lowstate with a wrong CRC"},
		"frozen": {func(m *msg.LowState) bool {
			if frozen.Tick == 0 {
				frozen = *m
			}
			*m = frozen
			return true
		}, ""},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			g := trotting(t)
			began, usual := g.Time, g.Bus.Intercept
			g.Bus.Intercept = func(_ string, message msg.Message) bool {
				state, isState := message.(*msg.LowState)
				return !isState || c.spoil(state)
			}
			g.Run(0.17)
			g.wantDamped("lowstate fell silent")
			g.Run(3)
			g.wantDamped("lowstate fell silent")
			g.wantDown(began, 1.2)
			if (len(g.Bus.Log) > 0) != (c.log != "") || c.log != "" && g.Bus.Log[0] != c.log {
				t.Errorf("logged %.1q", g.Bus.Log)
			}
			g.Bus.Intercept = usual
			g.Run(0.2)
			g.wantSilenceFor(1.5)
			g.startAgain()
		})
	}
}

func TestTheDampingArrivesOnceACutCableIsBack(t *testing.T) {
	t.Parallel()
	g := trotting(t)
	usual := g.Bus.Intercept
	g.Bus.Intercept = func(string, msg.Message) bool { return false }
	g.Run(0.3)
	g.Bus.Intercept = usual
	g.Run(0.004)
	g.wantDamped("lowstate fell silent")
}

func TestARobotThatIsNotCommandedMayComeAndGo(t *testing.T) {
	t.Parallel()
	g := newGo2(t, "start_enabled=false")
	g.Run(0.5)
	g.change = func(*msg.LowState) bool { return false }
	g.Run(0.5)
	must.Succeed(t, g.Feedback.Objection())
	g.Enable(true)
	g.wantSilenceFor(1)
	must.Fail(t, g.rise(), "no lowstate is coming")
	g.change = nil
	g.wantSilenceFor(0.9)
	must.Fail(t, g.rise(), "listening for another controller")
	g.Run(0.3)
	g.standUp()
}

func TestALeapOfTheClockIsNoSilence(t *testing.T) {
	t.Parallel()
	g := trotting(t)
	g.FeedbackClock = func(robot float64) float64 { return robot + 3600 }
	if g.Move(0.5, 0, 0, 2); g.Fell || g.Errors(g.Time-0.5).Velocity > 0.1 {
		t.Errorf("it is %s, and has counted %v", g.Status().State, g.Feedback.Diagnostics().Faults())
	}
}

func TestWithoutItsImuItSinksOnItsJoints(t *testing.T) {
	t.Parallel()
	g := trotting(t)
	began := g.Time
	g.change = func(m *msg.LowState) bool {
		m.IMUState.Gyroscope[1] = float32(math.NaN())
		return true
	}
	g.Run(4)
	g.wantDown(began, 0.7)
	faulttest.WantCounted(t, g.World, "measurement_not_finite")
}
