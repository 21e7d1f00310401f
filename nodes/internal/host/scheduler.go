//go:build ros

package host

import (
	"errors"
	"os"
	"strconv"

	"golang.org/x/sys/unix"
)

// scheduler moves the process between SCHED_FIFO and the kernel's fair scheduler.
//
// Go's collector needs the fair one. Its threads spin while they wait for each other, some without even
// yielding, and under SCHED_FIFO the thread waited for never gets a core that the two share.
type scheduler struct {
	// inherited is the real-time priority that the process was started with, and priority the one asked for. 0 is none.
	inherited, priority int
}

const (
	thisThread = 0
	// adminPriority is the lowest real-time priority. The admin loop takes locks that the control loop needs,
	// so other programs must not keep it from running.
	adminPriority = 1
	leastNice     = -20
)

// newScheduler sets aside a priority from chrt or systemd, since start-up collects garbage too.
func newScheduler() *scheduler {
	s := &scheduler{}
	if attr, err := unix.SchedGetAttr(thisThread, 0); err == nil && attr.Priority > 0 {
		s.inherited = int(attr.Priority)
		_ = forEachThread(makeFair) // a thread that stays as it is still runs
	}
	return s
}

// prioritise raises every thread: Go reschedules the control loop, and runs the solver, on any of its own.
// This method and those below run on the admin loop's thread.
func (s *scheduler) prioritise(priority int) error {
	// This thread goes first, or a raised one could spin above it for one that is not yet raised.
	if err := setPriority(thisThread, priority); err != nil {
		return err
	}
	s.priority = priority
	return errors.Join(
		forEachThread(func(thread int) error { return setPriority(thread, priority) }),
		setPriority(thisThread, adminPriority))
}

// relax undoes prioritise.
func (s *scheduler) relax() error {
	if s.priority == 0 {
		return nil
	}
	self := unix.Gettid()
	return errors.Join(
		setPriority(thisThread, s.priority),
		forEachThread(func(thread int) error {
			if thread == self {
				return nil
			}
			return makeFair(thread)
		}),
		makeFair(thisThread))
}

// fairly runs a function while no thread has a real-time priority.
func (s *scheduler) fairly(f func()) error {
	err := s.relax()
	f()
	if s.priority > 0 {
		err = errors.Join(err, s.prioritise(s.priority))
	}
	return err
}

func setPriority(thread, priority int) error {
	return unix.SchedSetAttr(thread, &unix.SchedAttr{Policy: unix.SCHED_FIFO, Priority: uint32(priority)}, 0)
}

// makeFair gives a thread the largest share of the fair scheduler if the system permits, and else its own.
func makeFair(thread int) error {
	if unix.SchedSetAttr(thread, &unix.SchedAttr{Policy: unix.SCHED_NORMAL, Nice: leastNice}, 0) == nil {
		return nil
	}
	// The system call answers 20 − nice, so as never to be negative.
	share, err := unix.Getpriority(unix.PRIO_PROCESS, thread)
	if err != nil {
		return err
	}
	return unix.SchedSetAttr(thread, &unix.SchedAttr{Policy: unix.SCHED_NORMAL, Nice: int32(20 - share)}, 0)
}

// forEachThread also reaches threads that begin meanwhile. It stops at the first error, other than that a thread has ended.
func forEachThread(do func(thread int) error) error {
	done := map[int]bool{}
	for known := -1; known < len(done); {
		known = len(done)
		entries, _ := os.ReadDir("/proc/self/task") // without /proc, the settings reach fewer threads
		for _, entry := range entries {
			thread, err := strconv.Atoi(entry.Name())
			if err != nil || done[thread] {
				continue
			}
			done[thread] = true
			if err := do(thread); err != nil && !errors.Is(err, unix.ESRCH) {
				return err
			}
		}
	}
	return nil
}
