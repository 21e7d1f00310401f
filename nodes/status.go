//go:build ros

package nodes

import (
	"sync"

	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/msg"
	"github.com/fmppi/fmppi/nodes/internal/host"
	"github.com/fmppi/fmppi/nodes/internal/ros"
)

// statusPublisher is the status topic. It is the feedback node's, so that it goes on when the planner is lost.
// The control loop gives it the mode, and the admin loop what the planner says.
type statusPublisher struct {
	host      *host.Host
	publisher *ros.Publisher[msg.Status]

	mutex     sync.Mutex
	mode      wire.Mode
	epoch     uint64
	frame     string
	planner   wire.Memory
	published wire.Status
}

func newStatusPublisher(h *host.Host, mode wire.Mode) *statusPublisher {
	s := &statusPublisher{host: h, mode: mode, publisher: ros.Advertise[msg.Status](h.Node, "status", latched)}
	if h.Err() == nil {
		s.publish()
	}
	return s
}

// takeState never waits: the next tick brings the same news.
func (s *statusPublisher) takeState(state *wire.FeedbackState, frame string) {
	if s.mutex.TryLock() {
		defer s.mutex.Unlock()
		s.mode, s.epoch, s.frame = state.Mode, state.Epoch, frame
		s.publish()
	}
}

func (s *statusPublisher) takeMemory(memory wire.Memory) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.planner = memory
	s.publish()
}

func (s *statusPublisher) publish() {
	status, message := wire.StatusOf(s.mode, s.epoch, &s.planner), &s.publisher.Message
	if status == s.published && message.Header.FrameID == s.frame {
		return
	}
	s.published = status
	writeStatus(message, &status)
	message.Header = header(s.host.Now(), s.frame)
	s.host.Report(s.publisher.Publish())
}
