package sim

import "slices"

// Delivery is what a hook decides for a message. The zero Delivery delivers it on time.
type Delivery struct {
	Drop bool
	// Delay, in seconds, is added to the usual one. Later messages may overtake this one.
	Delay float64
}

// Hook sees a copy of each message as it is sent, and may change it.
type Hook[T any] func(message *T) Delivery

// channel carries copies of messages, and reuses their memory.
type channel[T any] struct {
	copy     func(to, from *T)
	underway []inTransit[T]
	spare    []*T
}

type inTransit[T any] struct {
	arrival float64
	message *T
}

// instant absorbs the rounding of sums of times.
const instant = 1e-9

func (c *channel[T]) send(message *T, arrival float64, hook Hook[T]) {
	if len(c.spare) == 0 {
		c.spare = append(c.spare, new(T))
	}
	own := c.spare[len(c.spare)-1]
	c.copy(own, message)
	if hook != nil {
		delivery := hook(own)
		if delivery.Drop {
			return
		}
		arrival += delivery.Delay
	}
	c.spare = c.spare[:len(c.spare)-1]
	place := len(c.underway)
	for place > 0 && c.underway[place-1].arrival > arrival {
		place--
	}
	c.underway = slices.Insert(c.underway, place, inTransit[T]{arrival, own})
}

// receive returns the next message that has arrived by now, or nil. It is valid until the next send.
func (c *channel[T]) receive(now float64) *T {
	if len(c.underway) == 0 || c.underway[0].arrival > now+instant {
		return nil
	}
	message := c.underway[0].message
	c.underway = slices.Delete(c.underway, 0, 1)
	c.spare = append(c.spare, message)
	return message
}
