package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"runtime"
	"time"

	"github.com/fmppi/fmppi/internal/workload"
)

func (b *benchmark) threads() error {
	var err error
	speedUp := func(files string, assignments ...string) float64 {
		one, oneErr := workload.New(files, b.backend, assignments...)
		two, twoErr := workload.New(files, b.backend, append(assignments, "solver.threads=2")...)
		alone, together := solverCase(one), solverCase(two)
		if err = errors.Join(err, oneErr, twoErr); err == nil {
			err = timeInTurns(3*b.rounds, alone, together)
		}
		return alone.seconds / together.seconds
	}
	const many = "solver.samples=50000"
	b.record("Two threads against one, 50,000 samples", "%.2f times", []float64{speedUp("paper/quadrotor.yaml", many), speedUp("paper/quadruped.yaml", many)})
	b.summary.add("Two threads against one, whole-body model as shipped", "", fmt.Sprintf("%.2f times", speedUp(workload.WholeBody)))
	b.summary.add("The same with 1024 samples", "", fmt.Sprintf("%.2f times", speedUp(workload.WholeBody, "solver.samples=1024")))
	return err
}

func (b *benchmark) scaling() error {
	for _, size := range []struct{ symbol, parameter string }{{"K", "solver.samples"}, {"N", "solver.horizon"}} {
		var times, memories []float64
		for _, robot := range workload.Robots {
			time, memory, err := b.tenfoldGrowth(robot, size.parameter)
			if err != nil {
				return err
			}
			times, memories = append(times, time), append(memories, memory)
		}
		b.record("Ten times "+size.symbol+": time", "%.1f times", times)
		b.record("Ten times "+size.symbol+": memory", "%.1f times", memories)
	}
	return nil
}

// tenfoldGrowth returns how much time and memory grow when a parameter is ten times the paper's.
func (b *benchmark) tenfoldGrowth(robot, parameter string) (time, memory float64, err error) {
	small, smallBytes, err := b.withMemory(robot)
	if err != nil {
		return 0, 0, err
	}
	value, _ := small.Config.Values.Get(parameter)
	large, largeBytes, err := b.withMemory(robot, fmt.Sprint(parameter, "=", 10*value.(int)))
	if err != nil {
		return 0, 0, err
	}
	before, after := solverCase(small), solverCase(large)
	err = timeInTurns(b.rounds, before, after)
	return after.seconds / before.seconds, largeBytes / smallBytes, err
}

// withMemory returns a workload with the bytes that it holds after a solve.
func (b *benchmark) withMemory(robot string, assignments ...string) (*workload.Workload, float64, error) {
	before := liveBytes()
	s, err := b.solvedOnce(robot, assignments...)
	return s.Workload, liveBytes() - before, err
}

func liveBytes() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // for what cleanups and pools let go of
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

// startUp times a new process that reads the recommended parameters, compiles, solves once and exits.
func (b *benchmark) startUp() error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	var milliseconds []float64
	for _, files := range []string{"quadrotor.yaml", "quadruped.yaml", workload.WholeBody} {
		best := math.Inf(1)
		for range 3 {
			start := time.Now()
			if out, err := exec.Command(self, "-first-policy", files).CombinedOutput(); err != nil {
				return fmt.Errorf("%w: %s", err, out)
			}
			best = min(best, 1e3*time.Since(start).Seconds())
		}
		milliseconds = append(milliseconds, best)
	}
	b.record("Start to first policy, compiling included, ROS aside", "%.0f ms", milliseconds[:2])
	b.summary.add("The same for the whole-body model", "", fmt.Sprintf("%.0f ms", milliseconds[2]))
	return nil
}

func firstPolicy(files string) error {
	w, err := workload.New(files, "")
	if err != nil {
		return err
	}
	return w.Solve()
}
