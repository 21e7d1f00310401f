// Package graph describes who publishes and subscribes to what in a ROS 2 domain. It needs no ROS.
package graph

import "slices"

// Endpoint is a publisher or a subscription.
type Endpoint struct {
	// Node is the full name. It is empty for a program that uses DDS without ROS 2, and until discovery has named it.
	Node        string
	Topic, Type string
	Publishes   bool
	QoS
}

// Graph is a list of endpoints.
type Graph []Endpoint

// Where returns those that pass a test.
func (g Graph) Where(keep func(Endpoint) bool) (kept Graph) {
	for _, e := range g {
		if keep(e) {
			kept = append(kept, e)
		}
	}
	return kept
}

// Publishers leaves the subscriptions out.
func (g Graph) Publishers() Graph { return g.Where(func(e Endpoint) bool { return e.Publishes }) }

// Subscriptions leaves the publishers out.
func (g Graph) Subscriptions() Graph { return g.Where(func(e Endpoint) bool { return !e.Publishes }) }

// On returns those of a topic.
func (g Graph) On(topic string) Graph {
	return g.Where(func(e Endpoint) bool { return e.Topic == topic })
}

// Of returns those of a node.
func (g Graph) Of(node string) Graph { return g.Where(func(e Endpoint) bool { return e.Node == node }) }

// Typed returns those of a message type.
func (g Graph) Typed(rosType string) Graph {
	return g.Where(func(e Endpoint) bool { return e.Type == rosType })
}

// Nodes returns the names in order, each once.
func (g Graph) Nodes() []string { return g.distinct(func(e Endpoint) string { return e.Node }) }

// Topics returns the names in order, each once.
func (g Graph) Topics() []string { return g.distinct(func(e Endpoint) string { return e.Topic }) }

func (g Graph) distinct(name func(Endpoint) string) (names []string) {
	for _, e := range g {
		names = append(names, name(e))
	}
	slices.Sort(names)
	return slices.Compact(names)
}
