package registry_test

import (
	"math"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/bus"
	"github.com/fmppi/fmppi/internal/link"
	"github.com/fmppi/fmppi/internal/link/registry"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/msg"
	"github.com/fmppi/fmppi/internal/must"
	"github.com/fmppi/fmppi/internal/sim"
	_ "github.com/fmppi/fmppi/internal/sim/quadrotor"
)

// autopilot is the far end of the MAVROS link, worked by hand.
type autopilot struct {
	outlet link.Outlet
	now    float64
	states *link.Publisher[msg.AutopilotState]
	// calls counts those to arm, which it answers as agrees says.
	calls  int
	agrees bool
}

func mavrosConfigs(assignments ...string) *sim.Configs {
	return must.Value(sim.NewSetup("quadrotor", "command.output=mavros").With(assignments...).Load())
}

func newAutopilot(assignments ...string) *autopilot {
	a, config := &autopilot{now: 1}, mavrosConfigs(assignments...).Feedback
	node, ack := new(bus.Bus).Node(func() float64 { return a.now }), &msg.CommandAck{}
	a.outlet, a.states = must.Value(config.Link.Advertise(node, config.Values)), link.Advertise[msg.AutopilotState](node, "mavros/state", link.Reliable)
	node.Serve("mavros/cmd/arming", &msg.CommandBool{}, ack, func() { a.calls, ack.Success = a.calls+1, a.agrees })
	return a
}

// beat lets some heartbeats pass, with setpoints streaming.
func (a *autopilot) beat(times int, state msg.AutopilotState) (c link.Clearance) {
	for range times {
		a.now, a.states.Message = a.now+1, state
		a.states.Publish()
		a.outlet.Send(msg.Header{}, &robots.Command{Input: make([]float64, 4)})
		c = a.outlet.Clearance(a.now, true, &robots.Measurement{})
	}
	return c
}

func TestOnlyAnArmedAutopilotInAnOffboardModeHandsOver(t *testing.T) {
	for mode, handsOver := range map[string]bool{
		"OFFBOARD": true, "GUIDED": true, "GUIDED_NOGPS": true, "POSCTL": false, "AUTO.LOITER": false, "AUTO": false, "RTL": false, "CMODE(4)": false, "": false,
	} {
		// MAVROS sets guided in the autopilot's own automatic modes too.
		for _, state := range []msg.AutopilotState{{Connected: true, Armed: true}, {Connected: true}, {Armed: true}} {
			state.Mode, state.Guided = mode, true
			if c := newAutopilot().beat(1, state); (c.Withheld == "") != (handsOver && state.Armed && state.Connected) || c.Autopilot.Listening != state.Connected {
				t.Errorf("%+v gives %+v", state, c)
			}
		}
	}
}

func TestARefusalToArmIsShownAndNotArguedWith(t *testing.T) {
	a, offboard := newAutopilot("mavros.arm=true"), msg.AutopilotState{Connected: true, Mode: "OFFBOARD"}
	if c := a.beat(10, offboard); a.calls != 1 || !strings.Contains(c.Withheld, "refused to arm") {
		t.Errorf("%d calls, and %q", a.calls, c.Withheld)
	}
	a.beat(3, msg.AutopilotState{}) // MAVROS has lost its link, which is no word from the pilot
	if a.beat(3, offboard); a.calls != 1 {
		t.Errorf("%d calls after a break in the link", a.calls)
	}
	a.beat(1, msg.AutopilotState{Connected: true, Mode: "POSCTL"})
	if a.beat(10, offboard); a.calls != 2 {
		t.Errorf("%d calls after a second hand-over", a.calls)
	}
}

func TestTheSimulatedAutopilotDropsUnsoundSetpoints(t *testing.T) {
	config, b := mavrosConfigs().Sim, newTap()
	must.Value(config.Link.Simulate(b, config.Hardware(), func(*robots.Command) {}))
	for i, m := range []msg.AttitudeTarget{
		{TypeMask: 7, Thrust: 0.5}, {TypeMask: 128, Thrust: 1.5}, {TypeMask: 128, Thrust: float32(math.NaN())}, {TypeMask: 128, BodyRate: msg.Vector3{X: math.Inf(1)}},
	} {
		if b.Advertise("mavros/setpoint_raw/attitude", link.Reliable, &m)(); len(b.Log) != i+1 {
			t.Errorf("after %+v the log is %q", m, b.Log)
		}
	}
}

func TestTheMavrosLinkNamesItsMissingPackage(t *testing.T) {
	config, b := mavrosConfigs().Feedback, newTap()
	b.Missing = "mavros_msgs/msg/AttitudeTarget"
	if _, err := config.Link.Advertise(b, config.Values); err == nil || !strings.Contains(err.Error(), "mavros_msgs is not installed") {
		t.Errorf("got %v", err)
	}
}

func TestAModelThatDoesNotFitAFlightControllerIsRefused(t *testing.T) {
	model := &robots.Model{Wiring: robots.BodyRates}
	model.Problem.Inputs = 3
	for output, want := range map[string]string{"body_rates": "it has 3 inputs", "mavros": "use command.output body_rates", "motors": "command.output motors"} {
		if _, err := registry.LinkFor(model, registry.Output{Name: output}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want an error with %q", output, err, want)
		}
	}
}

func TestTheSimulatedAutopilotFallsSilentBesideARealOne(t *testing.T) {
	config, b := mavrosConfigs().Sim, newTap()
	send := must.Value(config.Link.Simulate(b, config.Hardware(), func(*robots.Command) {}))
	heardAt := func(time float64) string {
		clear(b.published)
		send(msg.TimeFromSeconds(time), &sensing.Reading{Odometry: sensing.Odometry{Orientation: [4]float64{1}}})
		return b.topics()
	}
	heardAt(1)
	alone := heardAt(2)
	b.Advertise("mavros/state", link.Reliable, &msg.AutopilotState{Connected: true})()
	if beside := heardAt(3); !strings.Contains(alone, "mavros/local_position/odom") || beside != "" || !strings.Contains(strings.Join(b.Log, ""), "sim:=none") {
		t.Errorf("alone it publishes %q, and then %q, with the log %q", alone, beside, b.Log)
	}
}
