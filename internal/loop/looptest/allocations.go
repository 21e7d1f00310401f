package looptest

import (
	"runtime"
	"strings"
)

// AllocationsUnder counts those in the memory profile so far, by call stack, that have a function's name in theirs.
func AllocationsUnder(function string) map[string]int64 {
	runtime.GC() // the profile lags by two collections
	runtime.GC()
	var records []runtime.MemProfileRecord
	size, whole := runtime.MemProfile(nil, true)
	for !whole {
		records = make([]runtime.MemProfileRecord, size+1000)
		size, whole = runtime.MemProfile(records, true)
	}
	counts := map[string]int64{}
	for _, record := range records[:size] {
		var stack strings.Builder
		for frames, more := runtime.CallersFrames(record.Stack()), true; more; {
			var frame runtime.Frame
			frame, more = frames.Next()
			stack.WriteString("\n\t" + frame.Function)
		}
		if strings.Contains(stack.String(), function) {
			counts[stack.String()] += record.AllocObjects
		}
	}
	return counts
}

// AllocationsDuring counts, by call stack, those that run makes under a function.
func AllocationsDuring(function string, run func()) map[string]int64 {
	defer func(rate int) { runtime.MemProfileRate = rate }(runtime.MemProfileRate)
	runtime.MemProfileRate = 1
	before := AllocationsUnder(function)
	run()
	counts := AllocationsUnder(function)
	for stack := range counts {
		if counts[stack] -= before[stack]; counts[stack] <= 0 {
			delete(counts, stack)
		}
	}
	return counts
}
