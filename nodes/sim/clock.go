//go:build ros

package main

import (
	"math"
	"time"

	"github.com/fmppi/fmppi/internal/msg"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/nodes/internal/host"
	"github.com/fmppi/fmppi/nodes/internal/ros"
)

// clock paces the plant.
type clock interface {
	// tick returns the time, how far to step the plant to reach it (0 if it is too soon), and when to ask again.
	tick(settings *sim.Settings) (now msg.Time, dt float64, wait time.Duration)
	restart()
}

// followingClock keeps the plant up with the system's time, or with another node's /clock.
type followingClock struct {
	host      *host.Host
	last, due float64
}

// longestStep keeps a stall of this process from flying the robot blind: the plant loses the time instead.
const longestStep = 0.05

func (c *followingClock) tick(settings *sim.Settings) (msg.Time, float64, time.Duration) {
	stamp, _ := c.host.Clock.Now()
	now, period := stamp.Seconds(), 1/settings.Rate
	if now < c.last || c.last == 0 {
		c.last, c.due = now, now+period
	}
	var dt float64
	if now >= c.due-period/100 {
		dt = min(now-c.last, max(longestStep, period))
		c.last, c.due = now, max(c.due+period, now+period/2)
	}
	return stamp, dt, c.host.Until(c.due)
}

func (c *followingClock) restart() {}

// leadingClock publishes /clock, in equal steps.
type leadingClock struct {
	host      *host.Host
	publisher *ros.Publisher[msg.Clock]
	now       time.Duration
	due, sent time.Time

	// By these simulated times the planner and the feedback node should have spoken again.
	policyDue, commandDue float64
}

func newLeadingClock(h *host.Host) *leadingClock {
	c := &leadingClock{host: h, publisher: ros.Advertise[msg.Clock](h.Node, "/clock", ros.QoS{})}
	c.restart()
	ros.Subscribe(h.Control, "policy", ros.QoS{BestEffort: true}, func(m *msg.Policy) {
		c.policyDue = m.Began.Seconds() + 1.4*m.Period
	})
	ros.Subscribe(h.Control, "feedback/state", ros.QoS{BestEffort: true}, func(m *msg.FeedbackState) {
		c.commandDue = m.Header.Stamp.Seconds() + 1.9*m.Period
	})
	return c
}

func (c *leadingClock) restart() {
	c.now, c.due, c.policyDue, c.commandDue = 0, time.Now(), math.Inf(1), math.Inf(1)
}

func (c *leadingClock) tick(settings *sim.Settings) (msg.Time, float64, time.Duration) {
	late := time.Since(c.due)
	if late < 0 {
		return msg.Time{}, 0, -late
	}
	for _, due := range [...]*float64{&c.policyDue, &c.commandDue} {
		if c.now.Seconds() < *due {
			continue
		} else if patience := seconds(settings.Patience); late < patience {
			c.repeat()
			return msg.Time{}, 0, min(patience-late, repeatPeriod)
		}
		*due = math.Inf(1) // it has gone, and is not waited for until it speaks again
	}

	step, interval := seconds(1/settings.Rate), seconds(min(1/settings.Rate/settings.RealTimeFactor, 3600))
	c.now += step
	c.due = c.due.Add(max(interval, late+interval/2))
	c.publisher.Message.Clock = msg.TimeFromNanoseconds(c.now.Nanoseconds())
	c.publish()
	return c.publisher.Message.Clock, step.Seconds(), time.Until(c.due)
}

const repeatPeriod = 100 * time.Millisecond

// repeat sends the time again now and then. The nodes take /clock best-effort, so a late one may have missed it.
func (c *leadingClock) repeat() {
	if time.Since(c.sent) >= repeatPeriod {
		c.publish()
	}
}

func (c *leadingClock) publish() {
	c.sent = time.Now()
	c.host.Report(c.publisher.Publish())
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }
