//go:build ros

package ros

import (
	"errors"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/fmppi/fmppi/internal/msg"
)

// These tests talk to themselves. The tests under test/ hold the same code against rclpy.

func newNode(t *testing.T, args ...string) *Node {
	t.Helper()
	t.Setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
	t.Setenv("ROS_DOMAIN_ID", "19")
	t.Setenv("ROS_LOG_DIR", t.TempDir())
	n, err := NewNode("test", args)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := n.Close(); err != nil {
			t.Error(err)
		}
	})
	return n
}

func waitFor(t *testing.T, l *Loop, done func() bool) {
	for deadline := time.Now().Add(30 * time.Second); !done(); {
		if err := l.Wait(time.Second); err != nil || time.Now().After(deadline) {
			t.Fatalf("nothing came: %v", err)
		}
	}
}

// echo returns a function that sends a message through DDS and returns what arrives.
func echo[M any, P pointer[M]](t *testing.T, n *Node, large bool) func(M) *M {
	var got *M
	l, qos := n.NewLoop(), QoS{Latched: true, Large: large}
	p := Advertise[M, P](n, "echo", qos)
	Subscribe[M, P](l, "echo", qos, func(m *M) { got = m })
	if err := n.Err(); err != nil {
		t.Fatal(err)
	}
	return func(m M) *M {
		got, p.Message = nil, m
		if err := p.Publish(); err != nil {
			t.Fatal(err)
		}
		waitFor(t, l, func() bool { return got != nil })
		return got
	}
}

func TestSequencesGrowAndShrink(t *testing.T) {
	t.Run("decoded by the middleware", func(t *testing.T) { growAndShrink(t, false) })
	t.Run("taken as bytes", func(t *testing.T) { growAndShrink(t, true) })
}

func growAndShrink(t *testing.T, large bool) {
	send := echo[msg.DiagnosticArray](t, newNode(t), large)
	for _, size := range []int{1, 40, 2, 300, 1} {
		want := msg.DiagnosticArray{Header: msg.Header{Stamp: msg.Time{Sec: int32(size)}, FrameID: strings.Repeat("é", size-1)}}
		for i := range size {
			values := make([]msg.KeyValue, 1+(i+size)%3)
			values[0].Value = strings.Repeat("x", i)
			want.Status = append(want.Status, msg.DiagnosticStatus{Level: uint8(i), Name: "name", Values: values})
		}
		if got := send(want); !reflect.DeepEqual(*got, want) {
			t.Fatalf("sent %v, got %v", want, *got)
		}
	}
}

func TestSteadyStateAllocatesNothing(t *testing.T) {
	send := echo[msg.JointState](t, newNode(t), false)
	joints := msg.JointState{Name: []string{"hip", "knee"}, Position: []float64{1, 2}}
	if allocations := testing.AllocsPerRun(200, func() {
		joints.Position[1]++
		if got := send(joints); got.Position[1] != joints.Position[1] {
			t.Fatalf("sent %v, got %v", joints, got)
		}
	}); allocations != 0 {
		t.Errorf("a round trip allocates %v times", allocations)
	}
}

type (
	wrongType   struct{ Data float32 }
	wrongName   struct{ Value float64 }
	notThere    struct{}
	fixedLength struct {
		Pose struct{ Covariance []float64 }
	}
)

func (wrongType) ROSType() string   { return msg.Float64{}.ROSType() }
func (wrongName) ROSType() string   { return msg.Float64{}.ROSType() }
func (notThere) ROSType() string    { return "absent_msgs/msg/Absent" }
func (fixedLength) ROSType() string { return msg.Odometry{}.ROSType() }

func TestBadEndpointsAreNamed(t *testing.T) {
	n := newNode(t)
	Advertise[wrongType](n, "a", QoS{})
	Advertise[wrongName](n, "b", QoS{})
	Advertise[notThere](n, "c", QoS{})
	Advertise[fixedLength](n, "d", QoS{})
	Advertise[msg.Float64](n, "no spaces", QoS{})
	for _, want := range []string{"float32", "no field for Value", "package absent_msgs", "Covariance", "topic no spaces"} {
		if err := n.Err(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q is not in: %v", want, err)
		}
	}
}

func TestNamesAreRemapped(t *testing.T) {
	if got := newNode(t, "--ros-args", "-r", "__ns:=/uav1", "-r", "__node:=other").Name(); got != "/uav1/other" {
		t.Errorf("the name is %s", got)
	}
}

func TestClockFollowsItsTopic(t *testing.T) {
	n := newNode(t)
	l := n.NewLoop()
	clock, ticks := NewClock(l), Advertise[msg.Clock](n, "/clock", QoS{})
	clock.Simulate(true)
	if _, known := clock.Now(); known {
		t.Error("the time is known before /clock has come")
	}
	for _, want := range []msg.Time{{Sec: 10, Nanosec: 5}, {}} {
		ticks.Message.Clock = want
		waitFor(t, l, func() bool {
			now, known := clock.Now()
			return ticks.Publish() == nil && known && now == want
		})
	}
}

func TestTheClockIsReadBeforeWhatCameWithIt(t *testing.T) {
	n := newNode(t)
	l := n.NewLoop()
	clock := NewClock(l)
	var stamp, now msg.Time
	Subscribe(l, "odometry", QoS{}, func(m *msg.Odometry) {
		stamp = m.Header.Stamp
		now, _ = clock.Now()
	})
	clock.Simulate(true)
	ticks, odometry := Advertise[msg.Clock](n, "/clock", QoS{}), Advertise[msg.Odometry](n, "odometry", QoS{})
	waitFor(t, l, func() bool { return ticks.Heard() && odometry.Heard() })
	for second := range int32(5) {
		sent := msg.Time{Sec: 1 + second}
		ticks.Message.Clock, odometry.Message.Header.Stamp = sent, sent
		// Within a process, a message is in its subscriber's queue once it is published.
		if err := errors.Join(odometry.Publish(), ticks.Publish()); err != nil {
			t.Fatal(err)
		}
		waitFor(t, l, func() bool { return stamp == sent })
		if now != stamp {
			t.Errorf("odometry of %v was taken at %v", stamp, now)
		}
	}
}

// Nothing acknowledges a best-effort message, just as nothing does any under Zenoh.
func TestFlushLeavesTimeForWhatIsNotAcknowledged(t *testing.T) {
	p := Advertise[msg.Float64](newNode(t), "command", QoS{BestEffort: true})
	began := time.Now()
	if err := p.Publish(); err != nil {
		t.Fatal(err)
	}
	Flush([]*UntypedPublisher{p.UntypedPublisher}, time.Second)
	if waited := time.Since(began); waited < 50*time.Millisecond {
		t.Errorf("the node could close %v after its last message", waited)
	}
}

func TestPostWakesTheLoop(t *testing.T) {
	l, ran := newNode(t).NewLoop(), false
	posted := make(chan error)
	go func() { posted <- l.Post(func() { ran = true }) }()
	if err := l.Wait(time.Hour); err != nil || !ran {
		t.Errorf("ran: %v, error: %v", ran, err)
	}
	if err := <-posted; err != nil {
		t.Error(err)
	}
}
