//go:build ros

package host

import (
	"github.com/fmppi/fmppi/internal/msg"
	"github.com/fmppi/fmppi/nodes/internal/ros"
)

// Trigger has the admin loop answer a std_srvs/Trigger service with the outcome of a function.
func (h *Host) Trigger(name string, do func() (string, error)) {
	ros.Serve(h.Admin, name, func(*msg.Trigger) msg.Outcome { return Outcome(do()) })
}

// Outcome is the answer of a std_srvs service: the text, unless there is an error.
func Outcome(text string, err error) msg.Outcome {
	if err != nil {
		return msg.Outcome{Message: err.Error()}
	}
	return msg.Outcome{Success: true, Message: text}
}
