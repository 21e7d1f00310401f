package machine

import (
	"slices"

	"github.com/fmppi/fmppi/fmppi/internal/kernel/ir"
)

var Tune = struct{ Base, Window, Slack, Width int }{0, 32, 3, 2}

// latency is the number of cycles until a result is ready, on a typical core.
func latency(op ir.Op) int {
	switch op {
	case ir.Div, ir.Sqrt:
		return 13
	case ir.MulAdd, ir.MulSub, ir.NegMulAdd:
		return 4
	case ir.Add, ir.Sub, ir.Mul, ir.IntMul, ir.ToFloat:
		return 3
	}
	return 1
}

// scheduler is a list scheduler with two aims. While registers are free, it interleaves chains of
// dependent instructions, so that the core need not wait. When they run out, it finishes what it began.
type scheduler struct {
	program   ir.Program
	registers int
	rank      []int        // the position in the depth-first order
	users     [][]ir.Value // without repeats
	usersLeft []int
	waiting   []int      // the number of arguments not yet scheduled
	readyAt   []int      // when the arguments are ready, in issue slots
	ready     []ir.Value // sorted by rank
	live, now int
}

// schedule orders the instructions that have arguments.
func schedule(p ir.Program, registers int) []ir.Value {
	n := len(p)
	s := &scheduler{
		program: p, registers: registers, rank: make([]int, n), users: make([][]ir.Value, n),
		usersLeft: make([]int, n), waiting: make([]int, n), readyAt: make([]int, n),
	}
	order := depthFirst(p)
	if Tune.Base == 1 {
		slices.Sort(order)
	}
	for rank, v := range order {
		s.rank[v] = rank
		for arg := range s.computedArguments(v) {
			s.users[arg] = append(s.users[arg], v)
			s.usersLeft[arg]++
			s.waiting[v]++
		}
		if s.waiting[v] == 0 {
			s.ready = append(s.ready, v)
		}
	}
	for i := range order {
		order[i] = s.issue(s.choose())
	}
	return order
}

// depthFirst lists each instruction that has arguments just before its first use.
func depthFirst(p ir.Program) []ir.Value {
	depth := make([]int, len(p))
	for v := range p {
		for _, arg := range p[v].Inputs() {
			depth[v] = max(depth[v], depth[arg]+1)
		}
	}
	order, seen := make([]ir.Value, 0, len(p)), make([]bool, len(p))
	var visit func(v ir.Value)
	visit = func(v ir.Value) {
		if seen[v] || depth[v] == 0 {
			return
		}
		seen[v] = true
		in := p[v]
		slices.SortStableFunc(in.Inputs(), func(a, b ir.Value) int { return depth[b] - depth[a] })
		for _, arg := range in.Inputs() {
			visit(arg)
		}
		order = append(order, v)
	}
	for v := range p {
		if p[v].Op == ir.Store {
			visit(ir.Value(v))
		}
	}
	return order
}

// computedArguments yields, once each, the arguments of v that do not come from memory.
func (s *scheduler) computedArguments(v ir.Value) func(func(ir.Value) bool) {
	return func(yield func(ir.Value) bool) {
		args := s.program[v].Inputs()
		for i, arg := range args {
			if s.program[arg].Op.Arity() > 0 && !slices.Contains(args[:i], arg) && !yield(arg) {
				return
			}
		}
	}
}

// growth is the change in the number of live values that v would make.
func (s *scheduler) growth(v ir.Value) int {
	growth := min(len(s.users[v]), 1)
	for arg := range s.computedArguments(v) {
		if s.usersLeft[arg] == 1 {
			growth--
		}
	}
	return growth
}

// choose returns an index into ready.
func (s *scheduler) choose() int {
	crowded := s.live >= s.registers-Tune.Slack
	best, bestCost := 0, 1<<30
	for i, v := range s.ready {
		growth := s.growth(v)
		if growth > 0 && i > 0 && (crowded || i > Tune.Window) {
			continue
		}
		cost := 2 * max(s.readyAt[v]-s.now, 0)
		if growth > 0 {
			cost++
		}
		if cost < bestCost {
			best, bestCost = i, cost
		}
	}
	return best
}

func (s *scheduler) issue(i int) ir.Value {
	v := s.ready[i]
	s.ready = slices.Delete(s.ready, i, i+1)
	s.live += s.growth(v)
	s.now = max(s.now, s.readyAt[v]) + 1
	for arg := range s.computedArguments(v) {
		s.usersLeft[arg]--
	}
	for _, user := range s.users[v] {
		s.readyAt[user] = max(s.readyAt[user], s.now-1+Tune.Width*latency(s.program[v].Op))
		if s.waiting[user]--; s.waiting[user] == 0 {
			at, _ := slices.BinarySearchFunc(s.ready, user, func(a, b ir.Value) int { return s.rank[a] - s.rank[b] })
			s.ready = slices.Insert(s.ready, at, user)
		}
	}
	return v
}
