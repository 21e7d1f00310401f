package graph

// Value is a node of a graph, or a constant that belongs to none. The zero Value is the constant 0.
type Value struct {
	graph    *Graph
	id       ID
	constant float64
}

// Constant returns a Value that belongs to no graph.
func Constant(c float64) Value { return Value{constant: c} }

// Value wraps a node.
func (g *Graph) Value(id ID) Value { return Value{graph: g, id: id} }

// Node returns the node of v, which must be a constant or belong to g.
func (g *Graph) Node(v Value) ID {
	if v.graph == nil {
		return g.Const(v.constant)
	}
	if v.graph != g {
		panic("a value kept from an earlier call of the model was used")
	}
	return v.id
}

// Number returns the value of a constant.
func Number(v Value) (float64, bool) { return v.constant, v.graph == nil }

// Combine returns op(a, b, c); operands past the arity are ignored. Constants alone need no graph.
func Combine(op Op, a, b, c Value) Value {
	operands := [3]Value{a, b, c}
	for _, operand := range operands {
		if g := operand.graph; g != nil {
			var args [3]ID
			for i := range op.Arity() {
				args[i] = g.Node(operands[i])
			}
			return g.Value(g.Apply(op, args[:op.Arity()]...))
		}
	}
	return Constant(Evaluate(op, a.constant, b.constant, c.constant))
}
