package doctor

import (
	"fmt"
	"math"
	"slices"

	"github.com/fmppi/fmppi/internal/graph"
	loopclock "github.com/fmppi/fmppi/internal/loop/clock"
	"github.com/fmppi/fmppi/internal/loop/faults"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/msg"
)

var jointTypes = []string{msg.JointState{}.ROSType(), msg.LowState{}.ROSType()}

// measures tells an input that the control law runs on from one that only reports, as an autopilot's state does.
func (p port) measures() bool {
	return sources[p.Type] != "" || p.Type == imuType || slices.Contains(jointTypes, p.Type) || p.Type == msg.Float64MultiArray{}.ROSType() && !p.optional
}

// checkMeasurements makes at most one finding of what comes on an input.
func (e *exam) checkMeasurements(input port) {
	all, s, before := e.peers.On(input.Topic).Publishers(), e.stream(input.Topic), e.found
	publishers := all.Where(func(p graph.Endpoint) bool { return connects(p, input.Endpoint) })
	if len(publishers) == 0 {
		e.disturbed = e.disturbed || len(all) > 0
		return
	}
	switch source := publishers[0].Node; {
	case len(publishers) > 1 && !s.sharedOut(len(publishers)) && (input.measures() || !input.optional):
		e.mixed = true
		e.find("two_publishers", fmt.Sprintf("%s has %d publishers, whose messages get mixed: %s.", input.Topic, len(publishers), who(publishers.Nodes()...)),
			"Keep one, and stop the others or move them to other topics.")
	case s.Unread:
	case len(s.Samples) == 0:
		e.checkSilence(input, source)
	case input.measures():
		e.measure(input, s)
		_ = e.checkSimTime(input, s, source) && e.checkStamps(input, s, source) && e.checkRate(input, s, source) && e.checkGaps(input, s, source)
	}
	e.disturbed = e.disturbed || e.found > before
}

// sharedOut reports whether each of some publishers has joints of its own, as an arm beside the legs does.
func (s *Stream) sharedOut(publishers int) bool {
	names := slices.Sorted(slices.Values(slices.Concat(s.Joints...)))
	return len(s.Joints) >= publishers && len(slices.Compact(slices.Clone(names))) == len(names)
}

func (e *exam) checkSilence(input port, source string) {
	problem := fmt.Sprintf("%s has a publisher, %s, and no message came in %.1f s.", input.Topic, who(source), e.o.Now-e.stream(input.Topic).Since)
	const fix = "See whether that node is paused or waits for its own input. If it is on another host, a firewall may pass discovery and not the data."
	switch {
	case input.optional && input.Type != imuType:
	case !input.optional && input.measures() && e.feedback.fed():
		e.note("input_unseen", problem+" The feedback node does get them, so their timing was not checked.", "")
		e.result.undecided = e.result.undecided || e.o.listened() < e.o.Seconds
	default:
		e.find("input_silent", problem, fix)
	}
}

func (e *exam) measure(input port, s *Stream) {
	figures := Input{Topic: input.Topic}
	if period := s.period(e.clock, e.o.Now); period > 0 {
		figures.Rate = math.Round(10/period) / 10
	}
	if least, _ := s.ages(e.clock); s.advances() && s.stampedBy(e.clock) {
		figures.Age = new(float64(int(1e4*least)) / 10)
	}
	e.summary.Inputs = append(e.summary.Inputs, figures)
}

// nodeJudges reports whether the timing of an input is for the feedback node to judge, which knows what its robot
// stands. That is so when it objects, and when an IMU bridges the time between two measurements of the body.
func (e *exam) nodeJudges(input port) bool {
	if sources[input.Type] == "" {
		return false
	}
	f := e.feedback
	return f.objects() || slices.ContainsFunc(f.inputs(), func(p port) bool {
		return p.Type == imuType && len(e.stream(p.Topic).Samples) > 0 || p.Type == msg.LowState{}.ROSType()
	})
}

// This and the checks below report whether the input has passed.
func (e *exam) checkStamps(input port, s *Stream, source string) bool {
	if !s.Stamped {
		return true
	}
	if stamp := s.Samples[0].Stamp; !s.advances() && (stamp == 0 || len(s.Samples) > 1) {
		e.find("input_unstamped", fmt.Sprintf("Every message on %s has the stamp %.10g, so its latency cannot be made up for.", input.Topic, stamp),
			fmt.Sprintf("Have %s set header.stamp to the time of each measurement.", who(source)))
		return false
	}
	least, most := s.ages(e.clock)
	limit := parameter[float64](e.feedback, "odometry.max_latency")
	const synchronise = "synchronise the clocks, as with chrony"
	switch {
	case limit == 0: // which declares that the stamps are on a clock of their own
		return true
	case least > otherClock:
		e.find(faults.ClockOffset.Name(), fmt.Sprintf("The stamps on %s are %.4g s behind the feedback node's clock: they are that late, or on another clock.", input.Topic, least),
			fmt.Sprintf("Have %s stamp with ROS time, and %s. In a simulation, publish /clock and set use_sim_time. If the stamps must keep a clock of their own, set odometry.max_latency to 0.", who(source), synchronise))
	case most < -loopclock.Jitter:
		e.find(faults.ClockOffset.Name(), fmt.Sprintf("The stamps on %s are %.4g s ahead of the feedback node's clock.", input.Topic, -most),
			fmt.Sprintf("Have %s stamp with the time of the measurement, and %s.", who(source), synchronise))
	case least > limit && !e.nodeJudges(input):
		e.find("input_late", fmt.Sprintf("Messages on %s come %.0f ms after their stamps, and odometry.max_latency is %.0f ms.", input.Topic, 1e3*least, 1e3*limit),
			fmt.Sprintf("Cut the latency of %s, or if it is on another host, %s.", who(source), synchronise))
	default:
		return true
	}
	return false
}

func (e *exam) checkRate(input port, s *Stream, source string) bool {
	// A planner that is set faster than is usual needs no faster measurements.
	const usualRate, slack = 50, 0.8
	rate, planned := 1/s.period(e.clock, e.o.Now), min(e.planner.rate(), usualRate)
	needed := planned / 4
	switch {
	case e.nodeJudges(input):
		return true
	case input.Type == imuType:
		needed = 1 / sensing.SlowestImu
	case slices.Contains(jointTypes, input.Type):
		needed = slack * planned // no model bridges the time between two
	}
	problem := fmt.Sprintf("%s comes at %.3g Hz, which is slow for a planner at %g Hz and a feedback node at %g Hz.", input.Topic, rate, e.planner.rate(), e.feedback.rate())
	fix := fmt.Sprintf("Have %s publish it at %.0f Hz or more, and best at the feedback node's rate.", who(source), math.Ceil(max(needed, planned)))
	if rate < needed {
		e.find("input_slow", problem, fix)
	} else if rate < slack*planned {
		e.note("input_slow", problem, fix)
	}
	return rate >= needed
}

func (e *exam) checkGaps(input port, s *Stream, source string) bool {
	gap, timeout := s.longestGap(e.clock, e.o.Now), parameter[float64](e.feedback, "odometry.timeout")
	// The observer may have been the one that stalled.
	missed := func(f faults.Fault) bool { return e.feedback.warning(f) != "" || e.feedback.cases(f.Name()) > 0 }
	if gap <= timeout || !missed(faults.OdometryLost) && !missed(faults.ImuLost) || s.period(e.clock, e.o.Now) > timeout/2 && e.nodeJudges(input) {
		return true
	}
	e.find("input_gaps", fmt.Sprintf("%s fell silent for %.2g s, and odometry.timeout is %g s.", input.Topic, gap, timeout),
		fmt.Sprintf("Find out why %s stalls, or why its messages get lost on the way.", who(source)))
	return false
}
