package rollout

import (
	"maps"
	"slices"

	"github.com/fmppi/fmppi/fmppi/internal/graph"
	"github.com/fmppi/fmppi/fmppi/internal/kernel"
)

// lowering writes graph nodes as kernel operations. A node that is the same in every lane is hoisted:
// it is computed once for each step of a solve, in float64, and the kernel reads it from a table.
type lowering struct {
	*compiler
	graph    *graph.Graph
	builder  *kernel.Builder
	loads    map[graph.ID]cell
	given    map[graph.ID]cell
	inKernel []bool
	uses     []int
	values   map[graph.ID]kernel.Value
}

func (c *compiler) newLowering(loads, given map[graph.ID]cell, outputs []graph.ID) *lowering {
	g, varying := c.model.Graph, slices.AppendSeq(slices.Collect(maps.Keys(given)), maps.Keys(loads))
	l := &lowering{c, g, kernel.NewBuilder(), loads, given, g.Dependents(varying), make([]int, len(g.Nodes)), map[graph.ID]kernel.Value{}}
	for _, id := range outputs {
		l.use(id)
	}
	return l
}

// use counts a use of a node. That of a negation is one of its operand, since a sign costs nothing.
func (l *lowering) use(id graph.ID) {
	l.uses[id]++
	if _, loaded := l.loads[id]; loaded || l.uses[id] > 1 && l.graph.Nodes[id].Op != graph.Neg {
		return
	}
	for _, operand := range l.graph.Nodes[id].Operands() {
		l.use(operand)
	}
}

// varies reports whether a node differs between lanes. Those that the lowering itself makes do not.
func (l *lowering) varies(id graph.ID) bool { return int(id) < len(l.inKernel) && l.inKernel[id] }

func (l *lowering) value(id graph.ID) kernel.Value {
	value, done := l.values[id]
	if !done {
		value = l.emit(id)
		l.values[id] = value
	}
	return value
}

func (l *lowering) emit(id graph.ID) kernel.Value {
	b, node := l.builder, l.graph.Nodes[id]
	if from, ok := l.loads[id]; ok {
		return b.Load(from.buffer, from.row)
	}
	switch {
	case node.Op == graph.Const:
		return b.Const(float32(node.Value))
	case !l.varies(id):
		return b.Uniform(uniformBuffer, l.slot(id))
	case l.arithmetic(id):
		var s sum
		l.expand(&s, graph.One, id)
		return l.total(s)
	case node.Op == graph.Input:
		return b.Uniform(l.given[id].buffer, l.given[id].row)
	case node.Op == graph.Less:
		return b.And(l.mask(id), b.Const(1))
	case node.Op == graph.Select && node.Args[2] == graph.Zero:
		return b.And(l.mask(node.Args[0]), l.value(node.Args[1]))
	case node.Op == graph.Select:
		return b.Select(l.mask(node.Args[0]), l.value(node.Args[1]), l.value(node.Args[2]))
	case node.Op == graph.WithSlope:
		return l.value(node.Args[0])
	case node.Op == graph.Gather:
		return b.Gather(int(l.graph.Nodes[node.Args[1]].Value), l.value(node.Args[0]))
	case node.Op.Arity() == 1:
		return unary[node.Op](b, l.value(node.Args[0]))
	default:
		return binary[node.Op](b, l.value(node.Args[0]), l.value(node.Args[1]))
	}
}

func (l *lowering) mask(condition graph.ID) kernel.Value {
	if node := l.graph.Nodes[condition]; l.varies(condition) {
		return l.builder.Less(l.value(node.Args[0]), l.value(node.Args[1]))
	}
	return l.builder.Less(l.builder.Const(0), l.value(condition))
}

func (c *compiler) slot(id graph.ID) int {
	if slot := slices.Index(c.uniforms, id); slot >= 0 {
		return slot
	}
	c.uniforms = append(c.uniforms, id)
	return len(c.uniforms) - 1
}

var unary = map[graph.Op]func(*kernel.Builder, kernel.Value) kernel.Value{
	graph.Abs: (*kernel.Builder).Abs, graph.Sqrt: (*kernel.Builder).Sqrt,
	graph.Exp: (*kernel.Builder).Exp, graph.Log: (*kernel.Builder).Log,
	graph.Sin: (*kernel.Builder).Sin, graph.Cos: (*kernel.Builder).Cos, graph.Floor: (*kernel.Builder).Floor,
}

var binary = map[graph.Op]func(*kernel.Builder, kernel.Value, kernel.Value) kernel.Value{
	graph.Div: (*kernel.Builder).Div, graph.Min: (*kernel.Builder).Min, graph.Max: (*kernel.Builder).Max,
	graph.Atan2: (*kernel.Builder).Atan2,
}
