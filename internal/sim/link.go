package sim

import "slices"

// Fate is what a hook decides for a message. The zero Fate delivers it on time.
type Fate struct {
	Drop bool
	// Delay, in seconds, is added to the usual one. Later messages may overtake this one.
	Delay float64
}

// Hook sees a copy of each message as it is sent, and may change it.
type Hook[T any] func(message *T) Fate

// link carries copies of messages, and reuses their memory.
type link[T any] struct {
	copy     func(to, from *T)
	underway []parcel[T]
	spare    []*T
}

type parcel[T any] struct {
	arrival float64
	message *T
}

// instant absorbs the rounding of sums of times.
const instant = 1e-9

func (l *link[T]) send(message *T, arrival float64, hook Hook[T]) {
	if len(l.spare) == 0 {
		l.spare = append(l.spare, new(T))
	}
	own := l.spare[len(l.spare)-1]
	l.copy(own, message)
	if hook != nil {
		fate := hook(own)
		if fate.Drop {
			return
		}
		arrival += fate.Delay
	}
	l.spare = l.spare[:len(l.spare)-1]
	place := len(l.underway)
	for place > 0 && l.underway[place-1].arrival > arrival {
		place--
	}
	l.underway = slices.Insert(l.underway, place, parcel[T]{arrival, own})
}

// receive returns the next message that has arrived by now, or nil. It is valid until the next send.
func (l *link[T]) receive(now float64) *T {
	if len(l.underway) == 0 || l.underway[0].arrival > now+instant {
		return nil
	}
	message := l.underway[0].message
	l.underway = slices.Delete(l.underway, 0, 1)
	l.spare = append(l.spare, message)
	return message
}
