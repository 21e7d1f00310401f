package unitree

import (
	"cmp"
	"math"
	"slices"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/config"
	"github.com/fmppi/fmppi/internal/link"
	"github.com/fmppi/fmppi/internal/msg"
)

// Times, s.
const (
	// listenTime is how long the robot is heard before it is commanded, so that another controller can show itself.
	listenTime = 1.0
	// stopTime is how long a stop outlasts its cause. That spans the pauses of a slow publisher.
	stopTime = 1.5
	// repeatTime is how long the damping goes on once a robot that fell silent is back.
	repeatTime = 0.1
	// longestRest is how long the robot may take to lie down.
	longestRest = 10.0
	// longestTick is how much of a leap of the node's clock counts.
	longestTick = 0.05
)

var never = math.Inf(-1)

const (
	causeUnheard   = "no " + stateTopic + " is coming: check the cable, the DDS settings and the namespace"
	causeListening = "listening for another controller on " + commandTopic
	causeRival     = "something else is publishing on " + commandTopic + ": end it if it is a program of yours, and otherwise " + howToRelease
	causeSilent    = stateTopic + " fell silent for unitree.timeout: check the cable and the robot's power"
	causeTwoRobots = "two robots are publishing " + stateTopic + ": if one is a simulator, end it, as with sim:=none"
	causeStillUp   = "the robot had to rest, and did not lie down in time"
)

// outlet sends the commands, and decides from what it hears whether it may.
type outlet struct {
	sender   *sender
	switcher *switcher
	remote   remote
	health   health
	timeout  float64

	// elapsed is the time of everything here. It follows the node's clock, last read as clock, but not its leaps.
	elapsed, clock float64
	// The present run of LowState began at first, and its newest came at newest. The last command went at sent.
	first, newest, sent float64
	// cutOff says that the robot fell silent while it was commanded, so that it may have missed the damping.
	cutOff bool
	// tick is that of the newest LowState. It last stepped back at steppedBack.
	tick        uint32
	steppedBack float64
	// stop is the last cause of one, which held at stopped.
	stop    string
	stopped float64
	// loaded says that the last command had a foot bear weight, and fit is the last time that it did not or no rest was due.
	loaded bool
	fit    float64
}

func (u *unitree) Advertise(node link.Node, values config.Values) (link.Outlet, error) {
	if !node.Installed(&msg.LowCmd{}) {
		return nil, errNotInstalled
	}
	settings := &Settings{}
	if err := values.Decode(settings); err != nil {
		return nil, err
	}
	o := &outlet{
		sender: newSender(node, u.motors), remote: newRemote(settings), health: health{settings: settings},
		timeout: settings.Timeout, first: never, newest: never, sent: never, steppedBack: never, stopped: never,
	}
	for motor, joint := range u.motors {
		o.health.names[motor] = u.model.Joints[joint]
	}
	o.switcher = newSwitcher(node, o.yield)
	var robot pace
	ignore := func(error) {} // the sensors' subscription reports what is dropped
	subscribeToStates(node, ignore, func(m *msg.LowState) {
		if o.takeState(m); robot.slow(node.Now(), m) {
			node.Report(errSlow)
		}
	})
	link.Subscribe(node, commandTopic, link.SensorData.AsOptional(), func(m *msg.LowCmd) {
		if !o.sender.owns(m) {
			o.yield(causeRival)
		}
	})
	return o, nil
}

func (o *outlet) Send(_ msg.Header, command *robots.Command) {
	o.sent, o.loaded = o.elapsed, slices.Contains(command.Contacts, true)
	o.sender.send(command.Targets)
}

func (o *outlet) silent() bool { return o.elapsed-o.newest > o.timeout }

func (o *outlet) takeState(m *msg.LowState) {
	if o.silent() {
		o.first = o.elapsed
	}
	o.newest = o.elapsed
	o.watchTick(m.Tick)
	o.health.take(m)
	if cause := o.remote.take(o.elapsed, &m.WirelessRemote); cause != "" {
		o.halt(cause)
	}
}

// watchTick keeps a real robot from being driven by a simulator's measurements. One robot's tick steps back only when it restarts.
func (o *outlet) watchTick(tick uint32) {
	const jitter, shortestRun = 100, 0.1 // ms, s
	if int32(tick-o.tick) < -jitter {
		if o.elapsed-o.steppedBack < shortestRun {
			o.halt(causeTwoRobots)
		}
		o.steppedBack = o.elapsed
	}
	o.tick = tick
}

// halt has the loop damp the joints and fall silent.
func (o *outlet) halt(cause string) { o.stop, o.stopped = cause, o.elapsed }

// yield halts for another controller. One that goes on has the motors to itself at once, and after a stray
// message they are damped, and do not hold a torque for ever.
func (o *outlet) yield(cause string) {
	o.halt(cause)
	o.cutOff = false
}

func (o *outlet) Clearance(now float64, enabled bool, _ *robots.Measurement) link.Clearance {
	if o.clock > 0 {
		o.elapsed += spatial.Clamp(now-o.clock, 0, longestTick)
	}
	o.clock = now
	o.watchSilence(enabled)
	rest, listening := o.watchRest(enabled), o.elapsed-o.first < listenTime
	if !o.silent() && (listening || !enabled) {
		o.switcher.ask(o.elapsed)
	}
	// A loop that stands by sends no damping, so Withheld never comes with Stop.
	switch {
	case o.elapsed-o.stopped < stopTime:
		return link.Clearance{Stop: o.stop}
	case o.silent():
		return link.Clearance{Withheld: causeUnheard}
	case listening:
		return link.Clearance{Withheld: causeListening}
	}
	return link.Clearance{Rest: rest}
}

// watchSilence halts a robot that is being commanded, which would thrash on its last joint angles. The fault may cut both
// ways, so the loop's last command is repeated until the robot is heard again.
func (o *outlet) watchSilence(enabled bool) {
	switch {
	case o.silent() && o.sent > o.newest:
		o.halt(causeSilent)
		o.cutOff = o.cutOff || enabled
	case o.elapsed-o.first > repeatTime:
		o.cutOff = false
	}
	if o.cutOff && !enabled {
		o.sender.repeat()
	}
}

// watchRest returns why the robot must lie down. That takes the planner, so a robot that stays up is halted: it would
// otherwise stand until a motor or the battery gave out.
func (o *outlet) watchRest(enabled bool) string {
	if !enabled {
		o.remote.forget()
	}
	rest := cmp.Or(o.health.hot, o.health.flat, o.remote.lost(o.elapsed))
	if rest == "" || !o.loaded {
		o.fit = o.elapsed
	} else if o.elapsed-o.fit > longestRest {
		o.halt(causeStillUp)
	}
	return rest
}
