//go:build ros

package nodes

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"syscall"
	"testing"
	"time"

	"github.com/fmppi/fmppi/internal/loop/diagnostics"
	"github.com/fmppi/fmppi/internal/loop/looptest"
	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/msg"
	_ "github.com/fmppi/fmppi/nodes/internal/builtin"
	"github.com/fmppi/fmppi/nodes/internal/host"
)

// TestControlLoopsAllocateNothing runs one node in this process and the other two as installed.
// The tests under test/ cover what the nodes do.
func TestControlLoopsAllocateNothing(t *testing.T) {
	t.Setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
	t.Setenv("ROS_DOMAIN_ID", "18")
	t.Setenv("ROS_HOME", t.TempDir())
	defer func(rate int) { runtime.MemProfileRate = rate }(runtime.MemProfileRate)
	runtime.MemProfileRate = 0
	for _, robot := range []string{"quadrotor", "quadruped"} {
		t.Run(robot+"/planner", func(t *testing.T) {
			startInstalled(t, "feedback", robot)
			startInstalled(t, "sim", robot)
			measure(t, "planner", robot, startPlanner)
		})
		t.Run(robot+"/feedback", func(t *testing.T) {
			startInstalled(t, "planner", robot)
			startInstalled(t, "sim", robot)
			measure(t, "feedback", robot, startFeedback)
		})
	}
}

func arguments(robot string) []string {
	return []string{"--ros-args", "--log-level", "error", "-p", "robot.type:=" + robot, "-p", "use_sim_time:=true",
		"-p", "feedback:start_enabled:=true", "-p", "sim:sim.patience:=30.0", "-p", "sim:sim.real_time_factor:=3.0"}
}

func startInstalled(t *testing.T, role, robot string) {
	for _, prefix := range filepath.SplitList(os.Getenv("AMENT_PREFIX_PATH")) {
		node := exec.Command(filepath.Join(prefix, "lib", "fmppi", role), arguments(robot)...)
		node.Stderr, node.SysProcAttr = os.Stderr, &syscall.SysProcAttr{Pdeathsig: syscall.SIGTERM}
		if node.Start() == nil {
			t.Cleanup(func() {
				_ = node.Process.Signal(os.Interrupt) // Wait tells how it went
				if err := node.Wait(); err != nil {
					t.Errorf("%s: %v", role, err)
				}
			})
			return
		}
	}
	t.Skip("the package is not built: run make build")
}

func measure(t *testing.T, role, robot string, start func(*host.Host) (host.Body, error)) {
	type observed interface {
		Now() float64
		health() diagnostics.Report
	}
	started, status := make(chan observed, 1), make(chan int)
	go func() {
		status <- host.Run(role, arguments(robot), func(h *host.Host) (host.Body, error) {
			body, err := start(h)
			if err == nil {
				started <- body.(observed)
			}
			return body, err
		})
	}()
	var n observed
	select {
	case n = <-started:
	case code := <-status:
		t.Fatalf("the node ended with status %d", code)
	}
	defer func() {
		if err := syscall.Kill(os.Getpid(), syscall.SIGINT); err != nil || <-status != 0 {
			t.Errorf("the node did not end cleanly: %v", err)
		}
	}()

	track := func(seconds float64) {
		deadline := time.Now().Add(2 * time.Minute)
		for end := n.Now() + seconds; n.Now() < end || n.health().Mode != wire.Tracking; time.Sleep(10 * time.Millisecond) {
			if n.health().Mode != wire.Tracking {
				end = n.Now() + seconds
			}
			if time.Now().After(deadline) {
				t.Fatalf("the robot is not tracking: %s", n.health().Summary)
			}
		}
	}
	track(1)
	before := controlLoopAllocations()
	runtime.MemProfileRate = 1 // only now: it makes compiling slow
	track(1)
	runtime.MemProfileRate = 0
	for place, count := range controlLoopAllocations() {
		// Each slice of a message grows once, when DDS first connects its topic, which may be this late.
		// An allocation at each solve or tick would count at least 50.
		if count-before[place] > 8 {
			t.Errorf("%d allocations in a second at:%s", count-before[place], place)
		}
	}
}

func controlLoopAllocations() map[string]int64 { return looptest.AllocationsUnder("(*Host).control") }

func TestSharedParametersFollowThePlannerInCharge(t *testing.T) {
	var cache sharedParameterCache
	expect := func(following uint64, want string) {
		t.Helper()
		if got, changed := cache.choose(following); got != want || changed != (want != "") {
			t.Errorf("following %d, chose %q (changed: %v), want %q", following, got, changed, want)
		}
	}
	expect(0, "")
	cache.add(msg.SharedParameters{Planner: 1, Values: "first"})
	expect(0, "first")
	cache.add(msg.SharedParameters{Planner: 2, Values: "second"})
	expect(1, "")
	cache.add(msg.SharedParameters{Planner: 1, Values: "retuned"})
	expect(1, "retuned")
	expect(2, "second")
	expect(3, "")
}
