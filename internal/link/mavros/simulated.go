package mavros

import (
	"cmp"
	"errors"
	"math"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/link"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/msg"
)

// SimSettings are the sim node's parameters for this link.
type SimSettings struct {
	Pilot   bool    `param:"sim.autopilot.pilot" doc:"A stand-in pilot arms and selects OFFBOARD, once, when setpoints begin to stream."`
	Timeout float64 `param:"sim.autopilot.offboard_timeout" unit:"s" min:"0.05" max:"60" doc:"Without setpoints for this long, the autopilot leaves OFFBOARD and holds its position."`
	// HoverThrottle is the plant's too.
	HoverThrottle float64 `param:"sim.autopilot.hover_throttle" min:"0" max:"0.9" doc:"The throttle that really carries the weight; 0 stands for command.hover_throttle."`
}

// DefaultSimSettings have PX4's time-out.
func DefaultSimSettings() *SimSettings { return &SimSettings{Pilot: true, Timeout: 1} }

// The modes that mean something to the simulated autopilot, by PX4's names. Any other holds the position.
const offboardMode, holdMode, takeOffMode, landMode = "OFFBOARD", "POSCTL", "AUTO.TAKEOFF", "AUTO.LAND"

// Periods of the messages that are slower than the sensors, and how long setpoints must stream before a hand-over, s.
const heartbeatPeriod, echoPeriod, leastStream = 1.0, 0.1, 0.2

// ownFrame tells the simulated autopilot's state from a real one's.
const ownFrame = "fmppi_sim"

var errOutranked = errors.New("something else publishes " + stateTopic + ", so the simulated autopilot has fallen silent: beside a real MAVROS, launch with sim:=none")

// autopilot stands in for MAVROS and the modes of a flight controller. The rate loop is the plant's.
type autopilot struct {
	settings    SimSettings
	startsAloft bool
	// outranked says that another autopilot has been heard, whose robot must not be flown on these measurements.
	outranked bool
	command   robots.Command
	apply     func(*robots.Command)

	states   *link.Publisher[msg.AutopilotState]
	landings *link.Publisher[msg.ExtendedState]
	echoes   *link.Publisher[msg.AttitudeTarget]
	flightState
}

// flightState starts afresh when the simulation does. Its times are the readings'.
type flightState struct {
	mode           string
	armed, piloted bool
	hold           positionHold

	now, heartbeat, echo float64
	// Setpoints have come without a break from streamStart until streamEnd.
	streamStart, streamEnd float64
}

func (m mavros) Simulate(node link.Node, hardware link.Hardware, apply func(*robots.Command)) (link.SendReading, error) {
	a := &autopilot{startsAloft: hardware.StartsAloft, command: m.NewCommand(), apply: apply}
	var guess struct {
		HoverThrottle float64 `param:"command.hover_throttle"`
	}
	if err := hardware.Values.Decode(&a.settings, &guess); err != nil {
		return nil, err
	}
	if !node.Installed(&msg.AttitudeTarget{}) {
		return nil, errNotInstalled
	}
	a.settings.HoverThrottle = cmp.Or(a.settings.HoverThrottle, guess.HoverThrottle)
	a.start()
	a.connect(node)
	sendBody := bodyTopics.Simulate(node, hardware.Sensors)
	return func(stamp msg.Time, reading *sensing.Reading) {
		if a.outranked {
			node.Report(errOutranked)
			return
		}
		a.step(stamp, reading)
		sendBody(stamp, reading)
	}, nil
}

func (a *autopilot) start() {
	never := math.Inf(-1)
	a.flightState = flightState{
		mode: holdMode, armed: a.startsAloft, hold: newPositionHold(a.settings.HoverThrottle, a.startsAloft),
		heartbeat: never, echo: never, streamEnd: never,
	}
}

func (a *autopilot) connect(node link.Node) {
	latched := link.QoS{Depth: 10, Latched: true}
	a.states, a.landings = link.Advertise[msg.AutopilotState](node, stateTopic, latched), link.Advertise[msg.ExtendedState](node, landedTopic, latched)
	a.echoes = link.Advertise[msg.AttitudeTarget](node, echoTopic, link.Reliable)
	link.Subscribe(node, setpointTopic, link.SensorData, func(m *msg.AttitudeTarget) {
		if err := a.takeSetpoint(m); err != nil {
			node.Report(err)
		}
	})
	link.Subscribe(node, stateTopic, link.SensorData, func(m *msg.AutopilotState) { a.outranked = a.outranked || m.Header.FrameID != ownFrame })
	arm, ack := &msg.CommandBool{}, &msg.CommandAck{}
	node.Serve(armingService, arm, ack, func() { a.armed, ack.Success = arm.Value, true })
	// As with MAVROS, the answer says only that the request has been passed on.
	request, sent := &msg.SetMode{}, &msg.ModeSent{}
	node.Serve(modeService, request, sent, func() {
		if sent.ModeSent = request.CustomMode != ""; sent.ModeSent {
			a.setMode(request.CustomMode)
		}
	})
}

func (a *autopilot) takeSetpoint(m *msg.AttitudeTarget) error {
	rates := m.BodyRate.Array()
	if m.TypeMask != msg.IgnoreAttitude || !(m.Thrust >= 0 && m.Thrust <= 1) || !spatial.Finite(rates[:]...) {
		return errors.New("dropped a " + setpointTopic + ": the simulated autopilot takes a type_mask of 128, finite rates, and a thrust from 0 to 1")
	}
	if !a.streaming(0) {
		a.streamStart = a.now
	}
	if a.streamEnd = a.now; a.armed && followsSetpoints(a.mode) {
		a.drive(float64(m.Thrust), rates)
	}
	return nil
}

func (a *autopilot) streaming(atLeast float64) bool {
	return a.now-a.streamEnd < a.settings.Timeout && a.streamEnd-a.streamStart >= atLeast
}

func (a *autopilot) setMode(mode string) {
	if !followsSetpoints(mode) || a.streaming(leastStream) {
		a.mode = mode
		a.hold.holdHere()
	}
}

func (a *autopilot) drive(throttle float64, rates spatial.Vec) {
	a.command.Input[0] = throttle
	copy(a.command.Input[1:], rates[:])
	a.apply(&a.command)
}

func (a *autopilot) step(stamp msg.Time, reading *sensing.Reading) {
	if stamp.Seconds() < a.now {
		a.start()
	}
	a.now = stamp.Seconds()
	if a.settings.Pilot && !a.piloted && a.streaming(leastStream) {
		a.piloted, a.armed = true, true
		a.setMode(offboardMode)
	}
	if followsSetpoints(a.mode) && !a.streaming(0) {
		a.setMode(holdMode)
	}
	if !reading.NoOdometry {
		a.hold.observe(a.now, &reading.Odometry, a.command.Input[0])
	}
	switch {
	case !a.armed:
		a.drive(0, spatial.Vec{})
	case !followsSetpoints(a.mode):
		a.drive(a.hold.steer(a.mode))
	}
	a.report(stamp)
}

func (a *autopilot) report(stamp msg.Time) {
	header := msg.Header{Stamp: stamp, FrameID: ownFrame}
	if a.now-a.echo >= echoPeriod {
		a.echo = a.now
		writeSetpoint(&a.echoes.Message, stamp, a.command.Input)
		a.echoes.Publish()
		a.landings.Message = msg.ExtendedState{Header: header, LandedState: msg.OnGround}
		if a.hold.aloft {
			a.landings.Message.LandedState = msg.InAir
		}
		a.landings.Publish()
	}
	if a.now-a.heartbeat >= heartbeatPeriod {
		a.heartbeat = a.now
		a.states.Message = msg.AutopilotState{Header: header, Connected: true, Armed: a.armed, Guided: a.mode != holdMode, Mode: a.mode, SystemStatus: msg.SystemStandby}
		if a.armed {
			a.states.Message.SystemStatus = msg.SystemActive
		}
		a.states.Publish()
	}
}
