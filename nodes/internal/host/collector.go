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
	allocated      [1]metrics.Sample
	collected      uint64 // bytes allocated up to the last collection
	count, percent int
}

const garbageLimit = 4 << 20

func newCollector() *collector {
	c := &collector{percent: debug.SetGCPercent(-1)}
	c.allocated[0].Name = "/gc/heap/allocs:bytes"
	c.collect()
	return c
}

func (c *collector) total() uint64 {
	metrics.Read(c.allocated[:])
	return c.allocated[0].Value.Uint64()
}

func (c *collector) collect() {
	runtime.GC()
	c.collected, c.count = c.total(), c.count+1
}

func (c *collector) tend() {
	if c.total()-c.collected > garbageLimit {
		c.collect()
	}
}

// Collections is how often the garbage collector has run since start-up. It is for the admin loop.
func (h *Host) Collections() int { return h.garbage.count - 1 }

func (c *collector) release() { debug.SetGCPercent(c.percent) }
