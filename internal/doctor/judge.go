package doctor

import (
	"fmt"
	"slices"

	"github.com/fmppi/fmppi/internal/graph"
)

// Judge returns the verdict on what has been seen so far.
func (o *Observation) Judge() Result {
	r := Result{Findings: []Finding{}, Notes: []Finding{}, Controllers: []Summary{}}
	all := controllers(o.Graph)
	chosen := o.chosen(all)
	if len(chosen) == 0 {
		r.Findings = append(r.Findings, o.noNodes(all))
	}
	ours := controllerNodes(o.Graph)
	for _, c := range chosen {
		e := exam{o: o, result: &r, all: all, controller: c, summary: Summary{Namespace: c.namespace(), Inputs: []Input{}}}
		e.peers = o.Graph.Where(func(end graph.Endpoint) bool { return !slices.Contains(ours, end.Node) })
		e.run()
	}
	if o.ended {
		r.Notes = append(r.Notes, Finding{Name: "nodes_ended", Problem: fmt.Sprintf("The nodes ended after %.1f s of the watch, and only that part counts.", o.Now-o.Began)})
	}
	r.Healthy = len(r.Findings) == 0
	return r
}

// exam is the checking of one controller.
type exam struct {
	o          *Observation
	result     *Result
	controller controller
	all        []controller
	// peers is the graph without any planner or feedback node.
	peers graph.Graph

	// One of planner and feedback may be nil. nodes has those that are not, the feedback node first.
	planner, feedback *node
	nodes             []*node
	// clock is the feedback node's, or nil if that does not run as it should.
	clock clock

	summary Summary
	// found counts the findings. The flags say what they explain.
	found int
	// disturbed is for measurements that are missing or ill timed, mixed for those from two sources, and overrun for
	// a planner that misses some while it solves.
	disturbed, mixed, overrun bool
}

func (e *exam) run() {
	if !e.findNodes() {
		return
	}
	defer e.summarise()
	if !e.checkParameters() {
		return
	}
	e.checkRealtime()
	e.checkClock()
	if !e.checkRemappings() {
		return
	}
	e.checkPublishers()
	e.checkConnections()
	e.checkRivals()
	e.checkOrderTopics()
	if e.clock == nil {
		return
	}
	for _, input := range e.feedback.inputs() {
		e.checkMeasurements(input)
	}
	e.checkFrames()
	e.checkSolve()
	e.checkFaults(cause)
	e.checkTicks()
	e.checkFaults(disturbance, symptom)
	e.checkMode()
}

// find adds a finding, unless it has been made before.
func (e *exam) find(name, problem, fix string) {
	e.found++
	e.add(&e.result.Findings, Finding{name, e.summary.Namespace, problem, fix})
}

func (e *exam) note(name, problem, fix string) {
	e.add(&e.result.Notes, Finding{name, e.summary.Namespace, problem, fix})
}

func (e *exam) add(to *[]Finding, f Finding) {
	if !slices.Contains(*to, f) {
		*to = append(*to, f)
	}
}

func (e *exam) summarise() {
	s, first := &e.summary, e.nodes[0]
	s.Robot, s.Mode = parameter[string](first, "robot.type"), first.last().text("mode")
	if p := e.planner; p != nil && p.rate() > 0 {
		s.PlannerRate, s.SolveTime, s.Budget = p.usual("rate_hz"), p.usual("solve_time_ms"), 1e3/p.rate()
	}
	if f := e.feedback; f != nil {
		s.FeedbackRate, s.Priority = f.usual("rate_hz"), int(f.priority())
	}
	e.result.Controllers = append(e.result.Controllers, *s)
}

// stream is never nil.
func (e *exam) stream(topic string) *Stream {
	if s := e.o.Streams[topic]; s != nil {
		return s
	}
	return &Stream{Since: e.o.Now}
}
