package machine

import (
	"math"
	"slices"

	"github.com/fmppi/fmppi/fmppi/internal/kernel/ir"
)

const (
	// issueWidth is the number of instructions that a typical core starts in a cycle.
	issueWidth = 2
	// lookAhead is how far down the list of ready instructions a new chain may be begun.
	lookAhead = 32
	// reserved registers are left for constants and loads, which the scheduler does not see.
	reserved = 3
)

// latency is the number of cycles until a result is ready, on a typical core.
func latency(op ir.Op) int {
	switch op {
	case ir.Gather:
		return 30
	case ir.Div, ir.Sqrt:
		return 13
	case ir.MulAdd, ir.MulSub, ir.NegMulAdd:
		return 4
	case ir.Add, ir.Sub, ir.Mul, ir.IntMul, ir.ToFloat:
		return 3
	}
	return 1
}

// task is an instruction to schedule. Its links leave out repeats, and values that come from memory.
type task struct {
	value         ir.Value
	rank, latency int
	args, users   []*task
	argsLeft      int
	usersLeft     int
	readyAt       int // in issue slots
}

// scheduler is a list scheduler with two aims. While registers are free, it interleaves chains of
// dependent instructions, so that the core need not wait. When they run out, it finishes what it began.
type scheduler struct {
	ready     []*task // by rank
	free, now int
}

// schedule improves an order of the instructions that have arguments, in place.
func schedule(p ir.Program, order []ir.Value, registers int) {
	s := &scheduler{free: registers - reserved}
	tasks := make([]task, len(p))
	for rank, v := range order {
		t := &tasks[v]
		t.value, t.rank, t.latency = v, rank, issueWidth*latency(p[v].Op)
		for _, input := range p[v].Inputs() {
			if arg := &tasks[input]; p[input].Op.Arity() > 0 && !slices.Contains(t.args, arg) {
				t.args, arg.users = append(t.args, arg), append(arg.users, t)
				t.argsLeft++
				arg.usersLeft++
			}
		}
		if t.argsLeft == 0 {
			s.ready = append(s.ready, t)
		}
	}
	for i := range order {
		order[i] = s.issue(s.choose())
	}
}

// growth is the change in the number of live values that the task would make.
func (t *task) growth() int {
	growth := min(len(t.users), 1)
	for _, arg := range t.args {
		if arg.usersLeft == 1 {
			growth--
		}
	}
	return growth
}

// choose returns the index of the ready task that would wait least, and of those one that takes no register.
func (s *scheduler) choose() int {
	best, bestCost := 0, math.MaxInt
	for i, t := range s.ready {
		cost := 2 * max(t.readyAt-s.now, 0)
		if t.growth() > 0 {
			if i > 0 && (s.free <= 0 || i > lookAhead) {
				continue
			}
			cost++
		}
		if cost == 0 {
			return i
		}
		if cost < bestCost {
			best, bestCost = i, cost
		}
	}
	return best
}

func (s *scheduler) issue(i int) ir.Value {
	t := s.ready[i]
	s.ready = slices.Delete(s.ready, i, i+1)
	s.free -= t.growth()
	start := max(s.now, t.readyAt)
	s.now = start + 1
	for _, arg := range t.args {
		arg.usersLeft--
	}
	for _, user := range t.users {
		user.readyAt = max(user.readyAt, start+t.latency)
		if user.argsLeft--; user.argsLeft == 0 {
			at, _ := slices.BinarySearchFunc(s.ready, user, func(a, b *task) int { return a.rank - b.rank })
			s.ready = slices.Insert(s.ready, at, user)
		}
	}
	return t.value
}
