//go:build ros

package ros

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/internal/msg"
)

// caller calls a service that echoes names, and keeps the answers.
type caller struct {
	*Client
	request  msg.DescribeParameters
	response msg.DescribeParametersResponse
	answers  []string
}

func newCaller(t *testing.T, l *Loop) *caller {
	c := &caller{}
	c.Client = l.NewClient("echo", &c.request, &c.response, func() { c.answers = append(c.answers, c.response.Descriptors[0].Name) })
	if err := l.node.Err(); err != nil {
		t.Fatal(err)
	}
	return c
}

func (c *caller) call(t *testing.T, names ...string) {
	c.request.Names = append(c.request.Names[:0], names...)
	if err := c.Call(); err != nil {
		t.Fatal(err)
	}
}

// connect calls until the server is discovered and has answered.
func (c *caller) connect(t *testing.T, l *Loop) {
	waitFor(t, l, func() bool {
		if !c.awaiting && len(c.answers) == 0 {
			c.call(t, "first")
		}
		return len(c.answers) > 0
	})
}

// serveEcho returns the names that the service has been called with.
func serveEcho(l *Loop) *[]string {
	var served []string
	Serve(l, "echo", func(request *msg.DescribeParameters) msg.DescribeParametersResponse {
		served = append(served, request.Names...)
		return msg.DescribeParametersResponse{Descriptors: []msg.ParameterDescriptor{{Name: request.Names[0]}}}
	})
	return &served
}

func TestCallsWithoutAServerAreDropped(t *testing.T) {
	l := newNode(t).NewLoop()
	c := newCaller(t, l)
	if allocations := testing.AllocsPerRun(1000, func() { c.call(t, "too early") }); allocations != 0 {
		t.Errorf("a call allocates %v times", allocations)
	}
	served := serveEcho(l)
	c.connect(t, l)
	if want := []string{"first"}; !slices.Equal(*served, want) || !slices.Equal(c.answers, want) {
		t.Errorf("the server got %q, and the client %q; want %q", *served, c.answers, want)
	}
}

func TestOnlyTheNewestCallIsAnswered(t *testing.T) {
	l := newNode(t).NewLoop()
	c, served := newCaller(t, l), serveEcho(l)
	c.connect(t, l)
	for i := range 3 {
		c.call(t, strconv.Itoa(i))
	}
	waitFor(t, l, func() bool { return !c.awaiting })
	if !slices.Equal(*served, []string{"first", "0", "1", "2"}) || !slices.Equal(c.answers, []string{"first", "2"}) {
		t.Errorf("the server got %q, and the client %q", *served, c.answers)
	}
}

func TestAServerThatHangsDoesNotHoldTheClientUp(t *testing.T) {
	n := newNode(t)
	l := n.NewLoop()
	c, served := newCaller(t, l), serveEcho(n.NewLoop()) // nothing waits on that loop
	waitFor(t, l, func() bool {
		c.call(t, "unheard")
		return c.awaiting
	})
	for range 5000 { // more than the queues of both ends hold
		c.call(t, "unheard")
	}
	if err := l.Wait(0); err != nil || len(*served)+len(c.answers) != 0 {
		t.Errorf("the server got %q, and the client %q: %v", *served, c.answers, err)
	}
}

func TestBadServicesAreNamed(t *testing.T) {
	n := newNode(t)
	l := n.NewLoop()
	l.NewClient("a", &notThere{}, &msg.Outcome{}, func() {})
	l.NewClient("b", &msg.Trigger{}, &wrongName{}, func() {})
	l.Serve("c", &msg.Trigger{}, &struct{ Success int8 }{}, func() {})
	for _, want := range []string{"package absent_msgs", "no field for Value", "Success: int8"} {
		if err := n.Err(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q is not in: %v", want, err)
		}
	}
}
