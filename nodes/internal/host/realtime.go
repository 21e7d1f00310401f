//go:build ros

package host

import (
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/fmppi/fmppi/internal/config"
	"github.com/fmppi/fmppi/internal/control"
	"github.com/fmppi/fmppi/internal/ros"
)

// adminPriority is the lowest real-time priority. The admin loop takes locks that the control loop needs,
// so other programs must not keep it from running.
const adminPriority = 1

// makeRealtime applies the realtime.* parameters of a node that has them, and warns of each that the system
// does not permit. It runs on the admin loop's thread.
func (h *Host) makeRealtime(values config.Values) {
	var settings control.RealtimeSettings
	if _, has := values.Get("realtime.priority"); !has {
		return
	}
	h.Report(values.Decode(&settings))
	var applied []string
	check := func(err error, name, advice string) {
		if err != nil {
			h.Log(ros.Warning, "going on without %s (%v): %s", name, err, advice)
		} else {
			applied = append(applied, name)
		}
	}
	if len(settings.CPUs) > 0 {
		check(pin(settings.CPUs), "realtime.cpus", "list only cores that this process may use, counted from 0")
	}
	if settings.Priority > 0 {
		check(h.prioritise(settings.Priority), "realtime.priority",
			"raise rtprio in /etc/security/limits.conf (ulimit -r), or grant CAP_SYS_NICE")
	}
	if settings.LockMemory {
		check(lockMemory(), "realtime.lock_memory",
			"set memlock to unlimited in /etc/security/limits.conf (ulimit -l), or run as root")
	}
	if len(applied) > 0 {
		h.Log(ros.Info, "in force: %s", strings.Join(applied, ", "))
	}
}

func pin(cpus []int) error {
	var set unix.CPUSet
	for _, cpu := range cpus {
		set.Set(cpu)
	}
	return forEach(threads(), func(thread int) error { return unix.SchedSetaffinity(thread, &set) })
}

// prioritise raises every thread: Go reschedules the control loop, and runs the solver, on any of its own.
func (h *Host) prioritise(priority int) error {
	if err := forEach(threads(), func(thread int) error { return setPriority(thread, priority) }); err != nil {
		return err
	}
	h.priority = priority
	return setPriority(thisThread, adminPriority)
}

const thisThread = 0

func setPriority(thread, priority int) error {
	return unix.SchedSetAttr(thread, &unix.SchedAttr{Policy: unix.SCHED_FIFO, Priority: uint32(priority)}, 0)
}

// collectGarbage lends the admin loop the others' priority. The collector spins until it can stop each
// goroutine, which on a shared core it would wait for in vain.
func (h *Host) collectGarbage() {
	if h.priority > 0 {
		h.Report(setPriority(thisThread, h.priority))
		defer func() { h.Report(setPriority(thisThread, adminPriority)) }()
	}
	h.garbage.collect()
}

// lockMemory declines under a finite limit, where an allocation could fail later, in flight.
func lockMemory() error {
	var limit unix.Rlimit
	if err := unix.Getrlimit(unix.RLIMIT_MEMLOCK, &limit); err != nil {
		return err
	}
	if limit.Cur != unix.RLIM_INFINITY && os.Geteuid() != 0 {
		return fmt.Errorf("the limit is %d kB", limit.Cur>>10)
	}
	return unix.Mlockall(unix.MCL_CURRENT | unix.MCL_FUTURE)
}

// forEach stops at the first error, other than that a thread has ended.
func forEach(threads []int, do func(thread int) error) error {
	for _, thread := range threads {
		if err := do(thread); err != nil && !errors.Is(err, unix.ESRCH) {
			return err
		}
	}
	return nil
}

func threads() (ids []int) {
	entries, _ := os.ReadDir("/proc/self/task") // without /proc, the settings reach fewer threads
	for _, entry := range entries {
		if id, err := strconv.Atoi(entry.Name()); err == nil {
			ids = append(ids, id)
		}
	}
	return ids
}
