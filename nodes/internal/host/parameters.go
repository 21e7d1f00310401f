//go:build ros

package host

import (
	"math"

	"github.com/fmppi/fmppi/internal/config"
	"github.com/fmppi/fmppi/internal/msg"
	"github.com/fmppi/fmppi/nodes/internal/ros"
)

// UsesSimTime is the value of use_sim_time.
func UsesSimTime(values config.Values) bool {
	value, _ := values.Get("use_sim_time")
	return value == true
}

// Announce publishes changes of parameters that did not come through the parameter services.
func (h *Host) Announce() { h.parameters.Announce() }

// store offers a body's parameters in ROS 2's terms.
type store struct{ host *Host }

func (s store) Describe() (descriptors []msg.ParameterDescriptor) {
	for _, p := range s.host.body.Values().Parameters() {
		descriptors = append(descriptors, describe(p))
	}
	return descriptors
}

func describe(p config.Parameter) msg.ParameterDescriptor {
	d := msg.ParameterDescriptor{Name: p.Name, Description: p.Doc, AdditionalConstraints: p.Constraint(), ReadOnly: p.ReadOnly}
	if p.Unit != "" {
		d.Description += " Unit: " + p.Unit + "."
	}
	switch {
	case !fitsSlider(p):
	case p.Type == config.Float:
		d.FloatingPointRange = []msg.FloatingPointRange{{FromValue: p.Min, ToValue: p.Max}}
	case p.Type == config.Int:
		d.IntegerRange = []msg.IntegerRange{{FromValue: int64(p.Min), ToValue: int64(p.Max)}}
	}
	return d
}

// fitsSlider reports whether rqt_reconfigure can show the bounds, which it puts on a Qt slider of 32-bit positions.
// Other bounds are given only in words.
func fitsSlider(p config.Parameter) bool {
	return p.Min >= math.MinInt32 && p.Min < p.Max && p.Max <= math.MaxInt32
}

func (s store) Get(name string) any {
	value, _ := s.host.body.Values().Get(name)
	switch v := value.(type) {
	case int:
		return int64(v)
	case []int:
		wide := make([]int64, len(v))
		for i := range v {
			wide[i] = int64(v[i])
		}
		return wide
	}
	return value
}

func (s store) Set(parameters []msg.Parameter) error {
	changes := make(map[string]any, len(parameters))
	for _, p := range parameters {
		changes[p.Name] = p.Value.Any()
	}
	return s.host.set(changes)
}

// SetParameters changes parameters as the services would. It is for the admin loop.
func (h *Host) SetParameters(changes map[string]any) error {
	defer h.Announce()
	return h.set(changes)
}

func (h *Host) set(changes map[string]any) error {
	before := h.body.Values()
	if err := h.body.Set(changes); err != nil {
		return err
	}
	after := h.body.Values()
	for _, name := range after.Changed(before) {
		value, _ := after.Get(name)
		h.Log(ros.Info, "%s is now %s", name, config.Format(value))
	}
	if UsesSimTime(after) == h.Clock.Simulated() {
		return nil
	}
	return h.Call(func() error {
		h.Clock.Simulate(UsesSimTime(after))
		return h.Err()
	})
}
