package unitree

import (
	"errors"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/link"
	"github.com/fmppi/fmppi/internal/msg"
)

// controller stands in for the built-in one, and for the motion switcher that runs it.
type controller struct {
	running bool
	sender  *sender
	damping []robots.JointTarget
}

func (u *unitree) simulateController(node link.Node, running bool) (*controller, error) {
	c := &controller{running: running}
	if !node.Installed(&msg.UnitreeRequest{}) {
		if running {
			return nil, errors.New("sim.unitree.controller needs the ROS 2 package unitree_api, or nothing could release it")
		}
		return c, nil
	}
	if running {
		c.sender, c.damping = newSender(node, u.motors), make([]robots.JointTarget, motorCount)
		for i := range c.damping {
			c.damping[i].Damping = 2 // as in Unitree's examples
		}
	}
	responses := link.Advertise[msg.UnitreeResponse](node, responseTopic, link.Reliable)
	link.Subscribe(node, requestTopic, link.SensorData, func(m *msg.UnitreeRequest) {
		if c.answer(m, &responses.Message) {
			responses.Publish()
		}
	})
	return c, nil
}

// answer reports whether it knows the function.
func (c *controller) answer(request *msg.UnitreeRequest, response *msg.UnitreeResponse) bool {
	response.Header.Identity = request.Header.Identity
	switch function := request.Header.Identity.APIID; {
	case function == releaseMode:
		c.running, response.Data = false, ""
	case function != checkMode:
		return false
	case c.running:
		response.Data = `{"name":"normal"}`
	default:
		response.Data = `{"name":""}`
	}
	return true
}

func (c *controller) step() {
	if c.running {
		c.sender.send(c.damping)
	}
}
