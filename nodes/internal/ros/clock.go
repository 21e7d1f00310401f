//go:build ros

package ros

import (
	"sync/atomic"
	"time"

	"github.com/fmppi/fmppi/internal/msg"
)

const clockTopic = "/clock"

// Clock is the node's time: the system's, or with use_sim_time the last that came on /clock.
// Any goroutine may read it.
type Clock struct {
	loop       *Loop
	subscribed bool
	simulated  atomic.Bool
	last       atomic.Int64 // ns, or -1 before the first /clock
}

// NewClock returns a clock on system time. On simulated time, the loop's Wait advances it.
func NewClock(l *Loop) *Clock {
	c := &Clock{loop: l}
	c.last.Store(-1)
	return c
}

// Simulate turns use_sim_time on or off. Call it in the loop's goroutine. See Node.Err.
func (c *Clock) Simulate(on bool) {
	if on && !c.subscribed {
		c.subscribed = true
		Subscribe(c.loop, clockTopic, QoS{BestEffort: true}, func(m *msg.Clock) {
			c.last.Store(max(m.Clock.Nanoseconds(), 0))
		})
	}
	c.simulated.Store(on)
}

// Simulated reports whether the clock follows /clock.
func (c *Clock) Simulated() bool { return c.simulated.Load() }

// Now returns the time, or zero and false while /clock has yet to come.
func (c *Clock) Now() (now msg.Time, known bool) {
	if !c.Simulated() {
		return msg.TimeFromNanoseconds(time.Now().UnixNano()), true
	}
	last := c.last.Load()
	return msg.TimeFromNanoseconds(max(last, 0)), last >= 0
}
