//go:build ros

package host

import (
	"cmp"
	"fmt"
	"os"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/fmppi/fmppi/internal/config"
	"github.com/fmppi/fmppi/internal/loop/diagnostics"
	"github.com/fmppi/fmppi/internal/loop/settings"
	"github.com/fmppi/fmppi/internal/msg"
	"github.com/fmppi/fmppi/nodes/internal/ros"
)

// makeRealtime applies the realtime.* parameters of a node that has them, and warns of each that the system
// does not permit. It runs on the admin loop's thread.
func (h *Host) makeRealtime(values config.Values) {
	var realtime settings.Realtime
	if _, has := values.Get("realtime.priority"); has {
		h.Report(values.Decode(&realtime))
	}
	realtime.Priority = cmp.Or(realtime.Priority, h.scheduler.inherited)
	var applied []string
	check := func(err error, name, advice string) {
		if err != nil {
			h.Log(ros.Warning, "going on without %s (%v): %s", name, err, advice)
			h.noteRealtime(diagnostics.DeniedPrefix+name, fmt.Sprintf("%v: %s", err, advice))
		} else {
			applied = append(applied, name)
		}
	}
	if len(realtime.CPUs) > 0 {
		check(pin(realtime.CPUs), "realtime.cpus", "list only cores that this process may use, counted from 0")
	}
	if realtime.Priority > 0 {
		check(h.scheduler.prioritise(realtime.Priority), "realtime.priority",
			"raise rtprio in /etc/security/limits.conf (ulimit -r), or grant CAP_SYS_NICE")
	}
	if realtime.LockMemory {
		check(lockMemory(), "realtime.lock_memory",
			"set memlock to unlimited in /etc/security/limits.conf (ulimit -l), or run as root")
	}
	h.noteRealtime(diagnostics.PriorityKey, strconv.Itoa(h.scheduler.priority))
	if len(applied) > 0 {
		h.Log(ros.Info, "in force: %s", strings.Join(applied, ", "))
	}
}

func (h *Host) noteRealtime(key, value string) {
	h.realtime = append(h.realtime, msg.KeyValue{Key: key, Value: value})
}

// Realtime lists the priority in force and the settings that the system has denied. It is for the admin loop.
func (h *Host) Realtime() []msg.KeyValue { return h.realtime }

func pin(cpus []int) error {
	var set unix.CPUSet
	for _, cpu := range cpus {
		set.Set(cpu)
	}
	return forEachThread(func(thread int) error { return unix.SchedSetaffinity(thread, &set) })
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
