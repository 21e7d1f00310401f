package fmppi

import (
	"sync"
	"sync/atomic"

	"github.com/fmppi/fmppi/fmppi/internal/lanes"
	"github.com/fmppi/fmppi/fmppi/internal/rollout"
)

// team shares tiles, or larger parts, among threads. A tile's result does not depend on who computes it.
type team struct {
	solver  *Solver
	members []*member

	job     func(s *Solver, m *member, tile int)
	tiles   int
	taken   atomic.Int64
	working sync.WaitGroup
}

// member is one thread's memory, with a tile of knots and one of costs to spare.
type member struct {
	*rollout.Worker
	knots, costs lanes.Table
	help         func()
}

// stepsPerThread is the least work, in samples × steps, for which waking a thread pays.
const stepsPerThread = 10_000

func (s *Solver) newTeam() *team {
	t := &team{solver: s}
	threads := min(s.settings.Threads, max(1, s.settings.Samples*s.settings.Horizon/stepsPerThread))
	if s.problem.Simulator != nil {
		threads = 1
	}
	for range threads {
		m := &member{
			Worker: s.engine.NewWorker(),
			knots:  lanes.New(s.engine.Dimension(), lanes.Tile), costs: lanes.New(rollout.CostRows, lanes.Tile),
		}
		m.help = func() {
			t.work(m)
			t.working.Done()
		}
		t.members = append(t.members, m)
	}
	return t
}

func (t *team) each(tiles int, job func(s *Solver, m *member, tile int)) {
	t.job, t.tiles = job, tiles
	t.taken.Store(0)
	for _, m := range t.members[1:min(len(t.members), tiles/4+1)] {
		t.working.Add(1)
		go m.help()
	}
	t.work(t.members[0])
	t.working.Wait()
}

func (t *team) work(m *member) {
	for tile := int(t.taken.Add(1)) - 1; tile < t.tiles; tile = int(t.taken.Add(1)) - 1 {
		t.job(t.solver, m, tile)
	}
}
