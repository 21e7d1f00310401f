package control

import (
	"errors"
	"fmt"
	"slices"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

const (
	// longestPeriod and longestDelay bound what a policy may ask the feedback loop to wait for.
	longestPeriod = 2.0
	longestDelay  = 0.5
	// briefing is how long a planner that has not heard from the feedback node is kept from taking over.
	briefing = 1.0
)

// inbox holds the policy in use, and the next until its time comes.
type inbox struct {
	current, next       *Policy
	hasCurrent, hasNext bool

	// Of the newest policy taken.
	planner, sequence uint64
	arrival, period   float64

	delay    float64
	hasDelay bool
	// uninformed is when a planner that should be briefed first was first turned away.
	uninformed float64
	rate       rateMeter
}

func newInbox() inbox {
	return inbox{current: &Policy{}, next: &Policy{}, arrival: never, uninformed: never}
}

// overdue returns how long ago the next policy should have come at the latest.
func (in *inbox) overdue(node *nodeClock) float64 {
	const jitter = 0.01
	return node.since(in.arrival) - overduePeriods*in.period - jitter
}

// measureDelay smooths the delay, and lets no single late policy move it far.
func (in *inbox) measureDelay(sample float64) {
	sample = spatial.Clamp(sample, 0, longestDelay)
	if !in.hasDelay {
		in.delay, in.hasDelay = sample, true
	}
	reach := 0.005 + in.delay
	in.delay += 0.1 * spatial.Clamp(sample-in.delay, -reach, reach)
}

// holdsAt reports whether the policy may be applied at a time.
func (p *Policy) holdsAt(time float64) bool {
	return time >= p.Stamp-2*longestDelay && time >= p.Measured-patience && time <= p.Stamp+p.Span
}

// stale reports whether a policy comes of an older measurement than any delay explains. A planner that wakes
// from a freeze first reads its queue, and plans for a path that the fallback has since left.
func (f *Feedback) stale(policy *Policy, time float64) bool {
	return time-policy.Measured > longestDelay+f.config.Odometry.Delay
}

// Policy takes a message from a planner. One that does not fit is dropped and counted.
func (f *Feedback) Policy(now float64, policy *Policy) {
	if !f.advance(now) {
		return
	}
	if err := f.config.checkPolicy(policy); err != nil {
		f.faults.explain(policyInvalid, err.Error())
		return
	}
	f.heedClock()
	if !f.welcome(policy) {
		return
	}
	in := &f.inbox
	if f.robot.known {
		time := f.robot.at(&f.node)
		if !policy.holdsAt(time) || f.mode == Fallback && f.stale(policy, time) {
			f.faults.raise(policyUntimely, time-policy.Stamp, policy.Span)
			return
		}
		in.hasDelay = in.hasDelay && policy.Planner == in.planner
		in.measureDelay(time - policy.Began)
	}
	if in.hasNext {
		f.promote()
	}
	in.next.CopyFrom(policy)
	in.hasNext, in.uninformed = true, never
	in.planner, in.sequence, in.arrival, in.period = policy.Planner, policy.Sequence, f.node.elapsed, policy.Period
	in.rate.count++
}

// welcome keeps to one planner for as long as its policies come on time, and in order.
func (f *Feedback) welcome(policy *Policy) bool {
	in := &f.inbox
	known, onTime := policy.Planner == in.planner, in.overdue(&f.node) <= 0
	switch {
	case known && onTime && policy.Sequence <= in.sequence:
		f.faults.raise(policyOutOfOrder)
		return false
	case !known && onTime:
		f.faults.hold(twoPlanners, "")
		return false
	// A new planner must first learn the task, and any planner that the robot has come to rest.
	case !policy.Informed && (f.atRest || !known && f.driven):
		if in.uninformed == never {
			in.uninformed = f.node.elapsed
		}
		return f.node.since(in.uninformed) > briefing
	}
	return true
}

// promote puts the next policy in use.
func (f *Feedback) promote() {
	in := &f.inbox
	if in.hasCurrent && (in.next.Planner != in.current.Planner || in.next.Revision != in.current.Revision) {
		f.blend.begin()
	}
	f.blend.newLaw = true
	if f.blend.held {
		f.blend.begin()
		f.blend.held = in.next.Measured < f.jumpTime-instant
	}
	in.current, in.next, in.hasCurrent, in.hasNext = in.next, in.current, true, false
	f.recordPolicy()
}

// checkPolicy returns why a policy is not one for this robot, or nil.
func (c *Config) checkPolicy(p *Policy) error {
	problem, law := &c.Model.Problem, &p.Law
	switch {
	case p.Model != c.RobotType:
		return fmt.Errorf("it is for robot.type %.40q, and this node's is %q", p.Model, c.RobotType)
	case law.States != problem.States || law.Inputs != problem.Inputs:
		return fmt.Errorf("it has %d states and %d inputs, and this robot has %d and %d", law.States, law.Inputs, problem.States, problem.Inputs)
	case !slices.Equal(law.Quaternions, problem.Quaternions) || !slices.Equal(law.Angles, problem.Angles):
		return errors.New("its quaternions and angles are not where this robot has them")
	case len(law.Times) > maxPolicyTimes || len(p.StateNames) > law.States:
		return fmt.Errorf("it has %d times and %d state names, and the limits are %d and %d", len(law.Times), len(p.StateNames), maxPolicyTimes, law.States)
	case len(p.Reference) != c.referenceSize:
		return fmt.Errorf("its reference has %d values, and this robot's has %d", len(p.Reference), c.referenceSize)
	case !within(largest, p.Stamp, p.Measured, p.Began, p.Span) || !spatial.Finite(p.Reference...) ||
		!within(largest, law.Input...) || !within(largest, law.Setpoint...) || !within(largest, law.Gain...):
		return errors.New("a value is not finite, or is far too large")
	case !(p.Period > 0 && p.Period <= longestPeriod && p.Span > 0):
		return fmt.Errorf("its period is %g s and its span %g s: both must be positive, and the period at most %g s", p.Period, p.Span, longestPeriod)
	}
	return law.Check()
}

// maxPolicyTimes is one more than the longest horizon.
const maxPolicyTimes = 1001
