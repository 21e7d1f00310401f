//go:build ros

package ros

// #include "rcl.h"
import "C"

import "time"

// QoS is the quality of service of a topic. The zero value is reliable, and keeps the last message.
type QoS struct {
	Depth      int
	BestEffort bool
	// Latched gives the kept messages to those who subscribe later.
	Latched bool
}

func (q QoS) depth() int { return max(q.Depth, 1) }

func (q QoS) profile() C.rmw_qos_profile_t {
	return C.qos_profile(C.size_t(q.depth()), C.bool(q.BestEffort), C.bool(q.Latched))
}

// Publisher sends messages on a topic.
type Publisher[M Message] struct {
	// Message is what Publish sends. Fill it in place, so that its slices are reused.
	Message M

	c      *C.rcl_publisher_t
	buffer buffer[M]
}

// Advertise makes a publisher. See Node.Err.
func Advertise[M Message](n *Node, topic string, qos QoS) *Publisher[M] {
	p := &Publisher[M]{c: allocate[C.rcl_publisher_t]()}
	n.adopt("topic "+topic, p.init(n, topic, qos), func() error {
		defer free(p.c)
		p.buffer.free()
		return asError(C.publisher_fini(p.c, n.c))
	})
	return p
}

func (p *Publisher[M]) init(n *Node, topic string, qos QoS) error {
	handle, err := typeSupport("c", "message", p.Message.ROSType())
	if err != nil {
		return err
	}
	if p.buffer, err = newBuffer[M](p.Message.ROSType()); err != nil {
		return err
	}
	name := C.CString(topic)
	defer free(name)
	return asError(C.publisher_init(p.c, n.c, handle, name, qos.profile()))
}

// Publish sends p.Message.
func (p *Publisher[M]) Publish() error {
	p.buffer.store(&p.Message)
	return asError(C.publisher_publish(p.c, p.buffer.c))
}

// Heard reports whether anyone subscribes.
func (p *Publisher[M]) Heard() bool { return C.publisher_listeners(p.c) > 0 }

// Flush waits until the reliable subscribers have all that was published, or the timeout has passed.
func (p *Publisher[M]) Flush(timeout time.Duration) {
	C.publisher_flush(p.c, C.int64_t(max(timeout, 0)))
}
