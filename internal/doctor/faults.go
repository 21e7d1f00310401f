package doctor

import (
	"cmp"
	"fmt"
	"path"
	"slices"

	"github.com/fmppi/fmppi/internal/loop/diagnostics"
	"github.com/fmppi/fmppi/internal/loop/faults"
	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/msg"
)

// rank says how near a node's fault is to a root cause.
type rank int

const (
	// cause is a fault that no other finding explains. It is the rank of any that is not listed below.
	cause rank = iota
	// disturbance also comes of measurements that are missing or ill timed.
	disturbance
	// symptom comes of almost anything.
	symptom
	// covered has a check of its own, which knows more.
	covered
)

var ranked = map[rank][]faults.Fault{
	disturbance: {
		faults.ClockStepped, faults.ClockRestarted, faults.StampZero, faults.StampRepeated, faults.StampOld, faults.StampFuture,
		faults.OdometrySpike, faults.EstimatorJump, faults.TwistDisagrees, faults.PoseOutlier, faults.ImuLost, faults.ImuClock,
		faults.ImuDisagrees, faults.MeasurementSlow, faults.MeasurementLate, faults.LatencyHidden,
	},
	symptom: {
		faults.OdometryMissing, faults.OdometryLost, faults.PolicyMissing, faults.PlannerLost, faults.PolicyUntimely, faults.SettingsDiffer,
		faults.FigureWrong, faults.Oscillation, faults.FeedbackInvalid, faults.EssCollapsed,
	},
	covered: {faults.PolicyLate, faults.SolveOverrun, faults.SlowBackend, faults.OrderRefused},
}

// passing are the faults that tell of the mission, and not of how the system is set up.
var passing = []faults.Fault{faults.TrajectoryLate, faults.PlanBlocked}

// ofTiming are the faults in which the node judges the rate and the latency of the body's measurements.
var ofTiming = []faults.Fault{faults.MeasurementSlow, faults.MeasurementLate, faults.LatencyHidden}

// ofOrder are the faults of stamps that are out of order. A node that was held up has them too, as it reads its queue.
var ofOrder = []faults.Fault{faults.ClockStepped, faults.ClockRestarted, faults.StampOld, faults.StampFuture}

func among(some []faults.Fault, name string) bool {
	return slices.ContainsFunc(some, func(f faults.Fault) bool { return f.Name() == name })
}

func rankOf(name string) rank {
	if f, known := faults.Named(name); known && f.Warning("").Level == faults.OK || among(passing, name) {
		return covered
	}
	for r, members := range ranked {
		if among(members, name) {
			return r
		}
	}
	return cause
}

// checkFaults passes on the nodes' faults of some ranks, if they last or keep coming back.
func (e *exam) checkFaults(ranks ...rank) {
	// One case stays on show for DisplayTime, and so says nothing of the set-up.
	const lasting, recurring = faults.DisplayTime + 0.5, 3
	told := map[string]bool{}
	for _, r := range ranks {
		for _, n := range e.nodes {
			for _, shown := range n.last().under(diagnostics.WarningPrefix) {
				switch name := shown.Key; {
				case rankOf(name) != r || told[name] || e.explains(n, r) || among(ofOrder, name) && e.inOrder(n):
				case n.shownFor(name) < lasting && (r != cause || n.cases(name) < recurring):
					e.result.undecided = e.result.undecided || !e.ofStarvation(name) && e.o.listened() < e.o.Seconds+lasting
				case e.ofStarvation(name):
					told[name] = true
					e.note("machine_busy", fmt.Sprintf("This machine has not kept up with the simulation, which may be why %s reports: %s.", n.name, shown.Value),
						"Free the CPU, or slow the simulation down, as with use_sim_time and sim.real_time_factor.")
				default:
					told[name], e.disturbed = true, e.disturbed || r == disturbance
					e.findFault(n, shown)
				}
			}
		}
	}
}

// explains reports whether the findings so far account for a node's faults of a rank.
func (e *exam) explains(n *node, r rank) bool {
	return e.mixed || r == disturbance && (e.disturbed || e.overrun && n == e.planner) || r == symptom && e.found > 0
}

// inOrder reports whether the stamps of a node's inputs never step back, as the observer gets them.
func (e *exam) inOrder(n *node) bool {
	return !slices.ContainsFunc(n.inputs(), func(input port) bool {
		return !slices.IsSortedFunc(e.stream(input.Topic).Samples, func(a, b Sample) int { return cmp.Compare(a.Stamp, b.Stamp) })
	})
}

// objects reports whether a node finds the body's measurements too slow or too late.
func (n *node) objects() bool {
	return slices.ContainsFunc(ofTiming, func(f faults.Fault) bool { return n.warning(f) != "" })
}

// stale reports whether the observer can bear such an objection out. If it cannot, the node is what is late.
func (e *exam) stale() bool {
	const fresh = 25 // ms, which any robot stands
	return slices.ContainsFunc(e.summary.Inputs, func(i Input) bool { return i.Age != nil && 1e3/i.Rate+*i.Age > fresh })
}

// ofStarvation reports whether a fault comes of stalls in a simulation whose set-up is sound.
func (e *exam) ofStarvation(name string) bool {
	if among(ofTiming, name) && e.stale() {
		return false
	}
	// On simulated time the measurements stay whole, and only the control suffers.
	r, ofCrash := rankOf(name), among([]faults.Fault{faults.RotorLost, faults.RolloutsDiverged}, name)
	return e.starved() && (r == symptom || ofCrash || r == disturbance && !e.feedback.simTime())
}

// findFault adds what the node cannot see to the fault's own text, which has the advice.
func (e *exam) findFault(n *node, shown msg.KeyValue) {
	problem := fmt.Sprintf("%s reports: %s.", n.name, shown.Value)
	fault, _ := faults.Named(shown.Key)
	for _, input := range n.inputs() {
		if joints := e.stream(input.Topic).Joints; fault == faults.JointMissing && len(joints) > 0 {
			e.findJoints(input, slices.Concat(joints...), problem)
			return
		}
	}
	for _, output := range n.outputs() {
		if rivals := e.peers.On(output.Topic).Publishers(); fault == faults.RobotStopped && len(rivals) > 0 {
			problem += fmt.Sprintf(" %s has another publisher, %s.", output.Topic, who(rivals.Nodes()...))
		}
	}
	for _, input := range n.inputs() {
		if s := e.stream(input.Topic); among(ofTiming, shown.Key) && sources[input.Type] != "" && len(s.Samples) > 1 {
			age, _ := s.ages(e.clock)
			problem += fmt.Sprintf(" %s comes at %.3g Hz, %.0f ms after its stamps.", input.Topic, 1/s.period(e.clock, e.o.Now), 1e3*max(age, 0))
		}
	}
	e.find(shown.Key, problem, "")
}

func (e *exam) findJoints(input port, published []string, reported string) {
	wanted := parameter[[]string](e.feedback, "robot.joints")
	absent := slices.DeleteFunc(slices.Clone(wanted), func(name string) bool { return slices.Contains(published, name) })
	unknown := slices.DeleteFunc(slices.Clone(published), func(name string) bool { return slices.Contains(wanted, name) })
	problem, fix := reported, "Publish the names and the positions of all joints in each message."
	if len(absent) > 0 {
		problem = fmt.Sprintf("%s lacks %d of the %d joints in robot.joints: %s.", input.Topic, len(absent), len(wanted), list(absent))
	}
	if len(unknown) > 0 && (len(absent) > 0 || len(wanted) == 0) {
		problem += fmt.Sprintf(" It has %s.", list(unknown))
		fix = "Set robot.joints to the robot's own names, leg by leg in the same order, or have the robot publish these."
	}
	e.find(faults.JointMissing.Name(), problem, fix)
}

// checkMode notes a controller that is sound, and does not drive.
func (e *exam) checkMode() {
	switch mode := e.feedback.last().text("mode"); {
	case e.feedback.warning(faults.RobotStopped) != "":
	case mode == wire.Disabled.String():
		e.note("disabled", "The controller is disabled, and sends no commands.",
			fmt.Sprintf("When the robot is ready: ros2 service call %s std_srvs/srv/SetBool '{data: true}'", path.Join(e.summary.Namespace, "enable")))
	case mode == wire.Standby.String():
		e.note(faults.StandingBy.Name(), fmt.Sprintf("The controller is %s.", e.feedback.warning(faults.StandingBy)), "")
	case e.found == 0 && !e.starved() && mode != wire.Tracking.String() && mode != wire.Coasting.String():
		// Either it is about to track, or a fault is about to say why not.
		e.result.undecided = e.result.undecided || e.o.listened() < e.o.Seconds+2*faults.DisplayTime
		e.note("not_tracking", fmt.Sprintf("The controller is in the mode %s, and no fault has lasted that says why.", mode), "Watch for longer, with --seconds.")
	}
}
