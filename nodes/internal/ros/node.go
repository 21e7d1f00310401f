//go:build ros

package ros

// #cgo LDFLAGS: -Wl,--no-as-needed -lrcl -lrmw -lrcutils -lrosidl_runtime_c -ldl
// #include "rcl.h"
import "C"

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"unsafe"

	"github.com/fmppi/fmppi/internal/text"
)

// Node is a ROS 2 node with a context of its own. A process has one.
type Node struct {
	c *C.node_t

	// mutex guards closers, and rcl's logging, which has no lock.
	mutex   sync.Mutex
	closers []func() error

	// broken is why an endpoint could not be made.
	broken error

	watcher watcher
}

// NewNode starts a node. The arguments are those of the command line, after the program's name.
func NewNode(name string, args []string) (*Node, error) {
	argv := make([]*C.char, 0, len(args)+1)
	for _, arg := range append([]string{name}, args...) {
		text := C.CString(arg)
		defer free(text)
		argv = append(argv, text)
	}
	n := &Node{c: allocate[C.node_t]()}
	if err := asError(C.node_init(n.c, argv[0], C.int(len(argv)), &argv[0])); err != nil {
		free(n.c)
		return nil, fmt.Errorf("cannot start ROS 2: %w", err)
	}
	n.watcher.found = allocate[[C.MOST_PUBLISHERS]C.publisher_t]()
	return n, nil
}

// Name is the node's full name after remapping, such as /uav1/planner.
func (n *Node) Name() string { return C.GoString(C.rcl_node_get_fully_qualified_name(&n.c.node)) }

// Err returns why a publisher, subscription, service or loop could not be made, so that a node can
// make them all and check once. It must not go on after an error.
func (n *Node) Err() error {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	return n.broken
}

// adopt records the outcome of making an endpoint, and reports whether it succeeded.
func (n *Node) adopt(what string, err error, closer func() error) bool {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	if err != nil {
		n.broken = errors.Join(n.broken, fmt.Errorf("%s: %w", what, err))
		return false
	}
	n.closers = append(n.closers, closer)
	return true
}

// Close ends the node and all that was made from it. None of that may be in use.
func (n *Node) Close() error {
	var err error
	for _, closer := range slices.Backward(n.closers) {
		err = errors.Join(err, closer())
	}
	defer free(n.c)
	free(n.watcher.found)
	return errors.Join(err, asError(C.node_fini(n.c)))
}

// Severity is the level of a log message.
type Severity int

// The severities, with rcutils' values.
const (
	Info    Severity = 20
	Warning Severity = 30
	Error   Severity = 40
)

// Log writes one line to the console and /rosout, whatever text it is given. It may block, so it is not for control loops.
func (n *Node) Log(severity Severity, format string, args ...any) {
	line := C.CString(text.OneLine(fmt.Sprintf(format, args...)))
	defer free(line)
	n.mutex.Lock()
	defer n.mutex.Unlock()
	C.node_log(n.c, C.int(severity), line)
}

// asError takes over a message from rcl.c, less rcl's place in its own source.
func asError(text *C.char) error {
	if text == nil {
		return nil
	}
	defer free(text)
	message := C.GoString(text)
	if place := strings.LastIndex(message, ", at "); place >= 0 {
		message = message[:place]
	}
	return errors.New(message)
}

// allocate returns zeroed C memory, which rcl may keep pointers to.
func allocate[T any]() *T {
	var zero T
	return (*T)(C.calloc(1, C.size_t(unsafe.Sizeof(zero))))
}

func free[T any](p *T) { C.free(unsafe.Pointer(p)) }
