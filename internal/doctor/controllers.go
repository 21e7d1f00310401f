package doctor

import (
	"path"
	"slices"
	"strings"

	"github.com/fmppi/fmppi/internal/graph"
	"github.com/fmppi/fmppi/internal/msg"
)

var policyType, stateType = msg.Policy{}.ROSType(), msg.FeedbackState{}.ROSType()

// NodePrefix begins the name of each observer's node. The underscore hides it from ros2 node list.
const NodePrefix = "_fmppi_doctor_"

func isDoctor(node string) bool { return strings.HasPrefix(path.Base(node), NodePrefix) }

// isTool knows the usual programs that show or record topics.
func isTool(node string) bool {
	tools := []string{"_ros2cli", "rosbag2_recorder", "rqt_gui", "rviz", "plotjuggler", "foxglove_bridge"}
	return slices.ContainsFunc(tools, func(tool string) bool { return strings.HasPrefix(path.Base(node), tool) })
}

// answerers returns the publishers of one type whose nodes subscribe to another. That tells the planner and the
// feedback node, whatever they are called, from each other and from a bag that plays their topics.
func answerers(g graph.Graph, sends, takes string) graph.Graph {
	takers := g.Subscriptions().Typed(takes).Nodes()
	return g.Publishers().Typed(sends).Where(func(e graph.Endpoint) bool { return e.Node != "" && slices.Contains(takers, e.Node) })
}

func planners(g graph.Graph) graph.Graph  { return answerers(g, policyType, stateType) }
func feedbacks(g graph.Graph) graph.Graph { return answerers(g, stateType, policyType) }

func controllerNodes(g graph.Graph) []string { return append(planners(g), feedbacks(g)...).Nodes() }

// controller is the nodes of one robot, of which there should be one of each kind. A name repeats for each node that has it.
type controller struct{ planners, feedbacks []string }

func (c controller) nodes() []string { return slices.Concat(c.feedbacks, c.planners) }

func (c controller) namespace() string { return path.Dir(c.nodes()[0]) }

// controllers pairs the nodes by their topic of policies, and those that remain by their namespace.
func controllers(g graph.Graph) (all []controller) {
	var lone []controller
	takers := feedbacks(g)
	for _, topic := range g.Typed(policyType).Topics() {
		var c controller
		for _, e := range planners(g).On(topic) {
			c.planners = append(c.planners, e.Node)
		}
		for _, e := range g.On(topic).Subscriptions() {
			if len(takers.Of(e.Node)) > 0 {
				c.feedbacks = append(c.feedbacks, e.Node)
			}
		}
		if c.planners != nil && c.feedbacks != nil {
			all = append(all, c)
			continue
		} else if len(c.nodes()) == 0 {
			continue
		}
		if i := slices.IndexFunc(lone, func(other controller) bool { return other.namespace() == c.namespace() }); i >= 0 {
			lone[i] = controller{append(lone[i].planners, c.planners...), append(lone[i].feedbacks, c.feedbacks...)}
		} else {
			lone = append(lone, c)
		}
	}
	return append(all, lone...)
}
