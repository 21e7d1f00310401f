package mavros

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/config"
	"github.com/fmppi/fmppi/internal/link"
	"github.com/fmppi/fmppi/internal/msg"
)

// Settings are the feedback node's parameters for this link.
type Settings struct {
	Arm bool `param:"mavros.arm" readonly:"true" doc:"Ask the autopilot to arm, once, when the node is enabled and the pilot has selected the offboard mode."`
}

const (
	// stateTimeout allows for one lost heartbeat, of which there is one a second.
	stateTimeout = 2.5
	echoTimeout  = 0.5
)

// outlet sends setpoints, and follows what the autopilot says of itself. It never asks for a mode.
type outlet struct {
	node      link.Node
	setpoints *link.Publisher[msg.AttitudeTarget]
	arming    *arming // nil without mavros.arm

	state    msg.AutopilotState
	landed   uint8
	throttle float64
	// When each of those came, and when the last setpoint left, on the node's clock.
	stateHeard, landedHeard, throttleHeard, sent float64
	// groundHeight is where the robot last was while disarmed.
	groundHeight float64
}

func (mavros) Advertise(node link.Node, values config.Values) (link.Outlet, error) {
	var settings Settings
	if err := values.Decode(&settings); err != nil {
		return nil, err
	}
	if !node.Installed(&msg.AttitudeTarget{}) {
		return nil, errNotInstalled
	}
	never := math.Inf(-1)
	o := &outlet{
		node: node, setpoints: link.Advertise[msg.AttitudeTarget](node, setpointTopic, link.Reliable),
		stateHeard: never, landedHeard: never, throttleHeard: never, sent: never,
	}
	if settings.Arm {
		o.arming = newArming(node)
	}
	// MAVROS latches these two. A stored state may be of any age, so only new ones are taken.
	link.Subscribe(node, stateTopic, link.SensorData, func(m *msg.AutopilotState) { o.state, o.stateHeard = *m, node.Now() })
	link.Subscribe(node, landedTopic, link.SensorData.AsOptional(), func(m *msg.ExtendedState) { o.landed, o.landedHeard = m.LandedState, node.Now() })
	link.Subscribe(node, echoTopic, link.SensorData.AsOptional(), func(m *msg.AttitudeTarget) {
		if m.Thrust > 0 && m.Thrust <= 1 {
			o.throttle, o.throttleHeard = float64(m.Thrust), node.Now()
		}
	})
	return o, nil
}

func (o *outlet) Send(header msg.Header, command *robots.Command) {
	writeSetpoint(&o.setpoints.Message, header.Stamp, command.Input)
	o.setpoints.Publish()
	o.sent = o.node.Now()
}

// within also holds a time that lies far ahead for old, as after a simulator's reset.
func within(span, now, then float64) bool { return math.Abs(now-then) < span }

func (o *outlet) Clearance(now float64, enabled bool, m *robots.Measurement) link.Clearance {
	const handOver = "the pilot is in charge: select OFFBOARD on PX4, or GUIDED on ArduPilot, to hand over"
	heard, state := within(stateTimeout, now, o.stateHeard), &o.state
	c := link.Clearance{Autopilot: link.Autopilot{Present: true, Listening: heard && state.Connected, Aloft: o.aloft(now, m)}}
	if within(echoTimeout, now, o.throttleHeard) {
		c.Autopilot.Throttle = o.throttle
	}
	if o.arming != nil && c.Autopilot.Listening {
		o.arming.follow(now, enabled && followsSetpoints(state.Mode), state.Armed, within(echoTimeout, now, o.sent))
	}
	switch {
	case !heard:
		c.Withheld = "no " + stateTopic + " comes: check that MAVROS runs in this namespace, and that its link is up"
	case !state.Connected:
		c.Withheld = "MAVROS is not connected to the autopilot: check its fcu_url"
	case !followsSetpoints(state.Mode) && m == nil:
		c.Withheld = "no usable " + odometryTopic + " comes: check the autopilot's position estimate, and ask it for LOCAL_POSITION_NED"
	case !followsSetpoints(state.Mode) && c.Autopilot.Aloft && c.Autopilot.Throttle == 0:
		c.Withheld = handOver + ". No " + echoTopic + " comes, so that will start from command.hover_throttle: ask for ATTITUDE_TARGET"
	case !followsSetpoints(state.Mode):
		c.Withheld = handOver
	case !state.Armed && o.arming != nil && o.arming.refused:
		c.Withheld = "the autopilot has refused to arm: see its messages, and select the mode again"
	case !state.Armed:
		c.Withheld = "the autopilot is disarmed"
	}
	c.Autopilot.InCharge = c.Withheld != ""
	return c
}

// aloft goes by the height if the autopilot does not report whether it has landed.
func (o *outlet) aloft(now float64, m *robots.Measurement) bool {
	const clear = 0.3 // m
	switch {
	case !o.state.Armed:
		if m != nil && o.state.Connected {
			o.groundHeight = m.Position[2]
		}
		return false
	case within(stateTimeout, now, o.landedHeard) && o.landed != msg.LandedUnknown:
		return o.landed != msg.OnGround
	}
	return o.state.SystemStatus != msg.SystemStandby && (m == nil || math.Abs(m.Position[2]-o.groundHeight) > clear)
}
