package clock

import "math"

// Robot follows the stamps of the measurements.
type Robot struct {
	Known bool
	// Stamp is the newest. It came at Receipt on Node.Elapsed, when the node's clock was Lag ahead of it.
	Stamp, Receipt, Lag float64
	// Shared says that the node's clock is the robot's, so that Lag is a true latency.
	Shared bool

	node   *Node
	agreed float64 // when Lag last bore Shared out
	age    float64 // of the newest stamp at its receipt

	// witnessed is the stamp of another sensor's last message, which came at witnessedAt on Node.Elapsed.
	witnessed, witnessedAt float64

	oddStamp float64
	oddCount int
}

// NewRobot returns a clock that has seen no stamp.
func NewRobot(node *Node) Robot { return Robot{node: node, witnessedAt: Never} }

// Verdict is what a stamp says of its message.
type Verdict int

// The verdicts.
const (
	InOrder Verdict = iota
	Repeated
	TooOld
	TooNew
	Stepped   // the robot's clock was set
	Restarted // it was set far back
)

// Now returns the robot's time.
func (c *Robot) Now() float64 {
	if since := c.node.Since(c.witnessedAt); since < RestartStep {
		return max(c.Followed(), c.witnessed+since)
	}
	return c.Followed()
}

// Near reports whether a stamp is of about now, and not from before a restart or long queued.
func (c *Robot) Near(stamp float64) bool { return !c.Known || math.Abs(stamp-c.Now()) <= RestartStep }

// Followed is Now by the followed stamps alone.
func (c *Robot) Followed() float64 { return c.Stamp + c.age + c.node.Since(c.Receipt) }

// Witness takes the stamp of a sensor that may have less latency than the one that is followed.
func (c *Robot) Witness(stamp float64) { c.witnessed, c.witnessedAt = stamp, c.node.Elapsed }

// Follow judges a stamp, and takes it as the newest unless it is repeated, too old or too new.
func (c *Robot) Follow(stamp float64, maxLatency float64) Verdict {
	v := c.judge(stamp)
	if v == TooOld || v == TooNew {
		v = c.reconsider(v, stamp)
	}
	if v == Repeated || v == TooOld || v == TooNew {
		return v
	}
	if v != InOrder {
		c.witnessedAt = Never
	}
	lag := c.node.Now - stamp
	near := math.Abs(lag) <= maxLatency
	if !c.Known || v != InOrder || near == c.Shared || c.node.Since(c.agreed) > GracePeriod {
		c.Shared, c.agreed = near, c.node.Elapsed
	}
	c.Known, c.Stamp, c.Receipt, c.Lag, c.age, c.oddCount = true, stamp, c.node.Elapsed, lag, 0, 0
	if c.Shared {
		c.age = min(max(lag, 0), maxLatency)
	}
	return v
}

func (c *Robot) judge(stamp float64) Verdict {
	switch step := stamp - c.Stamp; {
	case !c.Known:
		return InOrder
	case step == 0:
		return Repeated
	case step < 0:
		return TooOld
	// A simulation may run a few times faster than the node's clock.
	case step > Jitter+4*c.node.Since(c.Receipt) && c.node.Now-stamp < c.Lag-Jitter:
		return TooNew
	}
	return InOrder
}

// reconsider believes odd stamps once they keep coming in order, or the node's clock has stepped with them.
func (c *Robot) reconsider(v Verdict, stamp float64) Verdict {
	if stamp <= c.oddStamp || stamp > c.oddStamp+1 {
		c.oddCount = 0
	}
	c.oddStamp = stamp
	c.oddCount++
	far := stamp < c.Stamp-RestartStep
	switch expected := c.node.Since(c.node.steppedBack) < GracePeriod; {
	case far && (expected || c.oddCount >= Confirmations):
		return Restarted
	case c.oddCount >= Confirmations:
		return Stepped
	}
	return v
}
