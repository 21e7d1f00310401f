package main

import (
	"math"
	"slices"
	"time"

	"github.com/fmppi/fmppi/internal/workload"
)

const (
	// A turn lasts about turnSeconds, and has at least fewestSolves.
	turnSeconds  = 0.01
	fewestSolves = 3
	// warmUp solves bring the plan, the caches and any compiler to their steady state.
	warmUp = 10
)

// timedCase is something to time.
type timedCase struct {
	time func(solves int) (seconds []float64, err error)
	// seconds is the median solve of the best turn. Other work on the machine only ever adds time.
	seconds float64
}

func solverCase(w *workload.Workload) *timedCase {
	return &timedCase{time: func(solves int) ([]float64, error) {
		seconds := make([]float64, solves)
		for i := range seconds {
			start := time.Now()
			if err := w.Solve(); err != nil {
				return nil, err
			}
			seconds[i] = time.Since(start).Seconds()
		}
		return seconds, nil
	}}
}

// timeInTurns times the cases in turns, so that all meet the same conditions.
func timeInTurns(rounds int, cases ...*timedCase) error {
	solves := make([]int, len(cases))
	for i, c := range cases {
		seconds, err := c.time(warmUp)
		if err != nil {
			return err
		}
		c.seconds, solves[i] = math.Inf(1), max(fewestSolves, int(turnSeconds/median(seconds)))
	}
	for range rounds {
		for i, c := range cases {
			seconds, err := c.time(solves[i])
			if err != nil {
				return err
			}
			c.seconds = min(c.seconds, median(seconds))
		}
	}
	return nil
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
