package doctor

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/fmppi/fmppi/internal/graph"
	"github.com/fmppi/fmppi/internal/link"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/msg"
)

// sources are the values of state.source by the type that they read.
var sources = map[string]string{msg.Odometry{}.ROSType(): sensing.FromOdometry, msg.PoseStamped{}.ROSType(): sensing.FromPose}

var imuType = msg.Imu{}.ROSType()

func useSource(source, topic string) string {
	name := map[string]string{sensing.FromOdometry: link.OdometryTopic, sensing.FromPose: link.PoseTopic}[source]
	return fmt.Sprintf("start both nodes with state.source: %s and -r %s:=%s", source, name, topic)
}

// inputs are the feedback node's, which include the planner's, or without it the planner's.
func (e *exam) inputs() []port { return e.nodes[0].inputs() }

// checkConnections finds the link's topics that have nobody at their other end.
func (e *exam) checkConnections() {
	var missing, optional []port
	for _, input := range e.inputs() {
		switch {
		case len(e.peers.On(input.Topic).Publishers()) > 0:
		case input.optional:
			optional = append(optional, input)
		default:
			missing = append(missing, input)
		}
	}
	e.disturbed = len(missing) > 0
	unheard := e.checkListeners()
	if len(missing) > 0 && e.findRobot(missing, unheard) {
		return
	}
	for _, input := range missing {
		e.findInput(input)
	}
	if len(unheard) > 0 {
		e.findUnheard(unheard)
	}
	for _, input := range optional {
		e.checkOptional(input)
	}
}

// findRobot reports one cause for several topics, if there is one: that the robot is elsewhere, or nowhere.
func (e *exam) findRobot(missing, unheard []port) bool {
	ports := slices.Concat(missing, unheard)
	absence := "Nothing publishes " + list(topicsOf(missing))
	if len(unheard) > 0 {
		absence += ", and nothing subscribes to the commands on " + unheard[0].Topic
	}
	for _, namespace := range e.namespacesOf(missing[0]) {
		there := slices.DeleteFunc(slices.Clone(ports), func(p port) bool { return !slices.Contains(e.namespacesOf(p), namespace) })
		// Any one of the outputs will do.
		whole := len(there) >= len(missing) && slices.Equal(there[:len(missing)], missing) && (len(unheard) == 0 || len(there) > len(missing))
		if !whole || len(there) < 2 || namespace == e.summary.Namespace {
			continue
		}
		var remappings []string
		for _, p := range there {
			remappings = append(remappings, fmt.Sprintf("-r %s:=%s", p.name, path.Join(namespace, p.name)))
		}
		e.find("robot_elsewhere", fmt.Sprintf("%s. The robot has these topics in the namespace %s.", absence, namespace),
			fmt.Sprintf("Start both nodes there, with namespace:=%s or -r __ns:=%[1]s, or remap the topics with %s.", namespace, list(remappings)))
		return true
	}
	inTouch := slices.ContainsFunc(e.inputs(), func(p port) bool { return len(e.peers.On(p.Topic).Publishers()) > 0 })
	if len(unheard) == 0 || inTouch || slices.ContainsFunc(ports, func(p port) bool { return e.suggest(p) != "" }) {
		return false
	}
	e.find("robot_missing", absence+".",
		"Start the robot's drivers, or the simulator and its bridge. If they run, compare their ROS_DOMAIN_ID with the nodes'.")
	return true
}

func topicsOf(ports []port) (topics []string) {
	for _, p := range ports {
		topics = append(topics, p.Topic)
	}
	return topics
}

func (e *exam) findInput(input port) {
	fix := e.suggest(input)
	if fix == "" {
		fix = fmt.Sprintf("Start the driver or the estimator that publishes it, or remap %s to a topic of that type.", input.name)
	}
	e.find("input_missing", fmt.Sprintf("Nothing publishes %s, where fmppi needs %s.", input.Topic, input.Type), fix)
}

// suggest names the topic that a port should be remapped to, or is empty.
func (e *exam) suggest(p port) string {
	if topics := e.candidates(p, p.Type); len(topics) > 0 {
		return e.suggestRemapping(p, topics)
	}
	if p.Publishes {
		return ""
	}
	for rosType, source := range sources {
		if topics := e.candidates(p, rosType); len(topics) > 0 && sources[p.Type] != "" {
			return fmt.Sprintf("There is %s on %s: to use it, %s.", rosType, topics[0], useSource(source, topics[0]))
		}
	}
	for _, other := range e.spare().Publishers() {
		if base := path.Base(other.Topic); resembles(base, p.name) && !strings.HasPrefix(p.Type, "std_msgs/") {
			return fmt.Sprintf("%s has a similar name and the type %s: convert that to %s, and publish it on %s.", other.Topic, other.Type, p.Type, p.Topic)
		}
	}
	return ""
}

func (e *exam) suggestRemapping(p port, topics []string) string {
	nodes, verb, ends := "the feedback node", "publishes", e.peers.On(topics[0]).Publishers()
	if p.Publishes {
		verb, ends = "subscribes to", e.peers.On(topics[0]).Subscriptions()
	} else if e.planner == nil || len(e.planner.endpoints.On(p.Topic)) > 0 {
		nodes = "both nodes"
	}
	fix := fmt.Sprintf("%s %s %s, of the same type: if that is meant, start %s with -r %s:=%[3]s.", who(ends[0].Node), verb, topics[0], nodes, p.name)
	if len(topics) > 1 {
		fix += fmt.Sprintf(" Other candidates: %s.", list(topics[1:]))
	}
	return fix
}

// checkOptional is for an input that nobody publishes, and that the robot can do without.
func (e *exam) checkOptional(input port) {
	// Poses alone give a poor velocity, so whoever has an IMU too means it to be used.
	wanted := input.Type == imuType && parameter[string](e.nodes[0], "state.source") == sensing.FromPose
	topics := slices.DeleteFunc(e.candidates(input, input.Type), func(topic string) bool {
		return e.feedsEstimator(topic) || strings.HasSuffix(topic, exactPrefix+input.name)
	})
	problem := fmt.Sprintf("Nothing publishes %s, so the controller goes without it.", input.Topic)
	switch {
	case len(topics) > 0 && wanted:
		e.disturbed = true
		e.find("input_missing", problem, e.suggestRemapping(input, topics)+" If not, set imu.enabled to false.")
	case len(topics) > 0:
		e.note("input_unused", problem, e.suggestRemapping(input, topics))
	case wanted:
		e.note("input_unused", problem, "With an IMU there, poses may be slower and later.")
	}
}

// feedsEstimator reports whether a topic goes into a node that publishes one of the inputs.
func (e *exam) feedsEstimator(topic string) bool {
	return slices.ContainsFunc(e.inputs(), func(input port) bool {
		return slices.ContainsFunc(e.peers.On(input.Topic).Publishers(), func(p graph.Endpoint) bool {
			return len(e.peers.Of(p.Node).On(topic).Subscriptions()) > 0
		})
	})
}

// checkOrderTopics notes orders that are sent to nobody, under the right name in the wrong namespace.
func (e *exam) checkOrderTopics() {
	if e.planner == nil {
		return
	}
	spare := e.spare().Publishers()
	for _, ours := range e.planner.endpoints.Subscriptions() {
		name, relative := strings.CutPrefix(ours.Topic, strings.TrimSuffix(e.summary.Namespace, "/")+"/")
		if !relative || len(e.o.Graph.On(ours.Topic).Publishers()) > 0 || slices.Contains(topicsOf(e.planner.inputs()), ours.Topic) || ours.Type == clockType {
			continue
		}
		for _, p := range spare.Typed(ours.Type) {
			if strings.HasSuffix(p.Topic, "/"+name) && len(e.peers.On(p.Topic).Subscriptions()) == 0 {
				e.note("orders_elsewhere", fmt.Sprintf("%s publishes %s to nobody, and the planner listens on %s.", who(p.Node), p.Topic, ours.Topic),
					fmt.Sprintf("If it is meant for this robot, start it with -r %s:=%s.", p.Topic, ours.Topic))
			}
		}
	}
}
