package doctor

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/fmppi/fmppi/internal/graph"
	"github.com/fmppi/fmppi/internal/loop/diagnostics"
	"github.com/fmppi/fmppi/internal/loop/faults"
)

func (n *node) priority() float64 { return n.last().number(diagnostics.PriorityKey) }

func (e *exam) checkRealtime() {
	for _, n := range e.nodes {
		for _, denied := range n.last().under(diagnostics.DeniedPrefix) {
			reason, advice, _ := strings.Cut(denied.Value, ": ")
			e.find("realtime_denied", fmt.Sprintf("%s asked for %s, and runs without it: %s.", n.name, denied.Key, reason),
				fmt.Sprintf("Start the node again after this: %s.", advice))
		}
	}
	if len(e.nodes) < 2 || e.planner.priority() == 0 || e.planner.priority() < e.feedback.priority() || e.found > 0 {
		return
	}
	ours, theirs := parameter[[]int64](e.feedback, "realtime.cpus"), parameter[[]int64](e.planner, "realtime.cpus")
	if len(ours) == 0 || len(theirs) == 0 || slices.ContainsFunc(ours, func(cpu int64) bool { return slices.Contains(theirs, cpu) }) {
		e.note("priority_order", fmt.Sprintf("The planner has the real-time priority %g and the feedback node %g, so on a shared core a solve holds the commands up.", e.planner.priority(), e.feedback.priority()),
			"Give the feedback node the higher realtime.priority, or a core of its own with realtime.cpus.")
	}
}

// checkSolve goes by the usual time of a solve, so that a busy moment is no finding.
func (e *exam) checkSolve() {
	const tight = 0.7
	p := e.planner
	took, budget := p.usual("solve_time_ms"), 1e3/p.rate()
	if backend := p.warning(faults.SlowBackend); backend != "" {
		e.note(faults.SlowBackend.Name(), fmt.Sprintf("%s reports: %s.", p.name, backend), "")
	}
	if took < tight*budget {
		return
	}
	problem := fmt.Sprintf("A solve takes %.1f ms on this CPU, and the planner's period is %.3g ms.", took, budget)
	samples := max(1, tight*float64(parameter[int64](p, "solver.samples"))*budget/took)
	fix := fmt.Sprintf("Lower solver.samples to %.0f, lower the planner's rate, or give it more of the CPU, as with solver.threads.", samples)
	// A simulation may wait for the solve, or be slow enough for it.
	if took > budget && (!p.simTime() || p.warning(faults.SolveOverrun) != "") {
		e.overrun = true
		e.find(faults.SolveOverrun.Name(), problem, fix)
	} else {
		e.note("solve_tight", problem+" That leaves little to spare in real time.", fix)
	}
}

// checkTicks finds loops that fall behind on a real robot. A simulation on a busy machine harms nothing.
func (e *exam) checkTicks() {
	const enough = 0.75
	if e.found > 0 || e.simulated() || e.feedback.objects() && e.stale() {
		return
	}
	for _, n := range e.nodes {
		if rate := n.usual("rate_hz"); rate > 0 && rate < enough*n.rate() {
			fix := "Set realtime.priority, to 50 in the feedback node and 40 in the planner, or lower the rate."
			if n.priority() > 0 {
				fix = "It has real-time priority already: give it a core of its own with realtime.cpus, or lower the rate."
			}
			e.disturbed = true
			e.find("ticks_late", fmt.Sprintf("%s ticks at %.0f Hz of its %g Hz, so it does not get the CPU in time.", n.name, rate, n.rate()), fix)
			return
		}
	}
	if rate, sent := e.feedback.usual("policy_rate_hz"), e.planner.usual("rate_hz"); rate > 0 && rate < enough*sent {
		e.find("policies_lost", fmt.Sprintf("The planner sends %.0f policies a second, and the feedback node takes %.0f.", sent, rate),
			"Run both on one host, or mend the network between them.")
	} else if e.feedback.shownFor(faults.PolicyLate.Name()) > faults.DisplayTime {
		e.note(faults.PolicyLate.Name(), "Policies are overdue again and again.", "Set realtime.priority in both nodes, or give them cores of their own.")
	}
}

// starved reports whether the robot is simulated, on a machine that has been too busy to keep up.
func (e *exam) starved() bool {
	const full = 0.9
	f := e.feedback
	behind := f.usual("rate_hz") < full*f.rate() || f.last().number(diagnostics.CountPrefix+faults.PolicyLate.Name()) > 0
	return behind && e.simulated()
}

// simulated reports whether the robot is known not to be real: by the clock, or by the sim node's being its source.
func (e *exam) simulated() bool {
	isSim := func(p graph.Endpoint) bool {
		hasTruth := slices.ContainsFunc(e.peers.Of(p.Node).Publishers(), func(end graph.Endpoint) bool { return strings.HasSuffix(end.Topic, truthTopic) })
		return hasTruth || path.Base(p.Node) == "sim"
	}
	return e.feedback.simTime() || slices.ContainsFunc(e.inputs(), func(input port) bool {
		return slices.ContainsFunc(e.peers.On(input.Topic).Publishers(), isSim)
	})
}
