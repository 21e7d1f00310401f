package unitree

import (
	"encoding/json"
	"fmt"

	"github.com/fmppi/fmppi/internal/link"
	"github.com/fmppi/fmppi/internal/msg"
)

// The motion switcher is the service that runs the robot's built-in controller.
const (
	requestTopic, responseTopic = "api/motion_switcher/request", "api/motion_switcher/response"
	checkMode, releaseMode      = 1001, 1003
)

const howToRelease = "lay the robot down, and release its built-in controller with: ros2 topic pub --once /" + requestTopic +
	" unitree_api/msg/Request '{header: {identity: {api_id: 1003}}}'"

// mode is the switcher's answer to checkMode. Its name is empty once the controller is released.
type mode struct {
	Name string `json:"name"`
}

// switcher asks whether the built-in controller is running. It changes nothing on the robot.
type switcher struct {
	// requests is nil without unitree_api.
	requests *link.Publisher[msg.UnitreeRequest]
	asked    float64
	// answer is the last, and cause what it says against driving, if anything.
	answer, cause string
}

// newSwitcher calls running with a cause at each answer that names a controller.
func newSwitcher(node link.Node, running func(cause string)) *switcher {
	s := &switcher{asked: never}
	if !node.Installed(&msg.UnitreeRequest{}) {
		node.Warn("unitree_api is not installed, so the robot cannot be asked whether its built-in controller is running")
		return s
	}
	s.requests = link.Advertise[msg.UnitreeRequest](node, requestTopic, link.Reliable.AsOptional())
	link.Subscribe(node, responseTopic, link.SensorData.AsOptional(), func(m *msg.UnitreeResponse) {
		if m.Header.Identity.APIID != checkMode || m.Header.Status.Code != 0 {
			return
		}
		if s.read(m.Data); s.cause != "" {
			running(s.cause)
		}
	})
	return s
}

func (s *switcher) read(answer string) {
	if answer == s.answer {
		return
	}
	s.answer, s.cause = answer, ""
	var active mode
	if json.Unmarshal([]byte(answer), &active) == nil && active.Name != "" {
		s.cause = fmt.Sprintf("the robot's built-in controller is running, in the mode %.20q: %s", active.Name, howToRelease)
	}
}

// ask repeats the question, often enough for the first ones to be lost to discovery.
func (s *switcher) ask(now float64) {
	const period = 0.25 // s
	if s.requests == nil || now-s.asked < period {
		return
	}
	s.asked = now
	identity := &s.requests.Message.Header.Identity
	*identity = msg.UnitreeIdentity{ID: identity.ID + 1, APIID: checkMode}
	s.requests.Publish()
}
