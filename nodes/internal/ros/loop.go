//go:build ros

package ros

// #include "rcl.h"
import "C"

import (
	"errors"
	"time"
	"unsafe"

	"github.com/fmppi/fmppi/internal/msg"
)

// Loop is a wait set: subscriptions and services whose callbacks run in the goroutine that calls Wait.
type Loop struct {
	node *Node
	c    *C.loop_t

	subscriptions []*C.rcl_subscription_t
	receivers     []func() error
	services      []*C.service_t
	responders    []func() error
	replies       replies

	posted chan func()
}

// NewLoop returns an empty loop. See Node.Err.
func (n *Node) NewLoop() *Loop {
	l := &Loop{node: n, c: allocate[C.loop_t](), posted: make(chan func(), 16)}
	n.adopt("wait set", asError(C.loop_init(l.c, n.c)), func() error {
		defer free(l.c)
		return asError(C.loop_fini(l.c))
	})
	return l
}

// Wait blocks until something arrives or the timeout has passed, and then runs the callbacks of all that
// has arrived: subscriptions in the order they were made, services, and posted functions.
// The loop stays usable after an error.
func (l *Loop) Wait(timeout time.Duration) error {
	if len(l.replies) > 0 {
		timeout = min(timeout, replyInterval)
	}
	subscriptions, services := len(l.subscriptions), len(l.services)
	err := asError(C.loop_wait(l.c, unsafe.SliceData(l.subscriptions), C.size_t(subscriptions),
		unsafe.SliceData(l.services), C.size_t(services), C.int64_t(max(timeout, 0))))
	if err != nil {
		return err
	}
	for i, ready := range unsafe.Slice(l.c.set.subscriptions, subscriptions) {
		if ready != nil {
			err = errors.Join(err, l.receivers[i]())
		}
	}
	for i, ready := range unsafe.Slice(l.c.set.services, services) {
		if ready != nil {
			err = errors.Join(err, l.responders[i]())
		}
	}
	for range len(l.posted) {
		(<-l.posted)()
	}
	if len(l.replies) > 0 {
		err = errors.Join(err, l.replies.retry(time.Now()))
	}
	return err
}

// Post has Wait run a function. Any goroutine may call it.
func (l *Loop) Post(f func()) error {
	select {
	case l.posted <- f:
		return asError(C.loop_wake(l.c))
	default:
		return errors.New("the loop is not keeping up")
	}
}

// Subscribe has the loop pass each message of a topic to receive, which must copy the slices it keeps.
// See Node.Err.
func Subscribe[M any, P pointer[M]](l *Loop, topic string, qos QoS, receive func(*M)) {
	message := new(M)
	l.Subscribe(topic, qos, P(message), func() { receive(message) })
}

// Subscribe is the function of that name for a type that is not known when compiling. It fills the struct that
// message points to before each call of receive.
func (l *Loop) Subscribe(topic string, qos QoS, message msg.Message, receive func()) {
	s := &subscription{c: allocate[C.rcl_subscription_t](), depth: qos.depth(), receive: receive}
	if l.node.adopt("topic "+topic, s.init(l.node, topic, qos, message), func() error {
		defer free(s.c)
		s.buffer.free()
		return asError(C.subscription_fini(s.c, l.node.c))
	}) {
		l.subscriptions, l.receivers = append(l.subscriptions, s.c), append(l.receivers, s.drain)
	}
}

type subscription struct {
	c       *C.rcl_subscription_t
	depth   int
	buffer  buffer
	receive func()
}

func (s *subscription) init(n *Node, topic string, qos QoS, message msg.Message) error {
	handle, err := typeSupport("c", "message", message.ROSType())
	if err != nil {
		return err
	}
	if s.buffer, err = newBuffer(message.ROSType(), message); err != nil {
		return err
	}
	name := C.CString(topic)
	defer free(name)
	return asError(C.subscription_init(s.c, n.c, handle, name, qos.profile()))
}

// drain takes no more than the queue holds, so that a flood cannot keep the loop from its other work.
func (s *subscription) drain() error {
	for range s.depth {
		if result := C.subscription_take(s.c, s.buffer.c); !result.taken {
			return asError(result.error)
		}
		s.buffer.load()
		s.receive()
	}
	return nil
}
