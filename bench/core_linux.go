package main

import (
	"errors"
	"os"
	"regexp"
	"runtime"

	"golang.org/x/sys/unix"
)

// onOneCore runs a job, and the processes that it starts, on the last core that we may use.
func onOneCore(job func() error) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	var all, one unix.CPUSet
	if err := unix.SchedGetaffinity(0, &all); err != nil {
		return err
	}
	for core, left := 0, all.Count(); left > 0; core++ {
		if all.IsSet(core) {
			one.Zero()
			one.Set(core)
			left--
		}
	}
	if err := unix.SchedSetaffinity(0, &one); err != nil {
		return err
	}
	return errors.Join(job(), unix.SchedSetaffinity(0, &all))
}

func processor() string {
	info, _ := os.ReadFile("/proc/cpuinfo") // without it, the architecture will do
	if name := regexp.MustCompile(`model name\s*: (.*)`).FindSubmatch(info); name != nil {
		return string(name[1])
	}
	return runtime.GOARCH
}
