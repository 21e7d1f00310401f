//go:build ros

package ros

import (
	"slices"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/internal/msg"
	"github.com/fmppi/fmppi/nodes/internal/ros/witness"
)

// Cyclone DDS starts each sequence afresh without freeing it, so a message has to be finalised before it is filled
// again. Fast DDS does not mind, which is why these tests look at the messages as well as at the heap.
func checkFinalised(t *testing.T, exchange func(names []string)) {
	const kept = 4 << 20 // bytes; the names of 100,000 exchanges take 150 MB
	exchanges := 100_000
	if testing.Short() {
		exchanges = 2000
	}
	names := func(i int) []string { return slices.Repeat([]string{strings.Repeat("x", i%503)}, 1+i%11) }
	for i := range 2000 { // until the middleware's pools have grown
		exchange(names(i))
	}
	heap := witness.Heap()
	takesBefore, reusedBefore := witness.Takes()
	for i := range exchanges {
		exchange(names(i))
	}
	takes, reused := witness.Takes()
	if takes-takesBefore < exchanges || reused != reusedBefore {
		t.Errorf("of %d takes, %d were into a message that had not been finalised", takes-takesBefore, reused-reusedBefore)
	}
	grown := witness.Heap() - heap
	t.Logf("the heap grew by %d bytes", grown)
	if grown > kept {
		t.Errorf("the heap grew by more than %d bytes", kept)
	}
}

func TestMessagesAreFinalisedBeforeTheyAreFilledAgain(t *testing.T) {
	send := echo[msg.JointState](t, newNode(t), false)
	checkFinalised(t, func(names []string) {
		sent := msg.JointState{Header: msg.Header{Stamp: msg.Time{Sec: 1}}, Name: names, Position: make([]float64, len(names))}
		if got := send(sent); !slices.Equal(got.Name, names) || len(got.Position) != len(names) {
			t.Fatalf("sent %v, got %v", sent, *got)
		}
	})
}

func TestCallsAndAnswersAreFinalisedBeforeTheyAreFilledAgain(t *testing.T) {
	l := newNode(t).NewLoop()
	c := newCaller(t, l)
	Serve(l, "echo", func(request *msg.DescribeParameters) (response msg.DescribeParametersResponse) {
		for _, name := range request.Names {
			response.Descriptors = append(response.Descriptors, msg.ParameterDescriptor{Name: name})
		}
		return response
	})
	c.connect(t, l)
	checkFinalised(t, func(names []string) {
		c.call(t, names...)
		waitFor(t, l, func() bool { return !c.awaiting })
		if got := c.response.Descriptors; len(got) != len(names) || got[0].Name != names[0] {
			t.Fatalf("sent %q, got %v", names, got)
		}
	})
}
