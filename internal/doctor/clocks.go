package doctor

import (
	"fmt"
	"math"
	"slices"

	"github.com/fmppi/fmppi/internal/graph"
	"github.com/fmppi/fmppi/internal/loop/faults"
	"github.com/fmppi/fmppi/internal/msg"
)

const clockTopic = "/clock"

var clockType = msg.Clock{}.ROSType()

// checkClock sets the exam's clock if both nodes are there and their time runs.
func (e *exam) checkClock() {
	first, before := e.nodes[0], e.found
	if len(e.nodes) == 2 && e.planner.simTime() != e.feedback.simTime() {
		fix := "Set it to false in both, as nothing publishes /clock."
		if len(e.peers.On(clockTopic).Publishers()) > 0 {
			fix = "Set it to true in both if the robot is simulated, as /clock suggests, and otherwise to false."
		}
		e.find("sim_time_differs", fmt.Sprintf("use_sim_time is %t in %s and %t in %s.", e.planner.simTime(), e.planner.name, e.feedback.simTime(), e.feedback.name), fix)
		return
	}
	running := systemClock(first)
	if first.simTime() {
		topic := clockTopic
		if remapped := first.endpoints.Subscriptions().Typed(clockType); len(remapped) > 0 {
			topic = remapped[0].Topic
		}
		running = e.checkSimulatedClock(topic)
	}
	if e.found == before && len(e.nodes) == 2 {
		e.clock = running
	}
}

// systemClock is that of a node's host, which need not be the observer's.
func systemClock(n *node) clock {
	const transit = 0.02 // s
	skew := math.Inf(-1)
	for _, r := range n.reports {
		skew = max(skew, r.Stamp-r.At)
	}
	if math.Abs(skew) < transit {
		skew = 0
	}
	return func(at float64) float64 { return at + skew }
}

// checkSimulatedClock returns nil for a clock that does not run.
func (e *exam) checkSimulatedClock(topic string) clock {
	const longestPause = 1.5 // s
	publishers, s := e.peers.On(topic).Publishers(), e.stream(topic)
	sound := publishers.Typed(clockType)
	switch {
	case len(publishers) == 0:
		fix := "Start the simulator and publish or bridge its clock, or on a real robot set use_sim_time to false."
		if others := e.peers.Publishers().Typed(clockType).Topics(); len(others) > 0 {
			fix = fmt.Sprintf("There is a clock on %s: start both nodes with -r /clock:=%s.", list(others), others[0])
		}
		e.find("clock_missing", fmt.Sprintf("use_sim_time is true and nothing publishes %s, so the nodes wait.", topic), fix)
	case len(sound) == 0: // checkPublishers names the type
	case len(sound) > 1:
		e.find("two_clocks", fmt.Sprintf("%s has %d publishers, so the time jumps between theirs: %s.", topic, len(sound), who(sound.Nodes()...)),
			"Keep one. Stop a simulator or a bridge that is left over, or give a second sim node sim.publish_clock: false.")
	case len(s.Samples) == 0 || s.told(e.o.Now) == s.told(e.o.Now-longestPause):
		state := "sends nothing"
		if len(s.Samples) > 0 {
			state = fmt.Sprintf("stands still at %.6g s", s.told(e.o.Now))
		}
		e.find(faults.ClockPaused.Name(), fmt.Sprintf("%s, from %s, %s, so the nodes wait.", topic, who(sound[0].Node), state),
			"The simulation is paused or stuck: let it run. Gazebo starts paused without -r.")
	default:
		e.checkPace(topic, s, sound[0])
		return s.told
	}
	return nil
}

func (e *exam) checkPace(topic string, s *Stream, publisher graph.Endpoint) {
	if slow := e.nodes[0].warning(faults.ClockSlow); slow != "" {
		e.note(faults.ClockSlow.Name(), slow+". Rates and timeouts follow it.", "")
	}
	if e.planner == nil {
		return
	}
	if step := slices.Min(append(s.intervals(s.told), math.Inf(1))); !math.IsInf(step, 0) && step > 1.5/e.planner.rate() {
		e.find("clock_coarse", fmt.Sprintf("%s moves in steps of %.3g ms, and the planner's period is %.3g ms.", topic, 1e3*step, 1e3/e.planner.rate()),
			fmt.Sprintf("Have %s publish it at each step of the simulation.", who(publisher.Node)))
	}
}

// otherClock is the least age that is no latency, s.
const otherClock = 1

func (s *Stream) stampedBy(c clock) bool {
	least, most := s.ages(c)
	return least < otherClock && most > -otherClock
}

// checkSimTime reports whether use_sim_time suits an input.
func (e *exam) checkSimTime(input port, s *Stream, source string) bool {
	if e.feedback.simTime() {
		if !s.advances() || s.stampedBy(e.clock) || !s.stampedBy(func(at float64) float64 { return at }) {
			return true
		}
		e.find("stamps_not_simulated", fmt.Sprintf("The nodes follow /clock, and %s stamps %s with the system's time.", who(source), input.Topic),
			fmt.Sprintf("Set use_sim_time in %s too, or if the robot is real, set it to false in both nodes.", who(source)))
		return false
	}
	told, simulators := e.stream(clockTopic), e.peers.On(clockTopic).Publishers()
	if len(told.Samples) == 0 || len(simulators) == 0 {
		return true
	}
	// Messages without stamps are simulated if the clock comes from the same node.
	if s.advances() && (s.stampedBy(e.clock) || !s.stampedBy(told.told)) || !s.advances() && len(simulators.Of(source)) == 0 {
		return true
	}
	e.find("sim_time_unset", fmt.Sprintf("The robot's measurements are on the simulated time that %s publishes on /clock, and use_sim_time is false.", who(simulators.Nodes()...)),
		"Start both nodes with use_sim_time:=true.")
	return false
}
