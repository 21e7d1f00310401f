//go:build ros

// Package host is what the planner, feedback and sim nodes have in common: arguments, parameter services,
// real-time settings, signals, and two loops. The control loop does what must be on time, and never waits
// for the admin loop, which does all that may block or allocate.
package host

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"path"
	"runtime"
	"strings"
	"syscall"
	"time"

	"github.com/fmppi/fmppi/internal/config"
	"github.com/fmppi/fmppi/internal/msg"
	"github.com/fmppi/fmppi/internal/text"
	"github.com/fmppi/fmppi/nodes/internal/ros"
)

// Body is what one kind of node does.
type Body interface {
	// Step runs on the control loop after each wait, and returns the longest that the next may be.
	Step() time.Duration
	// AdminStep runs on the admin loop, once in each AdminPeriod.
	AdminStep()
	// Stop is the last thing that the control loop does, even after a panic.
	Stop()

	// Values returns the parameters in force, and Set changes them or says why not. Both run on the admin loop.
	Values() config.Values
	Set(changes map[string]any) error
}

// AdminPeriod is also the longest that the control loop waits.
const AdminPeriod = 100 * time.Millisecond

// Host is a running node, as its body sees it.
type Host struct {
	*ros.Node
	Control, Admin *ros.Loop
	Clock          *ros.Clock
	// Input holds the parameter files and assignments, and Identity selects their sections.
	Input    *config.Input
	Identity config.Node

	stopping   <-chan struct{}
	body       Body
	parameters *ros.ParameterServer
	scheduler  *scheduler
	realtime   []msg.KeyValue // what became of the real-time settings
	errors     chan error
	garbage    *collector
	fixes      map[[2]string]string // by topic and type
	// called and result serve Call, which so allocates nothing.
	called    func() error
	runCalled func()
	result    chan error
}

// The exit statuses.
const (
	failed   = 1
	badInput = 2
)

// Run runs a node until SIGINT, SIGTERM or SIGHUP, and returns its exit status.
// An error from start is taken to be the user's.
func Run(role string, args []string, start func(*Host) (Body, error)) int {
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	signal.Ignore(syscall.SIGPIPE) // losing the console must not drop the robot
	// Even on one core, it is for the kernel to say which loop runs: Go would have them take turns of 10 ms.
	runtime.GOMAXPROCS(max(runtime.GOMAXPROCS(0), 4))

	h, err := open(role, args)
	if errors.Is(err, errHelp) {
		fmt.Println(usage(role))
		return 0
	} else if err != nil {
		fmt.Fprintf(os.Stderr, "%s: %s\n", role, text.Lines(err.Error()))
		return badInput
	}
	h.stopping = ctx.Done()
	status := h.run(start)
	if err := h.Close(); err != nil {
		fmt.Fprintf(os.Stderr, "%s: %v\n", role, err)
		return failed
	}
	return status
}

func open(role string, args []string) (*Host, error) {
	scheduler := newScheduler()
	sources, args, err := splitArguments(role, args)
	if err != nil {
		return nil, err
	}
	h := &Host{errors: make(chan error, 1), scheduler: scheduler, fixes: map[[2]string]string{}, result: make(chan error, 1)}
	h.runCalled = func() { h.result <- h.called() }
	if h.Input, err = config.Read(sources...); err != nil {
		return nil, err
	}
	if h.Node, err = ros.NewNode(role, args); err != nil {
		return nil, err
	}
	h.Identity = config.Node{Role: role, Name: path.Base(h.Name()), Namespace: path.Dir(h.Name())}
	h.Control, h.Admin = h.NewLoop(), h.NewLoop()
	h.Clock = ros.NewClock(h.Control)
	return h, nil
}

func (h *Host) run(start func(*Host) (Body, error)) int {
	body, err := start(h)
	if err != nil {
		h.logLines(err)
		return badInput
	}
	h.body = body
	h.Clock.Simulate(UsesSimTime(body.Values()))
	h.parameters = ros.ServeParameters(h.Admin, h.Clock, store{h})
	if err := h.Err(); err != nil {
		h.logLines(err)
		return failed
	}
	h.parameters.Announce()

	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		h.control(body)
	}()
	h.admin(body)
	h.Report(h.Control.Post(func() {}))
	<-stopped
	return 0
}

// logLines gives each of several joined errors its own line.
func (h *Host) logLines(err error) {
	for line := range strings.Lines(err.Error()) {
		h.Log(ros.Error, "%s", strings.TrimSuffix(line, "\n"))
	}
}

func (h *Host) control(body Body) {
	defer body.Stop()
	for h.running() {
		h.Report(h.Control.Wait(min(body.Step(), AdminPeriod)))
	}
}

func (h *Host) admin(body Body) {
	runtime.LockOSThread() // it may get a priority of its own
	defer runtime.UnlockOSThread()
	h.garbage = newCollector()
	defer func() {
		h.Report(h.scheduler.relax())
		h.garbage.release()
	}()
	h.makeRealtime(body.Values())
	var stepped, logged time.Time
	logMismatch := h.logMismatch
	for h.running() {
		h.Report(h.Admin.Wait(AdminPeriod - time.Since(stepped)))
		if time.Since(stepped) < AdminPeriod {
			continue
		}
		stepped = time.Now()
		body.AdminStep()
		h.Report(h.WatchPublishers(logMismatch))
		if h.garbage.due() {
			h.Report(h.scheduler.fairly(h.garbage.collect))
		}
		if len(h.errors) > 0 && time.Since(logged) > 5*time.Second {
			logged = stepped
			h.Log(ros.Warning, "%v", <-h.errors)
		}
	}
}

func (h *Host) running() bool {
	select {
	case <-h.stopping:
		return false
	default:
		return true
	}
}

// Report has an error logged, unless another was lately. It never waits, and nil is no error.
func (h *Host) Report(err error) {
	if err == nil {
		return
	}
	select {
	case h.errors <- err:
	default:
	}
}

// Call runs a function on the control loop, between two steps, and waits for it. It is for the admin loop.
func (h *Host) Call(f func() error) error {
	if !h.running() {
		return errStopping // an earlier call may still be under way
	}
	h.called = f
	if err := h.Control.Post(h.runCalled); err != nil {
		return err
	}
	select {
	case err := <-h.result:
		return err
	case <-h.stopping:
		return errStopping
	}
}

var errStopping = errors.New("the node is stopping")

// Now is the node's time in seconds, or 0 while /clock has yet to come.
func (h *Host) Now() float64 {
	now, _ := h.Clock.Now()
	return now.Seconds()
}

// Until returns how long the control loop may wait if it has to step at a time of the node's clock.
func (h *Host) Until(next float64) time.Duration {
	if h.Clock.Simulated() {
		return AdminPeriod // each /clock ends the wait
	}
	return time.Duration(min(next-h.Now(), AdminPeriod.Seconds()) * float64(time.Second))
}

// Warn logs warnings.
func (h *Host) Warn(warnings ...string) {
	for _, warning := range warnings {
		h.Log(ros.Warning, "%s", warning)
	}
}
