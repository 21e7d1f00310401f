package doctor

import (
	"fmt"
	"slices"

	"github.com/fmppi/fmppi/internal/graph"
	"github.com/fmppi/fmppi/internal/msg"
)

func connects(publisher, subscription graph.Endpoint) bool {
	return publisher.Type == subscription.Type && graph.Conflicts(publisher.QoS, subscription.QoS) == nil
}

// checkPublishers finds those that cannot reach a node, on any topic that it subscribes to.
func (e *exam) checkPublishers() {
	for _, n := range e.nodes {
		subscriptions := n.endpoints.Subscriptions()
		for _, topic := range subscriptions.Topics() {
			// A node may have a subscription for each kind of publisher.
			ours := subscriptions.On(topic)
			for _, p := range e.peers.On(topic).Publishers() {
				if !slices.ContainsFunc(ours, func(s graph.Endpoint) bool { return connects(p, s) }) {
					e.findPublisher(p, ours[0])
				}
			}
		}
	}
}

func (e *exam) findPublisher(p, ours graph.Endpoint) {
	if p.Type == ours.Type {
		c := graph.Conflicts(p.QoS, ours.QoS)[0]
		e.find("wrong_qos", fmt.Sprintf("%s publishes %s with the %s %s, and fmppi needs %s, so nothing arrives.", who(p.Node), p.Topic, c.Policy, c.Offered, c.Asked),
			fmt.Sprintf("Set that publisher's %s to %s.", c.Policy, c.Asked))
		return
	}
	fix := fmt.Sprintf("Publish %s there, or move that publisher to another topic.", ours.Type)
	plain, stamped := msg.Twist{}.ROSType(), msg.TwistStamped{}.ROSType()
	switch source, isBody := sources[p.Type]; {
	case p.Type == plain && ours.Type == stamped, p.Type == stamped && ours.Type == plain:
		fix = fmt.Sprintf("Start the planner with command.stamped_velocity: %t.", p.Type == stamped)
	case isBody && slices.ContainsFunc(e.inputs(), func(input port) bool { return input.Topic == p.Topic && sources[input.Type] != "" }):
		fix = fmt.Sprintf("Publish %s there, or %s.", ours.Type, useSource(source, p.Topic))
	}
	e.find("wrong_type", fmt.Sprintf("%s publishes %s on %s, and fmppi takes %s.", who(p.Node), p.Type, p.Topic, ours.Type), fix)
}

// findSubscription is for one that a command cannot reach.
func (e *exam) findSubscription(output port, s graph.Endpoint) {
	if s.Type == output.Type {
		var has, needs []string
		for _, c := range graph.Conflicts(output.QoS, s.QoS) {
			has, needs = append(has, c.Policy+" "+c.Asked), append(needs, c.Policy+" to "+c.Offered)
		}
		e.find("wrong_qos", fmt.Sprintf("%s subscribes to %s with a QoS that the feedback node does not offer, %s, so no command arrives.", who(s.Node), s.Topic, list(has)),
			fmt.Sprintf("Set that subscription's %s.", list(needs)))
		return
	}
	fix := fmt.Sprintf("Subscribe with %s, or put a node that converts it in between.", output.Type)
	for _, other := range e.feedback.outputs() {
		if other.Type == s.Type {
			fix = fmt.Sprintf("Subscribe with %s, or to %s, which has the command as %s.", output.Type, other.Topic, s.Type)
		}
	}
	e.find("wrong_type", fmt.Sprintf("%s subscribes to %s as %s, and the feedback node sends %s, so no command arrives.", who(s.Node), s.Topic, s.Type, output.Type), fix)
}
