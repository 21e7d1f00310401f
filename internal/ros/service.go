//go:build ros

package ros

// #include "rcl.h"
import "C"

// Serve has the loop answer a service. The request's ROSType names the service, as in
// std_srvs/srv/Trigger. See Node.Err.
func Serve[Request Message, Response any](l *Loop, name string, answer func(*Request) Response) {
	s := &service[Request, Response]{c: allocate[C.service_t](), answer: answer}
	if l.node.adopt("service "+name, s.init(l.node, name), func() error {
		defer free(s.c)
		s.request.free()
		s.response.free()
		return asError(C.service_fini(s.c, l.node.c))
	}) {
		l.services, l.responders = append(l.services, s.c), append(l.responders, s.respond)
	}
}

type service[Request Message, Response any] struct {
	c        *C.service_t
	request  buffer[Request]
	response buffer[Response]
	answer   func(*Request) Response
}

func (s *service[Request, Response]) init(n *Node, name string) error {
	var request Request
	handle, err := typeSupport("c", "service", request.ROSType())
	if err != nil {
		return err
	}
	if s.request, err = newBuffer[Request](request.ROSType() + "_Request"); err != nil {
		return err
	}
	if s.response, err = newBuffer[Response](request.ROSType() + "_Response"); err != nil {
		return err
	}
	text := C.CString(name)
	defer free(text)
	return asError(C.service_init(s.c, n.c, handle, text))
}

func (s *service[Request, Response]) respond() error {
	if result := C.service_take(s.c, s.request.c); !result.taken {
		return asError(result.error)
	}
	var request Request
	s.request.load(&request)
	response := s.answer(&request)
	s.response.store(&response)
	return asError(C.service_respond(s.c, s.response.c))
}
