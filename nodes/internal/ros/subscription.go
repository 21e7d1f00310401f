//go:build ros

package ros

// #include "rcl.h"
import "C"

import (
	"errors"
	"slices"
	"time"
	"unsafe"

	"github.com/fmppi/fmppi/internal/msg"
)

// Delivery describes the message that a callback is being given.
type Delivery struct {
	// Taken is when the loop began to read it, and Sent when it was published, by its sender's system clock.
	Taken, Sent time.Time
	// Stored says that a latched publisher may have held it since before this node was listening.
	Stored bool
	Sender Sender
}

// Sender tells publishers apart.
type Sender [C.RMW_GID_STORAGE_SIZE]C.uint8_t

// Subscribe has the loop pass each message of a topic to receive, which must copy the slices it keeps.
// See Node.Err.
func Subscribe[M any, P pointer[M]](l *Loop, topic string, qos QoS, receive func(*M)) {
	message := new(M)
	l.Subscribe(topic, qos, P(message), func() { receive(message) })
}

// Subscribe is the function of that name for a type that is not known when compiling. It fills the struct that
// message points to before each call of receive.
func (l *Loop) Subscribe(name string, qos QoS, message msg.Message, receive func()) {
	t := &topic{loop: l, name: name, qos: qos, message: message, rosType: message.ROSType(), receive: receive}
	t.added, t.reported = map[QoS]bool{}, map[Mismatch]bool{}
	if s := t.subscribe(qos); s != nil {
		t.first = s
		l.add(s)
		l.node.watch(t)
	}
}

func (l *Loop) add(s *subscription) {
	place := len(l.subscriptions)
	if s.name == clockTopic {
		place = 0 // or the node's time would be a step behind the stamps of what came with it
	}
	l.subscriptions, l.receivers = slices.Insert(l.subscriptions, place, s.c), slices.Insert(l.receivers, place, s.drain)
}

// topic is one that a loop listens to. With QoS.AnyPublisher, that may take a subscription for each kind of publisher.
type topic struct {
	loop    *Loop
	name    string
	qos     QoS
	message msg.Message
	receive func()
	// rosType is kept for the watcher, since asking the message would read it while the loop fills it.
	rosType string

	first *subscription
	// The watcher's: the subscriptions that it has added, and the publishers that it has reported.
	added    map[QoS]bool
	reported map[Mismatch]bool

	// senders are the last few, in a ring.
	senders    [16]sender
	nextSender int
}

// sender is a publisher, and the time of its newest message.
type sender struct {
	id   Sender
	sent int64
}

type subscription struct {
	*topic
	c      *C.rcl_subscription_t
	info   *C.rmw_message_info_t
	own    QoS
	buffer buffer
	// bytes and the type's handle serve QoS.Large.
	bytes  *C.rmw_serialized_message_t
	handle unsafe.Pointer
}

// subscribe returns nil after an error. See Node.Err.
func (t *topic) subscribe(qos QoS) *subscription {
	node := t.loop.node
	s := &subscription{topic: t, c: allocate[C.rcl_subscription_t](), info: allocate[C.rmw_message_info_t](), own: qos}
	s.bytes = allocate[C.rmw_serialized_message_t]()
	if !node.adopt("topic "+t.name, s.init(node), func() error {
		defer free(s.c)
		defer free(s.bytes)
		free(s.info)
		s.buffer.free()
		return errors.Join(asError(C.bytes_fini(s.bytes)), asError(C.subscription_fini(s.c, node.c)))
	}) {
		return nil
	}
	return s
}

func (s *subscription) init(n *Node) (err error) {
	if s.handle, err = typeSupport("c", "message", s.rosType); err != nil {
		return err
	}
	if s.buffer, err = newBuffer(s.rosType, s.message); err != nil {
		return err
	}
	name := C.CString(s.name)
	defer free(name)
	return asError(C.subscription_init(s.c, n.c, s.handle, name, s.own.profile()))
}

// drain takes no more than the queue holds, so that a flood cannot keep the loop from its other work.
func (s *subscription) drain() error {
	for range s.own.depth() {
		taken := time.Now()
		if result := s.take(); !result.taken {
			return asError(result.error)
		}
		s.loop.Delivery = Delivery{Taken: taken, Sent: time.Unix(0, int64(s.info.source_timestamp)), Sender: s.info.publisher_gid.data}
		if s.qos.AnyPublisher && !s.isNew() {
			continue
		}
		if s.qos.Large {
			if err := asError(C.bytes_decode(s.bytes, s.handle, s.buffer.cleared())); err != nil {
				return err
			}
		}
		s.buffer.load()
		s.receive()
	}
	return nil
}

func (s *subscription) take() C.take_t {
	if s.qos.Large {
		return C.subscription_take_bytes(s.c, s.bytes, s.info)
	}
	return C.subscription_take(s.c, s.buffer.cleared(), s.info)
}

// isNew reports whether the message just taken has not come through another of the topic's subscriptions.
func (s *subscription) isNew() bool {
	const stepBack = int64(time.Second) // more than that is the sender's clock being set
	id, sent := s.loop.Delivery.Sender, int64(s.info.source_timestamp)
	for i := range s.senders {
		if known := &s.senders[i]; known.id == id && known.sent != 0 {
			if sent <= known.sent && (s.own.Latched || sent > known.sent-stepBack) {
				return false
			}
			known.sent = sent
			return true
		}
	}
	s.senders[s.nextSender], s.nextSender = sender{id, sent}, (s.nextSender+1)%len(s.senders)
	s.loop.Delivery.Stored = s.own.Latched
	return true
}
