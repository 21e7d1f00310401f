package main

import (
	"errors"
	"fmt"
	"log"
	"slices"
	"sync"

	"github.com/fmppi/fmppi/internal/workload"
)

// entry is a row of the table of times: plain and with gains, for one robot after another.
type entry struct {
	name, folder, backend string
	more                  []string // assignments
	peer                  *peer    // if it solves in our place
	times                 []*timedCase
}

// solves times JAX and every back end on one core.
func (b *benchmark) solves() error {
	entries, err := b.entries()
	if err != nil {
		return err
	}
	var all []*timedCase
	for _, e := range entries {
		all = append(all, e.times...)
	}
	if err := timeInTurns(b.rounds, all...); err != nil {
		return err
	}
	t := table{{"Whole solve on one core, µs", "Quadrotor, plain", "with gains", "Quadruped, plain", "with gains"}}
	for _, e := range entries {
		row := []string{e.name}
		for _, c := range e.times {
			row = append(row, fmt.Sprintf("%.0f", 1e6*c.seconds))
		}
		t.add(row...)
	}
	t.print()

	ours := entries[slices.IndexFunc(entries, func(e *entry) bool { return e.name == b.backend })]
	b.record("Against JAX, gains on", "%.1f times", ours.speedUpOver(entries[0]))
	var gainCost []float64
	for i := 0; i < len(ours.times); i += 2 {
		gainCost = append(gainCost, 100*(ours.times[i+1].seconds/ours.times[i].seconds-1))
	}
	b.record("Cost of gains over plain MPPI", "%.0f %%", gainCost)
	return nil
}

// speedUpOver has a ratio for each robot, with gains.
func (e *entry) speedUpOver(other *entry) (ratios []float64) {
	for i := 1; i < len(e.times); i += 2 {
		ratios = append(ratios, other.times[i].seconds/e.times[i].seconds)
	}
	return ratios
}

// entries returns JAX, then the back ends from the widest, then other settings.
func (b *benchmark) entries() ([]*entry, error) {
	entries := []*entry{{name: "JAX", folder: "paper/", peer: b.peer}}
	for _, name := range backends() {
		entries = append(entries, &entry{name: name, folder: "paper/", backend: name})
	}
	entries = append(entries,
		&entry{name: b.backend + ", no weight neglected", folder: "paper/", backend: b.backend, more: []string{"solver.neglected_weight=0"}},
		&entry{name: b.backend + ", recommended settings", backend: b.backend})
	for _, e := range entries {
		for _, robot := range workload.Robots {
			if err := errors.Join(e.addCase(robot, "solver.gains=false"), e.addCase(robot, "solver.gains=true")); err != nil {
				return nil, err
			}
		}
	}
	return entries, nil
}

func (e *entry) addCase(robot, gains string) error {
	w, err := workload.New(e.folder+robot+".yaml", e.backend, slices.Concat(e.more, []string{gains})...)
	if err != nil {
		return err
	}
	c := solverCase(w)
	if e.peer != nil {
		c, err = e.peer.timedCase(robot+gains, w)
	}
	e.times = append(e.times, c)
	return err
}

// backends lists those that run here, widest first.
var backends = sync.OnceValue(func() (names []string) {
	for _, name := range []string{"avx512", "avx2", "neon", "portable"} {
		w, err := workload.Paper(workload.Robots[0], name)
		if err != nil {
			log.Printf("not timed: %v", err)
		} else if _, warning := w.Solver.Backend(); warning != "" {
			log.Printf("%s is not timed: %s", name, warning)
		} else {
			names = append(names, name)
		}
	}
	return names
})
