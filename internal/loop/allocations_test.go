package loop_test

import (
	"reflect"
	"runtime"
	"testing"
)

// allocationsIn counts what one call allocates, by the stacks in the memory profile. testing.AllocsPerRun counts
// for the whole process, where the runtime's own goroutines allocate now and then.
func allocationsIn(run func()) int64 {
	defer func(rate int) { runtime.MemProfileRate = rate }(runtime.MemProfileRate)
	runtime.MemProfileRate = 1
	before := countedSoFar()
	counted(run)
	return countedSoFar() - before
}

//go:noinline
func counted(run func()) { run() }

func countedSoFar() (total int64) {
	// The profile is up to two collections behind.
	runtime.GC()
	runtime.GC()
	var records []runtime.MemProfileRecord
	size, whole := runtime.MemProfile(nil, true)
	for !whole {
		records = make([]runtime.MemProfileRecord, size+100)
		size, whole = runtime.MemProfile(records, true)
	}
	entry := reflect.ValueOf(counted).Pointer()
	for _, record := range records[:size] {
		for _, address := range record.Stack() {
			if f := runtime.FuncForPC(address); f != nil && f.Entry() == entry {
				total += record.AllocObjects
			}
		}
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
