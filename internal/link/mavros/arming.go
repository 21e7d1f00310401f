package mavros

import (
	"math"

	"github.com/fmppi/fmppi/internal/link"
	"github.com/fmppi/fmppi/internal/msg"
)

// arming asks the autopilot to arm once for each hand-over, so that it never undoes a pilot's disarming.
type arming struct {
	call func()
	// settled says that this hand-over has had its answer, or has seen the autopilot armed.
	settled, refused bool
	asked            float64
}

// answerTime is how long a call may go unanswered before it counts as lost, s.
const answerTime = 2.0

func newArming(node link.Node) *arming {
	a, answer := &arming{asked: math.Inf(-1)}, &msg.CommandAck{}
	a.call = node.Client(armingService, &msg.CommandBool{Value: true}, answer, func() { a.settled, a.refused = true, !answer.Success })
	return a
}

// follow takes whether the pilot has handed over to an enabled node, and whether that is sending setpoints.
func (a *arming) follow(now float64, handedOver, armed, streaming bool) {
	switch {
	case !handedOver:
		a.settled, a.refused = false, false
	case armed:
		a.settled, a.refused = true, false
	case !a.settled && streaming && !within(answerTime, now, a.asked):
		a.asked = now
		a.call()
	}
}
