package clock

import (
	"github.com/fmppi/fmppi/internal/loop/bounds"
)

// Node makes of the node's clock a time for timeouts, which never steps back and never leaps.
type Node struct {
	// Now is the last reading, and Elapsed the time for timeouts.
	Now, Elapsed float64
	// LongestStep is how much of a leap counts, so that a clock being set, or a node waking with
	// messages in its queue, does not time everything out.
	LongestStep float64
	// steppedBack is the value of Elapsed when Now last did.
	steppedBack float64
}

// NewNode returns a clock that has not started.
func NewNode() *Node { return &Node{steppedBack: Never} }

// Advance takes a reading, and reports whether the clock is running.
func (c *Node) Advance(now float64) bool {
	if !bounds.Within(bounds.Largest, now) {
		return false
	}
	now = Monotonic(c.Now, now)
	switch {
	case now < c.Now:
		c.steppedBack = c.Elapsed
	case c.Now > 0:
		c.Elapsed += min(now-c.Now, c.LongestStep)
	}
	c.Now = now
	return now > 0
}

// Since returns how long ago Elapsed had that value.
func (c *Node) Since(elapsed float64) float64 { return c.Elapsed - elapsed }
