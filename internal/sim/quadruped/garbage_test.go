//go:build mujoco

package quadruped

import (
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/loop/looptest"
)

// Rolling, learning and stumbling happen only to a robot that answers its commands.
func TestTheLoopsDoNotAllocateOnTheMove(t *testing.T) {
	o := startGo2(t, "sim.terrain.step=0.1", "sim.start.posture=fallen", "recorder.size=0")
	o.Run(1)
	o.keepError(o.Order(robots.Order{Kind: robots.Rise}))
	o.Run(0.2)
	getUpAndCross := func() {
		o.Run(6)
		o.Move(0.5, 0, 0, 4)
	}
	for stack, count := range looptest.AllocationsDuring("(*Loop).Step", getUpAndCross) {
		t.Errorf("%d allocations in%s", count, stack)
	}
	if o.Fell || o.err != nil {
		t.Errorf("fell: %v, error %v", o.Fell, o.err)
	}
}
