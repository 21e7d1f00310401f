package doctor

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/fmppi/fmppi/internal/graph"
)

// truthTopic is the sim node's, for tests and plots. Under exactPrefix, Gazebo's bridge offers sensors to the sensors node.
const truthTopic, exactPrefix = "/sim/ground_truth", "/exact/"

// spare returns the peers' endpoints that no controller has a use for: not on one's topics, nor in another's namespace.
func (e *exam) spare() graph.Graph {
	var taken, foreign []string
	for _, c := range e.all {
		for _, name := range c.nodes() {
			taken = append(taken, e.o.Graph.Of(name).Topics()...)
		}
		if !within(e.summary.Namespace, c.namespace()) {
			foreign = append(foreign, c.namespace())
		}
	}
	return e.peers.Where(func(end graph.Endpoint) bool {
		return !isTool(end.Node) && !slices.Contains(taken, end.Topic) && !strings.HasSuffix(end.Topic, truthTopic) &&
			!slices.ContainsFunc(foreign, func(namespace string) bool { return within(end.Topic, namespace) })
	})
}

func within(name, namespace string) bool {
	return namespace == "/" || strings.HasPrefix(name+"/", namespace+"/")
}

// candidates returns the topics that may have been meant for a port's, the likeliest first.
func (e *exam) candidates(p port, rosType string) []string {
	ends := e.spare().Typed(rosType).Where(func(end graph.Endpoint) bool { return end.Publishes != p.Publishes })
	topics := slices.DeleteFunc(ends.Topics(), func(topic string) bool {
		// An array of numbers can be anything, and a subscription that has its publisher waits for no other.
		doubtful := p.optional && strings.HasPrefix(rosType, "std_msgs/") || p.Publishes && len(e.peers.On(topic).Publishers()) > 0
		return doubtful && !resembles(topic, p.name)
	})
	unlikeness := func(topic string) int {
		return slices.Index([]bool{strings.HasSuffix(topic, "/"+p.name), resembles(topic, p.name), within(topic, e.summary.Namespace), true}, true)
	}
	slices.SortStableFunc(topics, func(a, b string) int { return cmp.Compare(unlikeness(a), unlikeness(b)) })
	return topics
}

// resembles goes by how the name's last word begins, so that /vio/odom resembles odometry.
func resembles(topic, name string) bool {
	const stem = 4
	word := path.Base(name)
	return strings.Contains(strings.ToLower(topic), word[:min(stem, len(word))])
}

// namespacesOf returns those in which a port would have one of its candidates.
func (e *exam) namespacesOf(p port) (namespaces []string) {
	for _, topic := range e.candidates(p, p.Type) {
		if namespace, ok := strings.CutSuffix(topic, "/"+p.name); ok {
			namespaces = append(namespaces, cmp.Or(namespace, "/"))
		}
	}
	return namespaces
}
