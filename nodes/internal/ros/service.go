//go:build ros

package ros

// #include "rcl.h"
import "C"

import (
	"reflect"
	"time"
	"unsafe"

	"github.com/fmppi/fmppi/internal/msg"
)

// Serve has the loop answer a service. The request's ROSType names the service, as in
// std_srvs/srv/Trigger. See Node.Err.
func Serve[Request any, Response any, P pointer[Request]](l *Loop, name string, answer func(*Request) Response) {
	request, response := new(Request), new(Response)
	l.Serve(name, P(request), response, func() {
		*response = answer(request)
		*request = *new(Request) // the answer may keep its slices
	})
}

// Serve is the function of that name for types that are not known when compiling. It fills the struct that request
// points to before each call of answer, and replies with the one that response points to, whose slices the next
// answer must not reuse.
func (l *Loop) Serve(name string, request msg.Message, response any, answer func()) {
	s := &service{c: allocate[C.service_t](), answer: answer, answered: reflect.ValueOf(response).Elem(), replies: &l.replies}
	if l.node.adopt("service "+name, s.init(l.node, name, request, response), func() error {
		defer free(s.c)
		s.free()
		return asError(C.service_fini(s.c, l.node.c))
	}) {
		l.services, l.responders = append(l.services, s.c), append(l.responders, s.respond)
	}
}

// exchange is the two messages of a service.
type exchange struct{ request, response buffer }

// open makes the buffers, and returns the service's type support.
func (e *exchange) open(request msg.Message, response any) (handle unsafe.Pointer, err error) {
	rosType := request.ROSType()
	if handle, err = typeSupport("c", "service", rosType); err != nil {
		return nil, err
	}
	if e.request, err = newBuffer(rosType+"_Request", request); err != nil {
		return nil, err
	}
	e.response, err = newBuffer(rosType+"_Response", response)
	return handle, err
}

func (e *exchange) free() {
	e.request.free()
	e.response.free()
}

type service struct {
	exchange
	c      *C.service_t
	answer func()
	// answered is the struct that answer fills.
	answered reflect.Value
	replies  *replies
}

func (s *service) init(n *Node, name string, request msg.Message, response any) error {
	handle, err := s.open(request, response)
	if err != nil {
		return err
	}
	text := C.CString(name)
	defer free(text)
	return asError(C.service_init(s.c, n.c, handle, text))
}

func (s *service) respond() error {
	if result := C.service_take(s.c, s.request.cleared()); !result.taken {
		return asError(result.error)
	}
	s.request.load()
	s.answer()
	// The reply is a copy, as it may have to wait while later calls are answered.
	caller, reply := s.c.request, reflect.New(s.answered.Type())
	reply.Elem().Set(s.answered)
	return s.replies.send(time.Now(), func() (bool, error) {
		s.response.layout.store(s.response.c, reply.UnsafePointer())
		result := C.service_respond(s.c, caller, s.response.c)
		return bool(result.taken), asError(result.error)
	})
}
