package link

import "github.com/fmppi/fmppi/internal/msg"

// Node is the part of a ROS 2 node that a link uses. All its callbacks run on the node's control loop.
// A message is a pointer to one of package msg's structs.
type Node interface {
	// Subscribe fills the message from each that comes on a topic, and then calls receive.
	Subscribe(topic string, qos QoS, message msg.Message, receive func())
	// Advertise returns a function that publishes the message as it is then.
	Advertise(topic string, qos QoS, message msg.Message) (publish func())
	// Serve fills the request from each call of a service, calls answer, and replies with the response as it is then.
	// The request's ROSType names the service's type, and the response is a pointer to a struct.
	Serve(service string, request msg.Message, response any, answer func())
	// Client returns a function that calls a service with the request as it is then, and does not wait. When the
	// newest call is answered, it fills the response and calls answered. A call that finds no server is dropped.
	Client(service string, request msg.Message, response any, answered func()) (call func())
	// Installed reports whether the package that defines a message is there.
	Installed(message msg.Message) bool

	// Now is the node's time in seconds.
	Now() float64
	// Warn logs at once, so it is for start-up. Report never waits, and logs only some of many errors.
	Warn(warnings ...string)
	Report(err error)
}

// QoS is the quality of service of a topic. A best-effort subscription connects to any publisher, and a
// reliable publisher to any subscription.
type QoS struct {
	Depth      int
	BestEffort bool
	// Latched has a publisher keep its last messages for later subscriptions.
	Latched bool
	// Optional says that the robot can be driven with nobody at the topic's other end. It changes no delivery.
	Optional bool
}

// AsOptional returns the same quality for a topic that is optional.
func (q QoS) AsOptional() QoS {
	q.Optional = true
	return q
}

var (
	// Reliable keeps only the last message.
	Reliable = QoS{Depth: 1}
	// SensorData queues up while the planner solves: spikes are told from motion by their neighbours.
	SensorData = QoS{Depth: 16, BestEffort: true}
)

// pointer is *M, for a message M.
type pointer[M any] interface {
	*M
	msg.Message
}

// Subscribe passes each message of a topic to receive, which must copy the slices that it keeps.
func Subscribe[M any, P pointer[M]](node Node, topic string, qos QoS, receive func(*M)) {
	message := new(M)
	node.Subscribe(topic, qos, P(message), func() { receive(message) })
}

// Publisher sends messages on a topic.
type Publisher[M any] struct {
	// Message is what Publish sends. Fill it in place, so that its slices are reused.
	Message M
	Publish func()
}

// Advertise returns a publisher.
func Advertise[M any, P pointer[M]](node Node, topic string, qos QoS) *Publisher[M] {
	p := &Publisher[M]{}
	p.Publish = node.Advertise(topic, qos, P(&p.Message))
	return p
}
