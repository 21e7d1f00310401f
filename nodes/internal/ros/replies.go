//go:build ros

package ros

import (
	"errors"
	"slices"
	"time"
)

const (
	// replyInterval is the longest that a loop sleeps while it owes a reply.
	replyInterval = 10 * time.Millisecond
	// replyPatience is longer than the 3 s after which Fast DDS repeats a lost announcement.
	replyPatience = 5 * time.Second
)

// replies are the answers of services that could not be sent yet. A new client's request can arrive before its
// end of the reply topic is discovered. Fast DDS then waits 0.1 s, gives up, and leaves it to us to send again.
type replies []reply

type reply struct {
	deadline time.Time
	try      func() (sent bool, err error)
}

// send tries a reply once, and keeps it if its client is not yet known.
func (r *replies) send(now time.Time, try func() (sent bool, err error)) error {
	return r.attempt(now, reply{now.Add(replyPatience), try})
}

// retry tries only the reply that has waited longest, because each attempt may block the loop.
func (r *replies) retry(now time.Time) error {
	first := (*r)[0]
	*r = slices.Delete(*r, 0, 1)
	return r.attempt(now, first)
}

func (r *replies) attempt(now time.Time, next reply) error {
	if sent, err := next.try(); sent || err != nil {
		return err
	}
	if now.After(next.deadline) {
		return errors.New("a service was carried out, but its client could not be reached for the reply")
	}
	*r = append(*r, next)
	return nil
}
