//go:build ros

package host

import (
	"slices"
	"time"

	"github.com/fmppi/fmppi/internal/link"
	"github.com/fmppi/fmppi/internal/loop/diagnostics"
	"github.com/fmppi/fmppi/internal/msg"
	"github.com/fmppi/fmppi/nodes/internal/ros"
)

// LinkNode is a node as a link sees it: a link.Node whose callbacks run on the control loop.
type LinkNode struct {
	*Host
	// Wiring lists the link's topics for the diagnostics: the graph has only the names that remapping has left.
	Wiring []msg.KeyValue

	publishers []*ros.UntypedPublisher
}

func (n *LinkNode) list(prefix, topic string) {
	resolved, err := n.Resolve(topic)
	n.Report(err)
	if entry := (msg.KeyValue{Key: prefix + topic, Value: resolved}); err == nil && !slices.Contains(n.Wiring, entry) {
		n.Wiring = append(n.Wiring, entry)
	}
}

func rosQoS(qos link.QoS) ros.QoS {
	return ros.QoS{Depth: qos.Depth, BestEffort: qos.BestEffort, Latched: qos.Latched}
}

// Subscribe implements link.Node.
func (n *LinkNode) Subscribe(topic string, qos link.QoS, message msg.Message, receive func()) {
	n.Control.Subscribe(topic, rosQoS(qos), message, receive)
	if qos.Optional {
		n.list(diagnostics.OptionalInputPrefix, topic)
	} else {
		n.list(diagnostics.InputPrefix, topic)
	}
}

// Advertise implements link.Node.
func (n *LinkNode) Advertise(topic string, qos link.QoS, message msg.Message) func() {
	publisher := n.Node.Advertise(topic, rosQoS(qos), message)
	n.publishers = append(n.publishers, publisher)
	if !qos.Optional {
		n.list(diagnostics.OutputPrefix, topic)
	}
	return func() { n.Report(publisher.Publish()) }
}

// Serve implements link.Node.
func (n *LinkNode) Serve(service string, request msg.Message, response any, answer func()) {
	n.Control.Serve(service, request, response, answer)
}

// Client implements link.Node.
func (n *LinkNode) Client(service string, request msg.Message, response any, answered func()) func() {
	client := n.Control.NewClient(service, request, response, answered)
	return func() { n.Report(client.Call()) }
}

// Installed implements link.Node.
func (*LinkNode) Installed(message msg.Message) bool { return ros.Installed(message) }

// Flush gives the link's last messages time to arrive, well within the five seconds that launch allows.
func (n *LinkNode) Flush() { ros.Flush(n.publishers, time.Second) }
