package fmppi

import (
	"sync/atomic"
	"time"

	"github.com/fmppi/fmppi/fmppi/internal/kernel"
	"github.com/fmppi/fmppi/fmppi/internal/lanes"
	"github.com/fmppi/fmppi/fmppi/internal/rollout"
)

// threadPool shares jobs among threads. A job's result does not depend on who computes it.
//
// Waking a thread takes longer than most of a solve's serial steps. So during a solve, a thread that has nothing
// to do spins for a while before it sleeps.
type threadPool struct {
	solver  *Solver
	threads []*thread
	// tile is the most samples of one job.
	tile    int
	solving atomic.Bool

	// job runs once for each index below count.
	job                 func(s *Solver, th *thread, index int)
	count               int
	untaken, unfinished atomic.Int64
	finished            chan struct{}

	// What the jobs of eachTile and both need.
	tileJob func(s *Solver, th *thread, tile lanes.Span)
	samples lanes.Span
	pair    [2]func(s *Solver, th *thread)
}

// thread is the memory of one thread, with a tile of knots and one of costs to spare.
type thread struct {
	*rollout.Worker
	knots, costs lanes.Table
	help         func()
	helping      atomic.Bool
}

const (
	// flopsPerThread is the least work for which waking a thread pays. A step counts for at least leastStepFlops.
	flopsPerThread, leastStepFlops = 2_500_000, 250
	// longestSpin is short, because the thread that is waited for may need the spinning one's core.
	longestSpin = 200 * time.Microsecond
)

func (s *Solver) newThreadPool() *threadPool {
	p := &threadPool{solver: s, finished: make(chan struct{}, 1)}
	forward, _ := s.engine.Flops()
	flops := s.settings.Samples*max(forward, leastStepFlops*s.settings.Horizon) + s.engine.FitFlops()
	count := min(s.settings.Threads, max(1, flops/flopsPerThread))
	if s.problem.Simulator != nil {
		count = 1
	}
	// Short jobs let a thread take over from one that is held up.
	p.tile = min(max(1, flopsPerThread/max(1, forward*kernel.Lanes))*kernel.Lanes, lanes.Tile)
	for range count {
		th := &thread{
			Worker: s.engine.NewWorker(),
			knots:  lanes.New(s.engine.Dimension(), lanes.Tile), costs: lanes.New(rollout.CostRows, lanes.Tile),
		}
		th.help = func() { p.help(th) }
		p.threads = append(p.threads, th)
	}
	return p
}

// begin wakes the helpers for a solve, and end lets them go.
func (p *threadPool) begin() {
	p.solving.Store(true)
	p.wake()
}

func (p *threadPool) end() { p.solving.Store(false) }

func (p *threadPool) wake() {
	woken := false
	for _, th := range p.threads[1:] {
		if th.helping.CompareAndSwap(false, true) {
			go th.help()
			woken = true
		}
	}
	if woken {
		// Go keeps the newest goroutine for this core, and lets another core take it only after a sleep.
		go func() {}()
	}
}

func (p *threadPool) help(th *thread) {
	for idle := time.Now(); p.solving.Load() && time.Since(idle) < longestSpin; {
		if p.work(th) {
			idle = time.Now()
		}
	}
	th.helping.Store(false)
}

// work takes jobs until none is left, and reports whether there was any.
func (p *threadPool) work(th *thread) (worked bool) {
	for left := p.untaken.Load(); left > 0; left = p.untaken.Load() {
		if !p.untaken.CompareAndSwap(left, left-1) {
			continue
		}
		p.job(p.solver, th, p.count-int(left))
		if worked = true; p.unfinished.Add(-1) == 0 {
			p.finished <- struct{}{}
		}
	}
	return worked
}

// each runs a job for each index below a count.
func (p *threadPool) each(count int, job func(s *Solver, th *thread, index int)) {
	if p.job, p.count = job, count; len(p.threads) == 1 || count <= 1 {
		for index := range count {
			job(p.solver, p.threads[0], index)
		}
		return
	}
	p.unfinished.Store(int64(count))
	p.untaken.Store(int64(count))
	p.wake()
	p.work(p.threads[0])
	for idle := time.Now(); len(p.finished) == 0 && time.Since(idle) < longestSpin; {
		continue
	}
	<-p.finished
}

// eachTile runs a job on some samples, which begin with a block. It cuts them into even tiles, as many for each thread.
func (p *threadPool) eachTile(samples lanes.Span, job func(s *Solver, th *thread, tile lanes.Span)) {
	p.tileJob, p.samples = job, samples
	threads := len(p.threads)
	rounds := (samples.Count + threads*p.tile - 1) / (threads * p.tile)
	p.each(min(rounds*threads, lanes.Table{Samples: samples.Count}.Blocks()), func(s *Solver, th *thread, index int) {
		s.pool.tileJob(s, th, s.pool.samples.Share(index, s.pool.count))
	})
}

// both runs two jobs, in any order or at once.
func (p *threadPool) both(first, second func(s *Solver, th *thread)) {
	p.pair[0], p.pair[1] = first, second
	p.each(len(p.pair), func(s *Solver, th *thread, index int) { s.pool.pair[index](s, th) })
}
