package control

import "math"

const (
	// instant is below any period, and above the rounding of a float64 that counts seconds since 1970.
	instant = 1e-6
	// clockSlack is how far a clock may stray before that counts as a step.
	clockSlack = 0.05
	// restartStep is the least step back of the robot's clock that means a new run.
	restartStep = 0.5
	// patience is how long an odd clock must stay so before it is believed.
	patience = 0.25
	// witnesses is how many odd messages in a row make the new normal.
	witnesses = 3
	// largest bounds every number taken from a message, so that sums and products stay finite.
	largest = 1e12
)

// never is the time of what has not happened yet.
var never = math.Inf(-1)

// within reports whether every value is a number of at most that size.
func within(limit float64, values ...float64) bool {
	for _, value := range values {
		if !(math.Abs(value) <= limit) {
			return false
		}
	}
	return true
}

// onward hides the small steps back that jitter gives a time.
func onward(previous, next float64) float64 {
	if next < previous && next > previous-clockSlack {
		return previous
	}
	return next
}

// nodeClock makes of the node's clock a time for timeouts, which never steps back and never leaps.
type nodeClock struct {
	now, elapsed float64
	// steppedBack is the value of elapsed when now last did.
	steppedBack float64
}

// advance reports whether the clock is running. Of a leap it counts only longest, so that a clock being
// set, or a node waking with messages in its queue, does not time everything out.
func (c *nodeClock) advance(now, longest float64) bool {
	if !within(largest, now) {
		return false
	}
	now = onward(c.now, now)
	switch {
	case now < c.now:
		c.steppedBack = c.elapsed
	case c.now > 0:
		c.elapsed += min(now-c.now, longest)
	}
	c.now = now
	return now > 0
}

// since returns how long ago elapsed had that value.
func (c *nodeClock) since(elapsed float64) float64 { return c.elapsed - elapsed }

// robotClock follows the stamps of the measurements.
type robotClock struct {
	known bool
	// stamp is the newest. It came at receipt on nodeClock.elapsed, when the node's clock was lag ahead of it.
	stamp, receipt, lag float64

	// shared says that the node's clock is the robot's, so that lag is a true latency.
	shared bool
	agreed float64 // when lag last bore shared out
	age    float64 // of the newest stamp at its receipt

	oddStamp float64
	oddCount int
}

// verdict is what a stamp says of its message.
type verdict int

const (
	inOrder verdict = iota
	repeated
	tooOld
	tooNew
	stepped   // the robot's clock was set
	restarted // it was set far back
)

// at returns the robot's time.
func (c *robotClock) at(node *nodeClock) float64 { return c.stamp + c.age + node.since(c.receipt) }

// follow judges a stamp, and takes it as the newest unless it is repeated, too old or too new.
func (c *robotClock) follow(stamp float64, node *nodeClock, maxLatency float64) verdict {
	v := c.judge(stamp, node)
	if v == tooOld || v == tooNew {
		v = c.reconsider(v, stamp, node)
	}
	if v == repeated || v == tooOld || v == tooNew {
		return v
	}
	lag := node.now - stamp
	near := math.Abs(lag) <= maxLatency
	if !c.known || v != inOrder || near == c.shared || node.since(c.agreed) > patience {
		c.shared, c.agreed = near, node.elapsed
	}
	c.known, c.stamp, c.receipt, c.lag, c.age, c.oddCount = true, stamp, node.elapsed, lag, 0, 0
	if c.shared {
		c.age = min(max(lag, 0), maxLatency)
	}
	return v
}

func (c *robotClock) judge(stamp float64, node *nodeClock) verdict {
	switch step := stamp - c.stamp; {
	case !c.known:
		return inOrder
	case step == 0:
		return repeated
	case step < 0:
		return tooOld
	// A simulation may run a few times faster than the node's clock.
	case step > clockSlack+4*node.since(c.receipt) && node.now-stamp < c.lag-clockSlack:
		return tooNew
	}
	return inOrder
}

// reconsider believes odd stamps once they keep coming in order, or the node's clock has stepped with them.
func (c *robotClock) reconsider(v verdict, stamp float64, node *nodeClock) verdict {
	if stamp <= c.oddStamp || stamp > c.oddStamp+1 {
		c.oddCount = 0
	}
	c.oddStamp = stamp
	c.oddCount++
	far := stamp < c.stamp-restartStep
	switch expected := node.since(node.steppedBack) < patience; {
	case far && (expected || c.oddCount >= witnesses):
		return restarted
	case c.oddCount >= witnesses:
		return stepped
	}
	return v
}

// clockWatch compares the node's clock with a steady one.
type clockWatch struct {
	checks      int
	now, steady float64
	// ran says that the clock has started at some time, though a reset may have put it back to 0.
	ran bool
}

func (w *clockWatch) check(now, steady float64, faults *faultLog) {
	// A simulator and its bridge take a few seconds to start.
	const interval, startUp, slow = 1.0, 4, 0.5
	w.ran = w.ran || now > 0
	if w.checks > 0 && steady-w.steady < interval {
		return
	}
	speed := (now - w.now) / (steady - w.steady)
	faults.clear(clockSilent, clockPaused, clockSlow)
	switch {
	case w.checks == 0, !w.ran && w.checks < startUp, now > 0 && w.now <= 0:
	case !w.ran:
		faults.raise(clockSilent)
	case speed == 0:
		faults.raise(clockPaused)
	case speed > 0 && speed < slow:
		faults.raise(clockSlow, speed)
	}
	w.checks, w.now, w.steady = w.checks+1, now, steady
}
