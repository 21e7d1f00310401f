package doctor

import (
	"slices"

	"github.com/fmppi/fmppi/internal/graph"
	"github.com/fmppi/fmppi/internal/loop/diagnostics"
	"github.com/fmppi/fmppi/internal/loop/faults"
)

// node is what has been seen of a planner or a feedback node.
type node struct {
	name       string
	endpoints  graph.Graph
	reports    []Report
	parameters map[string]any
}

func (o *Observation) node(name string) *node {
	return &node{name, o.Graph.Of(name), o.Reports[name], o.Parameters[name]}
}

// parameter gives the zero value for one that the node does not have.
func parameter[T any](n *node, name string) T {
	value, _ := n.parameters[name].(T)
	return value
}

func (n *node) simTime() bool { return parameter[bool](n, "use_sim_time") }

func (n *node) rate() float64 { return parameter[float64](n, "rate") }

// last is the newest report, or an empty one.
func (n *node) last() Report {
	if len(n.reports) == 0 {
		return Report{}
	}
	return n.reports[len(n.reports)-1]
}

// usual is the median of a figure. A node reports 0 until it has measured one.
func (n *node) usual(key string) float64 {
	var values []float64
	for _, r := range n.reports {
		if value := r.number(key); value > 0 {
			values = append(values, value)
		}
	}
	return quantile(values, 0.5)
}

// warning is the text of a fault that is on show, or empty.
func (n *node) warning(f faults.Fault) string {
	return n.last().text(diagnostics.WarningPrefix + f.Name())
}

// shownFor is for how long a fault has been on show without a break, as far as the reports go back.
func (n *node) shownFor(fault string) float64 {
	since := n.last().At
	for _, r := range slices.Backward(n.reports) {
		if r.text(diagnostics.WarningPrefix+fault) == "" {
			break
		}
		since = r.At
	}
	return n.last().At - since
}

// cases counts those of a fault between the first report and the last.
func (n *node) cases(fault string) float64 {
	return n.last().number(diagnostics.CountPrefix+fault) - n.reports[0].number(diagnostics.CountPrefix+fault)
}

// fed reports whether a node has all the measurements that it needs.
func (n *node) fed() bool {
	return n.last().number("odometry_rate_hz") > 0 && n.warning(faults.OdometryMissing) == "" && n.warning(faults.OdometryLost) == ""
}

// port is one of the topics by which a node's link reaches the robot.
type port struct {
	graph.Endpoint
	// name is the topic's before remapping.
	name     string
	optional bool
}

func (n *node) ports(prefix string, among graph.Graph) (ports []port) {
	for _, entry := range n.last().under(prefix) {
		if ends := among.On(entry.Value); len(ends) > 0 {
			ports = append(ports, port{ends[0], entry.Key, prefix == diagnostics.OptionalInputPrefix})
		}
	}
	return ports
}

func (n *node) outputs() []port { return n.ports(diagnostics.OutputPrefix, n.endpoints.Publishers()) }

// inputs leaves out a topic of commands on which the node listens for rivals.
func (n *node) inputs() []port {
	subscriptions := n.endpoints.Subscriptions()
	all := append(n.ports(diagnostics.InputPrefix, subscriptions), n.ports(diagnostics.OptionalInputPrefix, subscriptions)...)
	return slices.DeleteFunc(all, func(input port) bool {
		return slices.ContainsFunc(n.outputs(), func(output port) bool { return output.name == input.name })
	})
}
