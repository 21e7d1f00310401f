//go:build ros

package host

import (
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// collector runs Go's garbage collector only once there is garbage, as after a change of parameters.
// Left to itself, Go also collects every two minutes, and stops the control loop to do so.
type collector struct {
	allocated, cycles [1]metrics.Sample
	collected         uint64 // bytes allocated up to the last collection
	percent           int
}

const garbageLimit = 4 << 20

func newCollector() *collector {
	c := &collector{percent: debug.SetGCPercent(-1)}
	c.allocated[0].Name, c.cycles[0].Name = "/gc/heap/allocs:bytes", "/gc/cycles/total:gc-cycles"
	c.collect()
	return c
}

func (c *collector) total() uint64 {
	metrics.Read(c.allocated[:])
	return c.allocated[0].Value.Uint64()
}

func (c *collector) collect() {
	runtime.GC()
	c.collected = c.total()
}

func (c *collector) due() bool { return c.total()-c.collected > garbageLimit }

// Garbage returns the Go runtime's own counts of collections and of bytes allocated, start-up included.
// The second moves in steps of some kilobytes. It is for the admin loop.
func (h *Host) Garbage() (collections, allocated uint64) {
	metrics.Read(h.garbage.cycles[:])
	return h.garbage.cycles[0].Value.Uint64(), h.garbage.total()
}

func (c *collector) release() { debug.SetGCPercent(c.percent) }
