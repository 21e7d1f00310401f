//go:build ros

package ros

// #include "rcl.h"
import "C"

import (
	"errors"
	"time"
	"unsafe"
)

// Loop is a wait set: subscriptions, services and clients whose callbacks run in the goroutine that calls Wait.
type Loop struct {
	// Delivery is that of the message whose callback is running.
	Delivery Delivery

	node *Node
	c    *C.loop_t

	subscriptions []*C.rcl_subscription_t
	receivers     []func() error
	services      []*C.service_t
	responders    []func() error
	replies       replies
	clients       []*C.client_t
	collectors    []func() error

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
// has arrived: /clock, the other subscriptions in the order they were made, services, clients, and posted functions.
// The loop stays usable after an error.
func (l *Loop) Wait(timeout time.Duration) error {
	if len(l.replies) > 0 {
		timeout = min(timeout, replyInterval)
	}
	subscriptions, services, clients := len(l.subscriptions), len(l.services), len(l.clients)
	err := asError(C.loop_wait(l.c, unsafe.SliceData(l.subscriptions), C.size_t(subscriptions),
		unsafe.SliceData(l.services), C.size_t(services), unsafe.SliceData(l.clients), C.size_t(clients), C.int64_t(max(timeout, 0))))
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
	for i, ready := range unsafe.Slice(l.c.set.clients, clients) {
		if ready != nil {
			err = errors.Join(err, l.collectors[i]())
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
