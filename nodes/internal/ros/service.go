//go:build ros

package ros

// #include "rcl.h"
import "C"

import (
	"time"

	"github.com/fmppi/fmppi/internal/msg"
)

// Serve has the loop answer a service. The request's ROSType names the service, as in
// std_srvs/srv/Trigger. See Node.Err.
func Serve[Request msg.Message, Response any](l *Loop, name string, answer func(*Request) Response) {
	s := &service[Request, Response]{c: allocate[C.service_t](), answer: answer, replies: &l.replies}
	if l.node.adopt("service "+name, s.init(l.node, name), func() error {
		defer free(s.c)
		s.in.free()
		s.out.free()
		return asError(C.service_fini(s.c, l.node.c))
	}) {
		l.services, l.responders = append(l.services, s.c), append(l.responders, s.respond)
	}
}

type service[Request msg.Message, Response any] struct {
	c        *C.service_t
	request  Request
	response Response
	in, out  buffer
	answer   func(*Request) Response
	replies  *replies
}

func (s *service[Request, Response]) init(n *Node, name string) error {
	rosType := s.request.ROSType()
	handle, err := typeSupport("c", "service", rosType)
	if err != nil {
		return err
	}
	if s.in, err = newBuffer(rosType+"_Request", &s.request); err != nil {
		return err
	}
	if s.out, err = newBuffer(rosType+"_Response", &s.response); err != nil {
		return err
	}
	text := C.CString(name)
	defer free(text)
	return asError(C.service_init(s.c, n.c, handle, text))
}

func (s *service[Request, Response]) respond() error {
	if result := C.service_take(s.c, s.in.c); !result.taken {
		return asError(result.error)
	}
	s.request = *new(Request) // the answer may keep the last one's slices
	s.in.load()
	request, response := s.c.request, s.answer(&s.request)
	return s.replies.send(time.Now(), func() (bool, error) {
		s.response = response
		s.out.store()
		result := C.service_respond(s.c, request, s.out.c)
		return bool(result.taken), asError(result.error)
	})
}
