// Package wire is what passes between the two nodes: a [Policy] from the planner to the feedback node, and a
// [FeedbackState] back. Neither node trusts the other: each checks what it gets against a [Schema].
package wire

import (
	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/internal/loop/clock"
)

const (
	// LongestPeriod and LongestDelay bound what a policy may ask the feedback loop to wait for, s.
	LongestPeriod = 2.0
	LongestDelay  = 0.5
	// OverduePeriods is how many of the planner's periods may pass before a policy is overdue.
	OverduePeriods = 2.5
	// HandoverTime is how long a planner that has not heard from the feedback node is kept from taking over, s.
	HandoverTime = 1.0
)

// Policy is what the planner sends to the feedback node.
type Policy struct {
	// Model is robot.type, and Frame the odometry's.
	Model, Frame string
	StateNames   []string

	// Stamp is the time from which Law holds: its t = 0.
	Stamp float64
	// Measured is the time of the measurement behind it, and Began the time at which the solve began.
	Measured, Began float64
	// Period is the time until the next policy is to be expected, and Span how long after Stamp this one may be applied.
	Period, Span float64
	Law          fmppi.Policy
	// Reference is the Task's.
	Reference []float64

	// Planner tells one run of a planner from another, and Sequence counts its policies from 1.
	Planner, Sequence uint64
	// Revision changes with any of the planner's settings, and SharedRevision with those that both nodes need.
	Revision, SharedRevision uint64
	// Informed says that the planner has lately heard from the feedback node.
	Informed bool
	// Epoch is the feedback node's, as the planner last heard it.
	Epoch uint64
	// PathTime is how far the robot has got along a trajectory, as the time at which that had it there.
	PathTime float64
}

// CopyFrom makes p equal to other, in p's own memory where that is large enough.
func (p *Policy) CopyFrom(other *Policy) {
	names, law, reference := p.StateNames, p.Law, p.Reference
	law.CopyFrom(&other.Law)
	*p = *other
	p.StateNames = append(names[:0], other.StateNames...)
	p.Law = law
	p.Reference = append(reference[:0], other.Reference...)
}

// ValidAt reports whether the policy may be applied at a time.
func (p *Policy) ValidAt(time float64) bool {
	return time >= p.Stamp-2*LongestDelay && time >= p.Measured-clock.GracePeriod && time <= p.Stamp+p.Span
}
