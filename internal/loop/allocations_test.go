package loop_test

import (
	"runtime"
	"testing"

	"github.com/fmppi/fmppi/internal/loop/looptest"
)

// allocationsIn counts what one call allocates, by the stacks in the memory profile. testing.AllocsPerRun counts
// for the whole process, where the runtime's own goroutines allocate now and then.
func allocationsIn(run func()) int64 {
	defer func(rate int) { runtime.MemProfileRate = rate }(runtime.MemProfileRate)
	runtime.MemProfileRate = 1
	before := allocationsSoFar()
	counted(run)
	return allocationsSoFar() - before
}

//go:noinline
func counted(run func()) { run() }

func allocationsSoFar() (total int64) {
	for _, count := range looptest.AllocationsUnder("loop_test.counted") {
		total += count
	}
	return total
}

var escaped []byte

func TestAllocationsAreCountedExactly(t *testing.T) {
	for want := range int64(3) {
		got := allocationsIn(func() {
			for range want {
				escaped = make([]byte, 64)
			}
		})
		if got != want {
			t.Errorf("counted %d of %d", got, want)
		}
	}
}
