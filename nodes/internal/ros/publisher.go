//go:build ros

package ros

// #include "rcl.h"
import "C"

import (
	"time"

	"github.com/fmppi/fmppi/internal/msg"
)

// QoS is the quality of service of a topic. The zero value is reliable, and keeps the last message.
type QoS struct {
	Depth      int
	BestEffort bool
	// Latched gives the kept messages to those who subscribe later.
	Latched bool
	// AnyPublisher has a subscription also reached by best-effort publishers, and given what latched ones hold.
	// It needs Node.WatchPublishers.
	AnyPublisher bool
	// Large has a subscription take its messages as bytes, and decode them afterwards. Fast DDS would decode them
	// under a lock, for which the thread that receives all of the node's topics then waits.
	Large bool
}

func (q QoS) depth() int { return max(q.Depth, 1) }

func (q QoS) profile() C.rmw_qos_profile_t {
	return C.qos_profile(C.size_t(q.depth()), C.bool(q.BestEffort), C.bool(q.Latched))
}

// pointer is *M, for a message M.
type pointer[M any] interface {
	*M
	msg.Message
}

// Publisher sends messages on a topic.
type Publisher[M any] struct {
	// Message is what Publish sends. Fill it in place, so that its slices are reused.
	Message M
	*UntypedPublisher
}

// Advertise makes a publisher. See Node.Err.
func Advertise[M any, P pointer[M]](n *Node, topic string, qos QoS) *Publisher[M] {
	p := &Publisher[M]{}
	p.UntypedPublisher = n.Advertise(topic, qos, P(&p.Message))
	return p
}

// UntypedPublisher is a Publisher whose message is its caller's.
type UntypedPublisher struct {
	c      *C.rcl_publisher_t
	buffer buffer
}

// Advertise makes a publisher of the struct that message points to. See Node.Err.
func (n *Node) Advertise(topic string, qos QoS, message msg.Message) *UntypedPublisher {
	p := &UntypedPublisher{c: allocate[C.rcl_publisher_t]()}
	n.adopt("topic "+topic, p.init(n, topic, qos, message), func() error {
		defer free(p.c)
		p.buffer.free()
		return asError(C.publisher_fini(p.c, n.c))
	})
	return p
}

func (p *UntypedPublisher) init(n *Node, topic string, qos QoS, message msg.Message) error {
	handle, err := typeSupport("c", "message", message.ROSType())
	if err != nil {
		return err
	}
	if p.buffer, err = newBuffer(message.ROSType(), message); err != nil {
		return err
	}
	name := C.CString(topic)
	defer free(name)
	return asError(C.publisher_init(p.c, n.c, handle, name, qos.profile()))
}

// Publish sends the message as it is now.
func (p *UntypedPublisher) Publish() error {
	p.buffer.store()
	return asError(C.publisher_publish(p.c, p.buffer.c))
}

// Heard reports whether anyone subscribes.
func (p *UntypedPublisher) Heard() bool { return C.publisher_listeners(p.c) > 0 }

// linger is for messages whose arrival nobody confirms: best-effort ones, and all under Zenoh, which reports them
// acknowledged while they are still in its queue.
const linger = 100 * time.Millisecond

// Flush gives what has been published time to arrive before its node closes. It waits for acknowledgements no longer
// than the timeout.
func Flush(publishers []*UntypedPublisher, timeout time.Duration) {
	began := time.Now()
	for _, p := range publishers {
		C.publisher_flush(p.c, C.int64_t(max(timeout-time.Since(began), 0)))
	}
	time.Sleep(linger - time.Since(began))
}
