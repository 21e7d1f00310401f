package doctor

import (
	"slices"
	"strings"

	"github.com/fmppi/fmppi/internal/graph"
	"github.com/fmppi/fmppi/internal/loop/frames"
	"github.com/fmppi/fmppi/internal/msg"
)

// Observation is all that has been seen of a system. Its times are seconds on the observer's system clock.
type Observation struct {
	Options
	// Environment is the observer's settings that decide whom it can discover, each as NAME=value.
	Environment []string
	// Began is when the watch did, and Now when the graph was last read.
	Began, Now float64
	Graph      graph.Graph
	// Reports and Parameters are by node, and Streams by topic.
	Reports    map[string][]Report
	Parameters map[string]map[string]any
	Streams    map[string]*Stream
	// Frames has all of TF, and StaticFrames the part from /tf_static.
	Frames, StaticFrames frames.Tree

	// changes are the graphs so far, each with the time from which it held.
	changes []change
	// ended says that the nodes left during the watch.
	ended bool
}

type change struct {
	at    float64
	graph graph.Graph
	// nodes counts the planners and feedback nodes.
	nodes int
}

// NewObservation begins one.
func NewObservation(options Options, environment []string, now float64) *Observation {
	return &Observation{
		Options: options, Environment: environment, Began: now, Now: now,
		Reports: map[string][]Report{}, Parameters: map[string]map[string]any{}, Streams: map[string]*Stream{},
	}
}

// See takes the graph as it is now.
func (o *Observation) See(now float64, g graph.Graph) {
	g = g.Where(func(e graph.Endpoint) bool { return !isDoctor(e.Node) })
	same := len(o.changes) > 0 && slices.Equal(g, o.changes[len(o.changes)-1].graph)
	if o.Now, o.Graph = now, g; same {
		return
	}
	o.changes = append(o.changes, change{now, g, len(o.Nodes())})
	if len(o.Nodes()) == 0 && len(o.Reports) > 0 {
		o.rewind()
	}
}

// rewind goes back to before the nodes began to leave, since a system that is shutting down looks broken.
func (o *Observation) rewind() {
	const longestShutdown, margin = 3, 0.5 // s
	// The first of the recent changes to have lost a node.
	first := len(o.changes) - 1
	for i := first; i > 0 && o.Now-o.changes[i].at < longestShutdown; i-- {
		if o.changes[i].nodes < o.changes[i-1].nodes {
			first = i
		}
	}
	end := o.changes[first].at - margin
	before := slices.IndexFunc(o.changes, func(c change) bool { return c.at > end }) - 1
	unheard := func(node string) bool {
		return o.chooses(node) && (len(o.Reports[node]) == 0 || o.Reports[node][0].At > end)
	}
	if before < 0 || o.changes[before].nodes == 0 || slices.ContainsFunc(controllerNodes(o.changes[before].graph), unheard) {
		return
	}
	o.Now, o.Graph, o.ended = end, o.changes[before].graph, true
	for node, reports := range o.Reports {
		o.Reports[node] = slices.DeleteFunc(reports, func(r Report) bool { return r.At > end })
	}
	for _, s := range o.Streams {
		s.Samples = slices.DeleteFunc(s.Samples, func(sample Sample) bool { return sample.At > end })
	}
}

// Nodes names the planners and feedback nodes to be examined, whose parameters and diagnostics are wanted.
func (o *Observation) Nodes() (nodes []string) {
	for _, c := range o.chosen(controllers(o.Graph)) {
		nodes = append(nodes, c.nodes()...)
	}
	return nodes
}

func (o *Observation) chosen(all []controller) []controller {
	return slices.DeleteFunc(slices.Clone(all), func(c controller) bool { return !slices.ContainsFunc(c.nodes(), o.chooses) })
}

// Wanted returns the topics to listen to, each as one of the nodes' endpoints on it. They include no command and no
// order, whose publishers might take the observer for the listener that they wait for.
func (o *Observation) Wanted() graph.Graph {
	wanted := graph.Graph{{Topic: clockTopic, Type: clockType}}
	for _, name := range o.Nodes() {
		n := o.node(name)
		wanted = slices.Concat(wanted, n.endpoints.Publishers().Typed(msg.DiagnosticArray{}.ROSType()),
			n.endpoints.Subscriptions().Typed(clockType), n.endpoints.Subscriptions().Typed(msg.Transforms{}.ROSType()))
		for _, input := range n.inputs() {
			wanted = append(wanted, input.Endpoint)
		}
	}
	return wanted
}

// Enough reports whether the watch may end.
func (o *Observation) Enough() bool {
	const (
		// Fast DDS may show a node only at its next announcement, of which there is one every 3 s. What seems absent gets two.
		discovery, secondChance = 3.6, 6.6
		// A glance will do for topics that are sound. A problem must outlast the period of the slowest that a robot needs.
		glance, confirmation = 1, 2.6
		quiet, patience      = 1, 12
	)
	elapsed := o.Now - o.Began
	if o.ended || elapsed >= o.Seconds+patience {
		return true
	}
	listened := o.listened()
	if elapsed < max(o.Seconds, discovery) || listened < glance {
		return false
	}
	result := o.Judge()
	absence := func(f Finding) bool { return strings.HasSuffix(f.Name, "_missing") || f.Name == "command_unheard" }
	if result.undecided || elapsed < secondChance && slices.ContainsFunc(result.Findings, absence) {
		return false
	}
	return result.Healthy || listened >= confirmation && o.Now-o.changes[len(o.changes)-1].at >= quiet
}

// listened is for how long all that is wanted has been listened to.
func (o *Observation) listened() float64 {
	since := o.Began
	for _, s := range o.Streams {
		since = max(since, s.Since)
	}
	return o.Now - since
}
