//go:build ros

package host

import "github.com/fmppi/fmppi/nodes/internal/ros"

// Advise gives the fix for a publisher of one wrong type on a topic, where there is a better one than converting it.
// Call it before the loops run.
func (h *Host) Advise(topic, offeredType, fix string) { h.fixes[[2]string{topic, offeredType}] = fix }

func (h *Host) logMismatch(m ros.Mismatch) {
	switch fix := h.fixes[[2]string{m.Name, m.Offered}]; {
	case m.NeedsReliable:
		h.Log(ros.Warning, "a best-effort publisher on %s cannot reach this node: set its reliability to reliable", m.Topic)
	case m.NeedsLatched:
		h.Log(ros.Warning, "a volatile publisher on %s cannot reach this node: set its durability to transient_local", m.Topic)
	default:
		if fix == "" {
			fix = "publish that type, or remap one of the two to another topic"
		}
		h.Log(ros.Warning, "a publisher on %s sends %s, and this node takes %s: %s", m.Topic, m.Offered, m.Wanted, fix)
	}
}
