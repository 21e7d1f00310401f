package doctor

import (
	"fmt"
	"maps"
	"path"
	"reflect"
	"slices"
	"strings"

	"github.com/fmppi/fmppi/internal/config"
	"github.com/fmppi/fmppi/internal/loop/settings"
)

func (o *Observation) noNodes(elsewhere []controller) Finding {
	f := Finding{Name: "nodes_missing"}
	if len(elsewhere) > 0 {
		var namespaces []string
		for _, c := range elsewhere {
			namespaces = append(namespaces, c.namespace())
		}
		f.Problem = fmt.Sprintf("No planner or feedback node runs in the namespace %s. There are some in %s.", path.Join("/", o.Namespace), list(namespaces))
		f.Fix = fmt.Sprintf("Pass --namespace %s, or start the nodes with namespace:=%s.", namespaces[0], path.Join("/", o.Namespace))
		return f
	}
	others := "No other node can be seen either."
	if nodes := slices.DeleteFunc(o.Graph.Nodes(), isTool); len(nodes) > 0 {
		others = fmt.Sprintf("The domain has only %s.", who(nodes...))
	}
	f.Problem = fmt.Sprintf("No planner or feedback node can be seen with %s. %s", list(o.Environment), others)
	f.Fix = "Start them, as with ros2 launch fmppi quadrotor.launch.py. If they run, give this shell the same ROS_DOMAIN_ID, RMW_IMPLEMENTATION and discovery settings as theirs."
	return f
}

// findNodes reports whether there are nodes that can be examined further.
func (e *exam) findNodes() bool {
	c := e.controller
	for _, kind := range []struct {
		role  string
		names []string
		node  **node
	}{{"feedback node", c.feedbacks, &e.feedback}, {"planner", c.planners, &e.planner}} {
		if len(kind.names) > 1 {
			e.find("node_twice", fmt.Sprintf("%d %ss run for one robot, as %s.", len(kind.names), kind.role, list(slices.Compact(slices.Clone(kind.names)))),
				"Stop all but one, which may be left from an earlier launch, or give each robot a namespace of its own.")
		} else if len(kind.names) == 1 {
			*kind.node = e.o.node(kind.names[0])
			e.nodes = append(e.nodes, *kind.node)
		}
	}
	if e.found > 0 || len(e.nodes) == 1 && !e.missNode() {
		return false
	}
	answered := true
	for _, n := range e.nodes {
		if len(n.reports) == 0 || n.parameters == nil || e.o.Now-n.last().At > longestSilence {
			answered, e.result.undecided = false, true
			e.find("node_silent", fmt.Sprintf("%s is in the graph, and its diagnostics or its parameters do not come.", n.name),
				"See whether it is frozen or short of CPU time, and whether a firewall or DDS security keeps its messages from this host.")
		}
	}
	return answered
}

// longestSilence is some periods of a node's diagnostics, s.
const longestSilence = 2.5

// missNode reports the node that a controller lacks, and returns whether the other is worth examining alone.
func (e *exam) missNode() bool {
	here, role := e.nodes[0], "planner"
	if e.feedback == nil {
		role = "feedback"
	}
	for _, other := range e.all {
		pair := controller{slices.Concat(e.controller.planners, other.planners), slices.Concat(e.controller.feedbacks, other.feedbacks)}
		if len(pair.planners) != 1 || len(pair.feedbacks) != 1 {
			continue
		}
		// Of two that are both examined, the feedback node's exam says it.
		if e.feedback != nil || !e.o.chooses(pair.feedbacks[0]) {
			e.find("nodes_apart", fmt.Sprintf("The planner %s and the feedback node %s are in different namespaces, and so do not hear each other.", pair.planners[0], pair.feedbacks[0]),
				"Start both in the robot's namespace, with the same namespace:= or -r __ns:=.")
		}
		return false
	}
	// Policies show a planner that discovery has yet to bring.
	e.result.undecided = e.result.undecided || here.last().number("policy_rate_hz") > 0
	e.find(role+"_missing", fmt.Sprintf("%s runs, and there is no %s node for it.", here.name, role),
		fmt.Sprintf("Start it with ros2 run fmppi %s --ros-args -r __ns:=%s and the same parameter files. If it was started, read its log, and compare its ROS_DOMAIN_ID with this shell's.", role, e.summary.Namespace))
	return true
}

// checkParameters reports whether the nodes are for the same robot, link and sensors.
func (e *exam) checkParameters() bool {
	if len(e.nodes) < 2 {
		return true
	}
	own, _ := config.Declare(&settings.Planner{}, &settings.PlannerNode{}) // the nodes could not start if that failed
	differ := slices.DeleteFunc(slices.Sorted(maps.Keys(e.planner.parameters)), func(name string) bool {
		theirs, both := e.feedback.parameters[name]
		_, eachItsOwn := own.Get(name)
		return !both || eachItsOwn || name == "use_sim_time" || reflect.DeepEqual(theirs, e.planner.parameters[name])
	})
	if len(differ) == 0 {
		return true
	}
	// One of these brings other differences with it, and other topics.
	shaping := []string{"robot.type", "command.output", "state.source"}
	first := slices.IndexFunc(shaping, func(name string) bool { return slices.Contains(differ, name) })
	if first >= 0 {
		differ = shaping[first : first+1]
	}
	for i, name := range differ {
		differ[i] = fmt.Sprintf("%s (%.60s and %.60s)", name, config.Format(e.planner.parameters[name]), config.Format(e.feedback.parameters[name]))
	}
	e.find("parameters_differ", fmt.Sprintf("%s and %s differ in %s.", e.planner.name, e.feedback.name, list(differ)),
		"Start both with the same parameter files, and put what they share under /** there.")
	return first < 0
}

// checkRemappings reports whether the nodes hear each other, and read the same topics of the robot.
func (e *exam) checkRemappings() bool {
	if len(e.nodes) < 2 {
		return true
	}
	before := e.found
	for i, sender := range e.nodes {
		receiver := e.nodes[1-i]
		for _, sent := range sender.endpoints.Publishers() {
			taken := receiver.endpoints.Subscriptions().Typed(sent.Type).Topics()
			if strings.HasPrefix(sent.Type, "fmppi/") && len(taken) > 0 && !slices.Contains(taken, sent.Topic) {
				e.find("remapping_differs", fmt.Sprintf("%s publishes %s on %s, and %s listens on %s.", sender.name, sent.Type, sent.Topic, receiver.name, list(taken)),
					"Give both nodes the same namespace and remappings.")
			}
		}
	}
	for _, a := range e.feedback.inputs() {
		for _, b := range e.planner.inputs() {
			if a.name == b.name && a.Topic != b.Topic {
				e.findRemapped(a, b)
			}
		}
	}
	return e.found == before
}

func (e *exam) findRemapped(right, wrong port) {
	if len(e.peers.On(right.Topic).Publishers()) == 0 {
		right, wrong = wrong, right
	}
	e.find("remapping_differs", fmt.Sprintf("%s reads %s from %s, and %s from %s.", right.Node, right.name, right.Topic, wrong.Node, wrong.Topic),
		fmt.Sprintf("Give both nodes the same remapping, as by starting %s with -r %s:=%s.", wrong.Node, right.name, right.Topic))
}
