// Package bus stands in for ROS 2 within one process, so that both ends of a link can meet in lock step.
// It delivers each message at once.
package bus

import (
	"reflect"
	"slices"

	"github.com/fmppi/fmppi/internal/link"
	"github.com/fmppi/fmppi/internal/msg"
)

// Bus joins nodes. Its zero value is ready for use.
type Bus struct {
	// Intercept, if set, sees each message as it is published. It may change it, and drops it by returning false.
	Intercept func(topic string, message msg.Message) (deliver bool)
	// Missing is a type that counts as not installed.
	Missing string
	// Log has the last warnings and errors of all nodes.
	Log []string

	subscriptions map[string][]endpoint
	services      map[string][]endpoint
}

// endpoint is a subscription, or with a response, a service.
type endpoint struct {
	node              *Node
	message, response any
	receive           func()
}

// Node is a link.Node on a bus.
type Node struct {
	// Deaf makes it miss all messages and calls.
	Deaf bool

	bus *Bus
	now func() float64
}

// Node returns a new node that has a clock.
func (b *Bus) Node(now func() float64) *Node {
	if b.subscriptions == nil {
		b.subscriptions, b.services = map[string][]endpoint{}, map[string][]endpoint{}
	}
	return &Node{bus: b, now: now}
}

func assign(to, from any) { reflect.ValueOf(to).Elem().Set(reflect.ValueOf(from).Elem()) }

// Subscribe implements link.Node.
func (n *Node) Subscribe(topic string, _ link.QoS, message msg.Message, receive func()) {
	n.bus.subscriptions[topic] = append(n.bus.subscriptions[topic], endpoint{node: n, message: message, receive: receive})
}

// Advertise implements link.Node.
func (n *Node) Advertise(topic string, _ link.QoS, message msg.Message) func() {
	return func() {
		if n.bus.Intercept != nil && !n.bus.Intercept(topic, message) {
			return
		}
		for _, s := range n.bus.subscriptions[topic] {
			if !s.node.Deaf {
				assign(s.message, message)
				s.receive()
			}
		}
	}
}

// Serve implements link.Node.
func (n *Node) Serve(service string, request msg.Message, response any, answer func()) {
	n.bus.services[service] = append(n.bus.services[service], endpoint{n, request, response, answer})
}

// Client implements link.Node.
func (n *Node) Client(service string, request msg.Message, response any, answered func()) func() {
	return func() {
		servers := n.bus.services[service]
		if i := slices.IndexFunc(servers, func(s endpoint) bool { return !s.node.Deaf }); i >= 0 {
			assign(servers[i].message, request)
			servers[i].receive()
			assign(response, servers[i].response)
			answered()
		}
	}
}

// Installed implements link.Node.
func (n *Node) Installed(message msg.Message) bool { return message.ROSType() != n.bus.Missing }

// Now implements link.Node.
func (n *Node) Now() float64 { return n.now() }

// Warn implements link.Node.
func (n *Node) Warn(warnings ...string) {
	const kept = 100
	log := &n.bus.Log
	*log = append((*log)[max(len(*log)-kept, 0):], warnings...)
}

// Report implements link.Node.
func (n *Node) Report(err error) { n.Warn(err.Error()) }
