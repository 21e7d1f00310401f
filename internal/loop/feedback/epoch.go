package feedback

import (
	"math/rand/v2"
	"sync/atomic"

	"github.com/fmppi/fmppi/internal/loop/wire"
)

// epoch is the span of time whose orders count. A policy of any other is not applied, so that the robot never
// acts on an order from before it was enabled.
type epoch struct {
	number uint64
	// enabled is when the loop last was, on Clock.Elapsed. startedEnabled lasts until the first epoch ends.
	enabled        float64
	startedEnabled bool
}

// newEpoch draws its number, so that a planner can tell a feedback node that has restarted.
func newEpoch(startEnabled bool) epoch {
	return epoch{number: rand.Uint64()>>1 | 2, startedEnabled: startEnabled}
}

func (e *epoch) admits(policy *wire.Policy) bool {
	return policy.Epoch == e.number || policy.Epoch == wire.AnyEpoch || policy.Epoch == wire.UnheardEpoch && e.startedEnabled
}

// voidOrders begins a new epoch.
func (f *Loop) voidOrders() {
	f.epoch.number++
	f.epoch.startedEnabled, f.policies.hasCurrent, f.policies.hasNext = false, false, false
}

// kept names the last messages that the node holds for a planner that restarts.
type kept struct{ memory, pathPart atomic.Uint64 }

// KeepsMemory notes that the node holds this message now. It may be called from any goroutine.
func (f *Loop) KeepsMemory(serial uint64) { f.kept.memory.Store(serial) }

// KeepsPathPart is the same for a part of a path.
func (f *Loop) KeepsPathPart(serial uint64) { f.kept.pathPart.Store(serial) }

func (f *Loop) describeEpoch(state *wire.FeedbackState) {
	state.Epoch, state.EnabledFor = f.epoch.number, 0
	if f.epoch.startedEnabled {
		state.EnabledFor = wire.Always
	} else if f.enabled {
		state.EnabledFor = f.Clock.Since(f.epoch.enabled)
	}
	state.Memory, state.PathPart = f.kept.memory.Load(), f.kept.pathPart.Load()
}
