package control

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

// feedbackLink is what the planner has heard from the feedback node.
type feedbackLink struct {
	state FeedbackState
	heard float64
	// resumedPlanner and resumedSequence name the policy whose reference was last taken up.
	resumedPlanner, resumedSequence uint64
	// Times since when another planner has been followed, and the two clocks have disagreed.
	ours, agreed float64
}

func newFeedbackLink() feedbackLink { return feedbackLink{heard: never, ours: never} }

// FeedbackState takes a message from the feedback node.
func (p *Planner) FeedbackState(now float64, state *FeedbackState) {
	if !p.advance(now) {
		return
	}
	if !p.config.fitsFeedbackState(state) {
		p.faults.raise(feedbackInvalid)
		return
	}
	p.heedClock()
	p.alignReceipts(state.Stamp)
	if p.robot.known && math.Abs(state.Stamp-p.robot.at(&p.node)) > restartStep {
		return // from before a restart, or long queued
	}
	if state.AtRest && !p.link.state.AtRest {
		p.orders.forget()
		p.newTask()
	}
	p.link.state.CopyFrom(state)
	p.link.heard, p.figures.Mode = p.node.elapsed, state.Mode
}

func (c *Config) fitsFeedbackState(s *FeedbackState) bool {
	fits := func(values []float64, size int) bool {
		return (len(values) == 0 || len(values) == size) && spatial.Finite(values...)
	}
	return s.Model == c.RobotType && s.Mode <= Disabled && within(largest, s.Stamp) && within(largest, s.State...) &&
		s.PolicyDelay >= 0 && s.PolicyDelay <= longestDelay &&
		fits(s.Input, c.Model.Problem.Inputs) && fits(s.State, c.Model.Problem.States) &&
		fits(s.Report, c.reportSize) && fits(s.Reference, c.referenceSize)
}

// alignReceipts makes the feedback node's clock the robot's, where measurements have no stamps.
func (p *Planner) alignReceipts(stamp float64) {
	if !p.unstamped {
		return
	}
	ahead := stamp - p.node.now - p.receiptOffset
	switch {
	// No latency explains a message from the future, and none that lasts explains one from long ago.
	case ahead > 0 && (ahead > clockSlack || p.receiptOffset != 0),
		ahead < -clockSlack && p.node.since(p.link.agreed) > patience:
		p.receiptOffset += ahead
	case ahead < -clockSlack:
		return
	}
	p.link.agreed = p.node.elapsed
}

// informed reports whether the feedback node's last message still describes it.
func (p *Planner) informed() bool {
	return p.node.since(p.link.heard) < patience && p.began()-p.link.state.Stamp < patience
}

// useFeedback puts what the feedback node knows into the situation, and takes up another planner's task.
func (p *Planner) useFeedback() {
	s, link, state := &p.situation, &p.link, &p.link.state
	if measured := len(s.State) - p.config.Model.Estimated; len(state.State) > 0 {
		copy(s.State[measured:], state.State[measured:])
	}
	s.Report, s.Tracking = nil, true
	if !p.informed() {
		return
	}
	foreign := state.Planner != p.policy.Planner
	standby := foreign && state.Mode == Tracking
	s.Report, s.Tracking = state.Report, state.Mode.appliesPolicy() && !standby
	if !standby || link.ours == never {
		link.ours = p.node.elapsed
	} else if p.node.since(link.ours) > briefing {
		p.faults.hold(twoPlanners, "")
	}
	known := state.Planner == link.resumedPlanner && state.Sequence == link.resumedSequence
	if foreign && !known && len(state.Reference) > 0 && !p.orders.obeyed {
		link.resumedPlanner, link.resumedSequence = state.Planner, state.Sequence
		p.newTask()
		p.task.Resume(s, state.Reference)
	}
}
