package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/fmppi/fmppi/internal/workload"
)

// plainSolve is little else than its rollouts.
var plainSolve = []string{"solver.samples=1024", "solver.shaped=false", "solver.gains=false", "solver.whiten=false"}

var wholeBodySolves = []struct {
	name        string
	assignments []string
}{
	{"1024 plain samples, no gain", plainSolve},
	{"As shipped: 128 shaped samples", nil},
	{"No gain", []string{"solver.gains=false"}},
	{"No samples", []string{"solver.samples=0"}},
	{"1 shaped sample", []string{"solver.samples=1", "solver.whiten=false", "solver.antithetic=false"}},
	{"1024 shaped samples", []string{"solver.samples=1024"}},
}

// wholeBody times the Go2's whole-body model on each vector back end, and MuJoCo's steps of the same robot.
func (b *benchmark) wholeBody() (err error) {
	mujoco, err := b.startScript("go2.py", "PYTHONPATH="+b.gymQuadruped)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, mujoco.close()) }()
	about, err := mujoco.ask(map[string]any{"solves": 0})
	if err != nil {
		return err
	}
	theirs, light := mujoco.timer(map[string]any{"light": false}), mujoco.timer(map[string]any{"light": true})
	names := backends()
	names = names[:max(len(names)-1, 1)] // the interpreter would take minutes
	var ours []*timedCase
	var plain *workload.Workload
	for i, solve := range wholeBodySolves {
		for _, backend := range names {
			w, err := workload.New(workload.WholeBody, backend, solve.assignments...)
			if err != nil {
				return err
			}
			if ours = append(ours, solverCase(w)); i == 0 {
				plain = w
			}
		}
	}
	if err := timeInTurns(b.rounds, slices.Concat(ours, []*timedCase{theirs, light})...); err != nil {
		return err
	}

	solves := table{slices.Concat([]string{"Whole-body solve on one core, ms"}, names)}
	for i, solve := range wholeBodySolves {
		row := []string{solve.name}
		for _, c := range ours[i*len(names):][:len(names)] {
			row = append(row, fmt.Sprintf("%.2f", 1e3*c.seconds))
		}
		solves.add(row...)
	}
	solves.print()

	steps, settings := table{{"One step of one Go2", "Step, ms", "Time, ns", "Times faster than MuJoCo", "than with feet alone"}}, plain.Config.Solver
	add := func(name string, step, seconds float64) {
		steps.add(name, fmt.Sprintf("%g", 1e3*step), fmt.Sprintf("%.0f", 1e9*seconds),
			fmt.Sprintf("%.3g", theirs.seconds/seconds), fmt.Sprintf("%.3g", light.seconds/seconds))
	}
	add("MuJoCo "+about.Version, about.Step, theirs.seconds)
	add("MuJoCo, with feet alone", about.Step, light.seconds)
	for i, name := range names {
		add(name, settings.Dt, ours[i].seconds/float64(settings.Samples*settings.Horizon))
	}
	steps.print()
	return nil
}
