//go:build ros

package ros

// #include "rcl.h"
import "C"

import "github.com/fmppi/fmppi/internal/msg"

// Client calls a service without waiting for it. It keeps nothing of a call but the newest one's number, so calls
// that are never answered cost nothing. It belongs to its loop's goroutine.
type Client struct {
	exchange
	node     *Node
	c        *C.client_t
	answered func()
	awaiting bool
}

// NewClient makes a client that sends the struct that request points to. When the newest call is answered, the loop
// fills the one that response points to, and calls answered. See Node.Err.
func (l *Loop) NewClient(name string, request msg.Message, response any, answered func()) *Client {
	c := &Client{node: l.node, c: allocate[C.client_t](), answered: answered}
	if l.node.adopt("service "+name, c.init(name, request, response), func() error {
		defer free(c.c)
		c.free()
		return asError(C.client_fini(c.c, l.node.c))
	}) {
		l.clients, l.collectors = append(l.clients, c.c), append(l.collectors, c.collect)
	}
	return c
}

func (c *Client) init(name string, request msg.Message, response any) error {
	handle, err := c.open(request, response)
	if err != nil {
		return err
	}
	text := C.CString(name)
	defer free(text)
	return asError(C.client_init(c.c, c.node.c, handle, text))
}

// Call sends the request as it is now, or drops it if the service has no server.
func (c *Client) Call() error {
	c.request.store()
	result := C.client_call(c.c, c.node.c, c.request.c)
	c.awaiting = bool(result.taken)
	return asError(result.error)
}

func (c *Client) collect() error {
	if result := C.client_take(c.c, c.response.cleared()); !result.taken {
		return asError(result.error)
	}
	// Of several servers, the first to answer counts.
	if c.awaiting && c.c.answered.sequence_number == c.c.newest {
		c.awaiting = false
		c.response.load()
		c.answered()
	}
	return nil
}
