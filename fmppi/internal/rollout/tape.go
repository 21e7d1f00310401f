package rollout

import (
	"maps"
	"slices"

	"github.com/fmppi/fmppi/fmppi/internal/graph"
)

// rowCost is what storing a row and loading it back costs, in additions.
const rowCost = 5

// effort is what an operation costs, in additions.
func effort(op graph.Op) int {
	switch op {
	case graph.Sqrt, graph.Div:
		return 8
	case graph.Exp, graph.Log, graph.Sin, graph.Cos, graph.Atan2, graph.Gather:
		return 20
	}
	return 1
}

// chooseTape finds the forward step's values that a backward step had better load than compute again. The next
// state is in memory anyway, and the tape lists the others, which the forward step must store.
func (c *compiler) chooseTape(b *body, s system, gradient []graph.ID) (tape []graph.ID, loads map[graph.ID]cell) {
	g := c.model.Graph
	t := tapeSelector{
		graph: g, varies: g.Dependents(slices.Collect(maps.Keys(b.loads))),
		uses: make([]int, len(g.Nodes)), price: map[graph.ID]int{},
	}
	for _, id := range s.next {
		if t.recordable(id) {
			t.price[id] = 0
		}
	}
	t.count(gradient, +1)
	for i, forward := range g.Reachable(append(slices.Clone(s.next), s.objective.running)) {
		id := graph.ID(i)
		if _, stored := t.price[id]; !forward || stored || t.uses[id] == 0 || !t.recordable(id) {
			continue
		}
		operands := g.Nodes[id].Operands()
		if saved := effort(g.Nodes[id].Op) + t.count(operands, -1); saved >= rowCost {
			t.price[id] = rowCost
			tape = append(tape, id)
		} else {
			t.count(operands, +1)
		}
	}
	tape = slices.DeleteFunc(tape, func(id graph.ID) bool { return t.uses[id] == 0 })
	loads = map[graph.ID]cell{}
	for row, id := range slices.Concat(s.next, tape) {
		if _, stored := t.price[id]; stored {
			loads[id] = cell{tapeBuffer, row}
		}
	}
	return tape, loads
}

// tapeSelector tracks which nodes a backward step needs.
type tapeSelector struct {
	graph  *graph.Graph
	varies []bool
	uses   []int
	price  map[graph.ID]int // of the nodes that are loaded
}

// recordable leaves out conditions, which kernels hold as masks.
func (t *tapeSelector) recordable(id graph.ID) bool {
	op := t.graph.Nodes[id].Op
	return t.varies[id] && op != graph.Input && op != graph.Less
}

// count adds or removes a use of each node, and returns the cost of all that is then newly or no longer needed.
func (t *tapeSelector) count(ids []graph.ID, change int) (cost int) {
	for _, id := range ids {
		node, before := &t.graph.Nodes[id], t.uses[id]
		t.uses[id] += change
		if min(before, t.uses[id]) > 0 || !t.varies[id] || node.Op == graph.Input {
			continue
		}
		if price, stored := t.price[id]; stored {
			cost += price
		} else {
			cost += effort(node.Op) + t.count(node.Operands(), change)
		}
	}
	return cost
}
