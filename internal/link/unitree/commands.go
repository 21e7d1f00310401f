package unitree

import (
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/link"
	"github.com/fmppi/fmppi/internal/msg"
)

const (
	// driven is the mode of a motor that follows its command.
	driven = 1
	// These say that a motor has no target.
	noPosition, noVelocity = 2.146e9, 16000
)

var head = [2]uint8{0xFE, 0xEF}

// blankCommand asks nothing of any motor.
func blankCommand() msg.LowCmd {
	const lowLevel = 0xFF
	m := msg.LowCmd{Head: head, LevelFlag: lowLevel}
	for i := range m.MotorCmd {
		m.MotorCmd[i] = msg.MotorCmd{Mode: driven, Q: noPosition, Dq: noVelocity}
	}
	return m
}

// sender publishes LowCmd, and knows its own messages when they come back.
type sender struct {
	publisher *link.Publisher[msg.LowCmd]
	motors    motorOrder
	crc       checksum
	// sent is a ring of the last CRCs, which is far longer than any queue. count is how many there have been.
	sent  [1024]uint32
	count int
}

func newSender(node link.Node, motors motorOrder) *sender {
	s := &sender{publisher: link.Advertise[msg.LowCmd](node, commandTopic, link.Reliable), motors: motors}
	s.publisher.Message = blankCommand()
	return s
}

func (s *sender) send(targets []robots.JointTarget) {
	m := &s.publisher.Message
	for motor, joint := range s.motors {
		t := &targets[joint]
		m.MotorCmd[motor] = msg.MotorCmd{
			Mode: driven, Q: float32(t.Position), Dq: float32(t.Velocity), Tau: float32(t.Torque), Kp: float32(t.Stiffness), Kd: float32(t.Damping),
		}
	}
	m.CRC = s.crc.ofCommand(m)
	s.sent[s.count%len(s.sent)] = m.CRC
	s.count++
	s.publisher.Publish()
}

func (s *sender) repeat() { s.publisher.Publish() }

// owns reports whether a message is one that was sent lately, or says the same.
func (s *sender) owns(m *msg.LowCmd) bool {
	for i := s.count - 1; i >= max(s.count-len(s.sent), 0); i-- {
		if s.sent[i%len(s.sent)] == m.CRC {
			return true
		}
	}
	return false
}
