package fmppi

import (
	"sync"
	"sync/atomic"

	"github.com/fmppi/fmppi/fmppi/internal/lanes"
	"github.com/fmppi/fmppi/fmppi/internal/rollout"
)

// threadPool shares tiles, or larger parts, among threads. A tile's result does not depend on who computes it.
type threadPool struct {
	solver  *Solver
	threads []*thread

	job     func(s *Solver, th *thread, tile int)
	tiles   int
	taken   atomic.Int64
	working sync.WaitGroup
}

// thread is the memory of one thread, with a tile of knots and one of costs to spare.
type thread struct {
	*rollout.Worker
	knots, costs lanes.Table
	run          func()
}

// stepsPerThread is the least work, in samples × steps, for which waking a thread pays.
const stepsPerThread = 10_000

func (s *Solver) newThreadPool() *threadPool {
	p := &threadPool{solver: s}
	count := min(s.settings.Threads, max(1, s.settings.Samples*s.settings.Horizon/stepsPerThread))
	if s.problem.Simulator != nil {
		count = 1
	}
	for range count {
		th := &thread{
			Worker: s.engine.NewWorker(),
			knots:  lanes.New(s.engine.Dimension(), lanes.Tile), costs: lanes.New(rollout.CostRows, lanes.Tile),
		}
		th.run = func() {
			p.work(th)
			p.working.Done()
		}
		p.threads = append(p.threads, th)
	}
	return p
}

func (p *threadPool) each(tiles int, job func(s *Solver, th *thread, tile int)) {
	p.job, p.tiles = job, tiles
	p.taken.Store(0)
	for _, th := range p.threads[1:min(len(p.threads), tiles/4+1)] {
		p.working.Add(1)
		go th.run()
	}
	p.work(p.threads[0])
	p.working.Wait()
}

func (p *threadPool) work(th *thread) {
	for tile := int(p.taken.Add(1)) - 1; tile < p.tiles; tile = int(p.taken.Add(1)) - 1 {
		p.job(p.solver, th, tile)
	}
}
