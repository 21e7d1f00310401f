//go:build ros

package nodes

import (
	"errors"
	"time"
)

// orderSequence keeps an order that has been long on its way from undoing what has happened since. It belongs to the
// control loop, and goes by the system's clock, as the middleware does.
type orderSequence struct {
	// turned is when the manager's Turns last changed, or else when the node started.
	turns  uint64
	turned time.Time
	// held is a stored order that waits until the planner knows of any planner before it.
	held func()
}

var (
	errOvertaken = errors.New("another order, or a call to enable, came while the trajectory was being read")
	errStored    = errors.New("a latched publisher held it from before the last order, the last call to enable or the planner's start: publish it again")
)

// noteTurns must be called after anything that may have changed the orders.
func (n *plannerNode) noteTurns(when time.Time) {
	if turns := n.planner.Orders.Turns(); turns != n.sequence.turns {
		n.sequence.turns, n.sequence.turned = turns, when
	}
}

// obeyIfNewest is for an order that another loop read from one time to another.
func (n *plannerNode) obeyIfNewest(taken, read time.Time, obey func()) {
	// Orders that come closer together than this have no order between them, as their topics differ.
	const together = 50 * time.Millisecond
	if n.noteTurns(time.Now()); read.Sub(taken) > together && n.sequence.turned.Sub(taken) > together {
		_ = n.planner.Orders.Refuse(n.Now(), errOvertaken)
		return
	}
	obey()
	n.noteTurns(read)
}

// obeyStored is for an order that a latched publisher has held. With start_enabled, the first may be of any age.
func (n *plannerNode) obeyStored(sent time.Time, obey func()) {
	switch n.noteTurns(time.Now()); {
	case sent.After(n.sequence.turned):
	case !n.planner.Inherited():
		n.sequence.held = func() { n.obeyStored(sent, obey) }
		return
	case !n.planner.FirstPlanner() || !n.planner.Orders.AwaitsFirstOrder():
		_ = n.planner.Orders.Refuse(n.Now(), errStored)
		return
	}
	obey()
	n.noteTurns(time.Now())
}

// stepSequence runs after each wait of the control loop.
func (n *plannerNode) stepSequence() {
	n.noteTurns(time.Now())
	if held := n.sequence.held; held != nil && n.planner.Inherited() {
		n.sequence.held = nil
		held()
	}
}
