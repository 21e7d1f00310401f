// Package study runs many seeded trials and reports them with confidence intervals.
package study

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/fmppi/fmppi/internal/sim"
)

// Study is an experiment, for `fmppi study`.
type Study struct {
	Name, Summary string
	// Robot is the robot.type that it is for, or empty if it takes any.
	Robot string
	// Seeds is the number of trials in a batch unless the user gives another; 50 by default.
	Seeds int
	Run   func(*Context) (*Report, error)
}

var studies = map[string]Study{}

// Register makes a study known to the tool.
func Register(s Study) {
	if _, taken := studies[s.Name]; taken {
		panic(fmt.Sprintf("study: %q is registered twice", s.Name))
	}
	s.Seeds = cmp.Or(s.Seeds, 50)
	studies[s.Name] = s
}

// All returns the registered studies in the order of their names.
func All() []Study {
	return slices.SortedFunc(maps.Values(studies), func(a, b Study) int { return cmp.Compare(a.Name, b.Name) })
}

// Find returns a registered study.
func Find(name string) (Study, bool) {
	s, ok := studies[name]
	return s, ok
}

// Context is what a study runs in.
type Context struct {
	// Setup holds the user's parameters. A study adds those of each variant on top.
	Setup sim.Setup
	// A batch has Seeds trials, whose seeds count up from FirstSeed.
	Seeds     int
	FirstSeed uint64
	// Jobs is how many trials run at once; one for each core by default.
	Jobs int
	// Progress, optional, gets a progress bar: redrawn in place if Interactive, else a line for each batch.
	Progress    io.Writer
	Interactive bool

	progress progress
}

// Expect says how many batches there will be in all, so that the progress bar spans the study.
func (c *Context) Expect(batches int) { c.progress.batches = batches }

// Trials runs a batch, Jobs trials at a time, and returns the results in the order of their seeds.
// Every batch has the same seeds, so variants meet the same noise. An error ends it.
func Trials[T any](c *Context, label string, trial func(seed uint64) (T, error)) ([]T, error) {
	results, faults := make([]T, c.Seeds), make([]error, c.Seeds)
	var next atomic.Int64
	var workers sync.WaitGroup
	c.progress.begin(c, label, c.Seeds)
	for range min(cmp.Or(c.Jobs, runtime.GOMAXPROCS(0)), c.Seeds) {
		workers.Go(func() {
			for i := int(next.Add(1)) - 1; i < c.Seeds; i = int(next.Add(1)) - 1 {
				seed := c.FirstSeed + uint64(i)
				if results[i], faults[i] = trial(seed); faults[i] != nil {
					faults[i] = fmt.Errorf("%s, seed %d: %w", label, seed, faults[i])
					next.Store(int64(c.Seeds))
					return
				}
				c.progress.advance()
			}
		})
	}
	workers.Wait()
	c.progress.end()
	if err := cmp.Or(faults...); err != nil {
		return nil, err
	}
	return results, nil
}

// Serial runs a batch of n jobs one at a time, as timing needs.
func Serial[T any](c *Context, label string, n int, job func(i int) (T, error)) ([]T, error) {
	c.progress.begin(c, label, n)
	defer c.progress.end()
	results := make([]T, n)
	for i := range results {
		var err error
		if results[i], err = job(i); err != nil {
			return nil, fmt.Errorf("%s: %w", label, err)
		}
		c.progress.advance()
	}
	return results, nil
}
